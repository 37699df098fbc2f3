"""The ways in which a Python team would run a model. `python -m benchmarks.speed.backends MODEL FOLDER` prepares them.

A peer that does not need PyTorch does not import it, so that its start-up time and its memory are its own.
"""

import json
import os
import sys
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from PIL import Image

from harness.product import Floats

CORES = len(os.sched_getaffinity(0))
SIZE = 224
MOST_TOKENS = 256

Arrays = dict[str, NDArray[Any]]
# Embeds prepared inputs, on so many threads.
Backend = Callable[[list[Any], int], Floats]


def reads_text(model: str) -> bool:
    return model.startswith("sentence-transformers/")


def image_preparer(model: str) -> Callable[[bytes], Floats]:
    """What the model's processor in `transformers` does, without its copies."""
    config = json.loads(Path(hf_hub_download(model, "preprocessor_config.json", local_files_only=True)).read_text())
    mean, std = (np.array(config[key], np.float32)[:, None, None] * 255 for key in ("image_mean", "image_std"))

    def prepare(content: bytes) -> Floats:
        image = Image.open(BytesIO(content)).convert("RGB")
        width = height = SIZE
        if config.get("do_center_crop"):
            width, height = (config["size"]["shortest_edge"] * side // min(image.size) for side in image.size)
        left, top = (width - SIZE) // 2, (height - SIZE) // 2
        image = image.resize((width, height), config.get("resample", 2)).crop((left, top, left + SIZE, top + SIZE))
        pixels: Floats = (np.asarray(image).transpose(2, 0, 1) - mean) / std
        return pixels

    return prepare


def collator(model: str) -> Callable[[list[Any]], Arrays]:
    if not reads_text(model):
        return lambda images: {"pixel_values": np.stack(images)}
    import tokenizers

    tokenizer = tokenizers.Tokenizer.from_file(hf_hub_download(model, "tokenizer.json", local_files_only=True))
    tokenizer.enable_padding()
    tokenizer.enable_truncation(MOST_TOKENS)

    def collate(texts: list[Any]) -> Arrays:
        rows = tokenizer.encode_batch(texts)
        return {
            "input_ids": np.array([row.ids for row in rows]),
            "attention_mask": np.array([row.attention_mask for row in rows]),
        }

    return collate


def network(model: str, attention: str = "sdpa") -> Any:
    """From pixels or tokens to a vector: the class token of an image, or the mean of a text."""
    import torch
    import transformers

    class Pooled(torch.nn.Module):
        def __init__(self) -> None:
            super().__init__()
            self.encoder = transformers.AutoModel.from_pretrained(
                model, local_files_only=True, attn_implementation=attention
            )
            self.encoder.pooler = None

        def forward(self, values: torch.Tensor, mask: torch.Tensor | None = None) -> Any:
            if mask is None:
                return self.encoder(values).last_hidden_state[:, 0]
            return (self.encoder(values, mask).last_hidden_state * mask[..., None]).sum(1) / mask.sum(1, keepdim=True)

    return Pooled().eval().requires_grad_(False)


def use_threads(threads: int) -> None:
    """PyTorch keeps this for each calling thread."""
    import torch

    if torch.get_num_threads() != threads:
        torch.set_num_threads(threads)


def pytorch(model: str, variant: str) -> Backend:
    import torch

    module, collate = network(model), collator(model)
    kind = torch.bfloat16 if "bf16" in variant else torch.float32
    module = module.to(kind)
    if "int8" in variant:
        config = {torch.nn.Linear: torch.ao.quantization.per_channel_dynamic_qconfig}
        quantize: Any = torch.ao.quantization.quantize_dynamic
        module = quantize(module, config, inplace=True)
    if "compile" in variant:
        # The same kernels then serve any number of threads.
        options: dict[str, Any] = {"freezing": True, "cpp.threads": CORES, "cpp.dynamic_threads": True}
        module = torch.compile(module, dynamic=reads_text(model), options=options)

    def forward(inputs: list[Any]) -> Floats:
        tensors = map(torch.from_numpy, collate(inputs).values())
        with torch.no_grad():
            vectors: Floats = module(*(x.to(kind) if x.is_floating_point() else x for x in tensors)).float().numpy()
        return vectors

    def run(inputs: list[Any], threads: int) -> Floats:
        use_threads(threads)
        # Compiled for a batch of one, the graph has its weights packed for that shape.
        return np.concatenate([forward([each]) for each in inputs]) if "compile" in variant else forward(inputs)

    return run


def sentence_transformer(model: str) -> Backend:
    import sentence_transformers

    encoder = sentence_transformers.SentenceTransformer(model, device="cpu", local_files_only=True)

    def run(texts: list[Any], threads: int) -> Floats:
        use_threads(threads)
        vectors: Floats = encoder.encode(texts, show_progress_bar=False)
        return vectors

    return run


def session(graph: Path, threads: int, profile: Path | None = None) -> Any:
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.add_session_config_entry("session.force_spinning_stop", "1")
    options.enable_profiling = profile is not None
    options.profile_file_prefix = str(profile)
    return onnxruntime.InferenceSession(graph, options)


def onnx_runtime(model: str, graph: Path) -> Backend:
    sessions, collate = {threads: session(graph, threads) for threads in {1, CORES}}, collator(model)

    def run(inputs: list[Any], threads: int) -> Floats:
        vectors: Floats = sessions[threads].run(None, collate(inputs))[0]
        return vectors

    return run


def examples(model: str) -> list[Any]:
    return ["a text", "a longer text"] if reads_text(model) else [np.zeros((3, SIZE, SIZE), np.float32)] * 2


def export(model: str, folder: Path) -> None:
    """PyTorch's own export, and ONNX Runtime's own quantisation of it."""
    import torch
    from onnxruntime import quantization

    example = collator(model)(examples(model))
    axes = {0: "batch", 1: "tokens"} if reads_text(model) else {0: "batch"}
    torch.onnx.export(
        network(model, "eager"),
        tuple(map(torch.from_numpy, example.values())),
        folder / "fp32.onnx",
        input_names=list(example),
        output_names=["vector"],
        dynamic_axes=dict.fromkeys(example, axes) | {"vector": {0: "batch"}},
        opset_version=20,
    )
    # Without VNNI, ONNX Runtime's manual asks for 7-bit weights.
    quantization.quantize_dynamic(
        folder / "fp32.onnx",
        folder / "int8.onnx",
        op_types_to_quantize=["MatMul"],
        per_channel=True,
        reduce_range="vnni" not in Path("/proc/cpuinfo").read_text(),
    )


def fill_compile_cache(model: str) -> None:
    """A server that has run before finds its kernels on disk."""
    run = pytorch(model, "compile")
    for threads in {1, CORES}:
        run(examples(model), threads)


if __name__ == "__main__":
    fill_compile_cache(sys.argv[1])
    export(sys.argv[1], Path(sys.argv[2]))
