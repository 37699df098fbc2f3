"""I-JEPA in jepa4j and in plain PyTorch: the same network, batch, masks' sizes, optimiser and precision.

python -m benchmarks.speed.training PHOTOS [--rounds N]

Both crop from pictures that they keep decoded in memory. Steps 21 to 40 are timed, with the making of their batches.
"""

import argparse
import copy
import json
import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path
from statistics import median
from typing import Any

import torch
from PIL import Image
from torch import Tensor, nn
from torch.nn import functional
from torchvision.transforms import v2

from benchmarks.speed.contenders import KEEP_MEMORY
from harness import product

SIZE, PATCH, BATCH = 128, 16, 32
SIDE = SIZE // PATCH
ENCODER = {"width": 192, "depth": 6, "heads": 3}
PREDICTOR = {"width": 96, "depth": 3, "heads": 3}
WARM_STEPS = TIMED_STEPS = 20
BF16 = "_bf16" in Path("/proc/cpuinfo").read_text()
RECIPE = {
    "model": {"image_size": SIZE, "patch_size": PATCH, **ENCODER},
    "predictor": PREDICTOR,
    # One square of a quarter of the picture, so that both sides have the same number of tokens at every step.
    "mask": {"targets": 1, "target_scale": 0.25, "aspect_ratio": 1.0, "context_scale": 1.0},
    "training": {
        "batch_size": BATCH,
        "steps": 1 + WARM_STEPS + TIMED_STEPS,
        "precision": "bf16" if BF16 else "fp32",
        "validation": 0,
    },
}


class Block(nn.Module):
    def __init__(self, width: int, heads: int) -> None:
        super().__init__()
        self.heads = heads
        self.qkv = nn.Sequential(nn.LayerNorm(width), nn.Linear(width, 3 * width))
        self.projection = nn.Linear(width, width)
        self.mlp = nn.Sequential(
            nn.LayerNorm(width), nn.Linear(width, 4 * width), nn.GELU(), nn.Linear(4 * width, width)
        )

    def forward(self, x: Tensor) -> Any:
        query, key, value = self.qkv(x).unflatten(2, (3, self.heads, -1)).permute(2, 0, 3, 1, 4)
        x = x + self.projection(functional.scaled_dot_product_attention(query, key, value).transpose(1, 2).flatten(2))
        return x + self.mlp(x)


def transformer(width: int, depth: int, heads: int) -> nn.Module:
    return nn.Sequential(*(Block(width, heads) for _ in range(depth)), nn.LayerNorm(width))


def pick(tokens: Tensor, indices: Tensor) -> Tensor:
    return tokens.gather(1, indices[..., None].expand(-1, -1, tokens.size(2)))


class Encoder(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Conv2d(3, ENCODER["width"], PATCH, PATCH)
        self.positions = torch.randn(SIDE * SIDE, ENCODER["width"])
        self.blocks = transformer(**ENCODER)

    def forward(self, images: Tensor, visible: Tensor | None = None) -> Any:
        x = self.stem(images).flatten(2).transpose(1, 2).contiguous() + self.positions
        return self.blocks(x if visible is None else pick(x, visible))


class Predictor(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.embed = nn.Linear(ENCODER["width"], PREDICTOR["width"])
        self.mask_token = nn.Parameter(torch.zeros(PREDICTOR["width"]))
        self.positions = torch.randn(SIDE * SIDE, PREDICTOR["width"])
        self.blocks = transformer(**PREDICTOR)
        self.projection = nn.Linear(PREDICTOR["width"], ENCODER["width"])

    def forward(self, context: Tensor, visible: Tensor, hidden: Tensor) -> Any:
        x = torch.cat([self.embed(context) + self.positions[visible], self.mask_token + self.positions[hidden]], 1)
        return self.projection(self.blocks(x)[:, visible.size(1) :])


def masks() -> tuple[Tensor, Tensor]:
    """The visible tokens and the hidden ones."""
    offsets = torch.arange(SIDE) - torch.randint(SIDE // 2 + 1, (2, BATCH, 1))
    rows, columns = (offsets >= 0) & (offsets < SIDE // 2)
    order = (rows[:, :, None] & columns[:, None, :]).flatten(1).byte().argsort(dim=1, stable=True)
    return order[:, : -SIDE * SIDE // 4], order[:, -SIDE * SIDE // 4 :]


def in_pytorch(photos: Path) -> float:
    files = sorted(photos.rglob("*.jpg"))
    decoded = cache(lambda index: Image.open(files[index]).convert("RGB"))
    crop = v2.Compose([v2.RandomResizedCrop(SIZE, (0.3, 1.0)), v2.PILToTensor()])
    encoder, predictor = Encoder(), Predictor()
    target = copy.deepcopy(encoder).requires_grad_(False)
    learned = [*encoder.parameters(), *predictor.parameters()]
    optimiser = torch.optim.AdamW(learned, 1e-3, weight_decay=0.04, fused=True)
    ends = []
    for step in range(1 + WARM_STEPS + TIMED_STEPS):
        pixels = torch.stack([crop(decoded((step * BATCH + row) % len(files))) for row in range(BATCH)])
        images = pixels.float().sub_(115).div_(58)
        visible, hidden = masks()
        with torch.autocast("cpu", enabled=BF16):
            wanted = pick(functional.layer_norm(target(images), [ENCODER["width"]]), hidden)
            loss: Any = functional.smooth_l1_loss(predictor(encoder(images, visible), visible, hidden), wanted)
        loss.backward()
        nn.utils.clip_grad_norm_(learned, 10.0, foreach=True)
        optimiser.step()
        optimiser.zero_grad()
        with torch.no_grad():
            torch._foreach_lerp_(list(target.parameters()), list(encoder.parameters()), 0.004)
        ends.append(time.perf_counter())
    return BATCH * TIMED_STEPS / (ends[-1] - ends[WARM_STEPS])


def in_new_process(photos: Path, variables: dict[str, str]) -> float:
    command = [sys.executable, "-m", "benchmarks.speed.training", str(photos), "--pytorch-only"]
    return float(subprocess.check_output(command, env=os.environ | variables))


def in_jepa4j(photos: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        recipe, run = Path(folder) / "recipe.yaml", Path(folder) / "run"
        recipe.write_text(json.dumps(RECIPE))
        product.run("pretrain", recipe, "--data", photos, "--out", run)
        lines = map(json.loads, (run / "metrics.jsonl").read_text().splitlines())
        return next(float(line["inputs_per_second"]) for line in lines if line["step"] == WARM_STEPS + TIMED_STEPS)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photos", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--pytorch-only", action="store_true")
    options = parser.parse_args()
    if options.pytorch_only:
        print(in_pytorch(options.photos))
    else:
        rounds = [
            (in_jepa4j(options.photos), in_new_process(options.photos, {}), in_new_process(options.photos, KEEP_MEMORY))
            for _ in range(options.rounds)
        ]
        names = ("jepa4j", "PyTorch", "PyTorch with jepa4j's malloc settings")
        for name, rates in zip(names, zip(*rounds, strict=True), strict=True):
            print(f"{name}: {median(rates):.1f} images/s ({min(rates):.1f} to {max(rates):.1f})")
