"""Random models written by `transformers`, and the same weights under the names that Meta's code gives them."""

import re
from collections import OrderedDict
from pathlib import Path

import onnxruntime
import torch

from harness.product import Floats

State = dict[str, torch.Tensor]

META_NAMES = [
    (r"^(encoder\.)?embeddings\.patch_embeddings\.proj(ection)?", "patch_embed.proj"),
    (r"^embeddings\.position_embeddings", "pos_embed"),
    (r"^(encoder\.)?layernorm\.", "norm."),
    (r"^encoder\.layer\.", "blocks."),
    (r"^predictor\.layer\.", "predictor_blocks."),
    (r"^predictor\.embeddings\.predictor_embeddings", "predictor_embed"),
    (r"^predictor\.layernorm", "predictor_norm"),
    (r"^predictor\.proj", "predictor_proj"),
    (r"^pooler\.self_attention_layers", "pooler.blocks"),
    (r"^pooler\.cross_attention_layer", "pooler.cross_attention_block"),
    (r"^classifier", "linear"),
    (r"layernorm_before|layer_norm1", "norm1"),
    (r"layernorm_after|layer_norm2", "norm2"),
    (r"attention\.output\.dense|attention\.proj|self_attn\.out_proj", "attn.proj"),
    (r"intermediate\.dense", "mlp.fc1"),
    (r"output\.dense", "mlp.fc2"),
    (r"(attention\.)+(query|key|value)|self_attn\.[qkv]_proj", "attn.qkv"),
    (r"cross_attn\.q_proj", "xattn.q"),
    (r"cross_attn\.[kv]_proj", "xattn.kv"),
]


def perturb(model: torch.nn.Module, seed: int = 0) -> None:
    """Leaves no bias at 0 and no scale at 1, so that a tensor in the wrong place shows."""
    generator = torch.Generator().manual_seed(seed)
    with torch.no_grad():
        for parameter in model.parameters():
            parameter.add_(0.08 * torch.randn(parameter.shape, generator=generator))
    model.eval()


def meta_layout(state: State, prefix: str) -> State:
    """Renames a state dict, joining query, key and value in that order."""
    parts: dict[str, list[torch.Tensor]] = {}
    for name in sorted(state, key=lambda name: not re.search(r"\.(query|q_proj)\.", name)):
        renamed = name
        for pattern, replacement in META_NAMES:
            renamed = re.sub(pattern, replacement, renamed)
        if name.endswith("embeddings.mask_tokens"):
            parts |= {f"mask_tokens.{index}": [token] for index, token in enumerate(state[name])}
        else:
            parts.setdefault(renamed, []).append(state[name])
    return OrderedDict((prefix + name, torch.cat(tensors)) for name, tensors in parts.items())


def part(state: State, *prefixes: str) -> State:
    return {name: tensor for name, tensor in state.items() if name.startswith(prefixes)}


def run_graph(graph: Path, output: str, **inputs: torch.Tensor) -> Floats:
    """Runs one of our graphs in stock ONNX Runtime for Python."""
    session = onnxruntime.InferenceSession(graph, providers=["CPUExecutionProvider"])
    result: Floats = session.run([output], {name: tensor.numpy() for name, tensor in inputs.items()})[0]
    return result
