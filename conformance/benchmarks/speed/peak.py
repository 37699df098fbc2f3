"""How much of the processor's int8 peak an image encoder reaches, and where the rest of its time goes.

python -m benchmarks.speed.peak BUNDLE [--peak GOP/S]

Without --peak, the figure for all cores together is measured, which needs AVX2 without VNNI, and a C compiler.
"""

import argparse
import json
import subprocess
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from math import prod
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from benchmarks.speed import backends
from benchmarks.speed.backends import CORES

RUNS = 12
ROUNDS = 9
INT8_PRODUCTS = "int8 products"
PARTS = {
    "MatMulIntegerToFloat": INT8_PRODUCTS,
    "MultiHeadAttention": "attention, in fp32",
    "Gelu": "GELU",
    "Gemm": "the stem, in fp32",
}


class BareGraph:
    """The graph that the service runs for a class token, on ready tensors."""

    def __init__(self, bundle: Path, profile: Path | None = None) -> None:
        self.session = backends.session(bundle / "encoder-trimmed.onnx", 1, profile)
        pixels = np.random.default_rng(0).standard_normal((1, 3, backends.SIZE, backends.SIZE), np.float32)
        self.feed = {"input": pixels, "kept": np.zeros((1, 1), np.float32)}

    def run(self, images: int, lanes: int = CORES) -> None:
        with ThreadPoolExecutor(lanes) as pool:
            list(pool.map(lambda _: self.session.run(["cls"], self.feed), range(images)))

    def rate(self, images: int) -> float:
        start = time.perf_counter()
        self.run(images)
        return images / (time.perf_counter() - start)


def measured_peak(folder: Path) -> float:
    if "vnni" in Path("/proc/cpuinfo").read_text():
        raise SystemExit("This processor has VNNI, whose peak is not measured here. Give --peak.")
    subprocess.run(["cc", "-O2", Path(__file__).with_suffix(".c"), "-o", folder / "peak"], check=True)
    with ThreadPoolExecutor(CORES) as pool:
        return max(sum(map(float, pool.map(subprocess.check_output, [folder / "peak"] * CORES))) for _ in range(3))


def operations(node: dict[str, Any]) -> int:
    """Two for each multiplication in a product of matrices."""
    if node["op_name"] not in PARTS or node["op_name"] == "Gelu":
        return 0
    inputs, outputs = (
        [next(iter(each.values())) for each in node[f"{side}_type_shape"]] for side in ("input", "output")
    )
    depth = 2 * inputs[1][1] if node["op_name"] == "MultiHeadAttention" else inputs[0][1]
    return int(2 * depth * prod(outputs[0]))


def profile(bundle: Path, folder: Path) -> tuple[dict[str, float], dict[str, float]]:
    """The seconds, and the billions of operations, of each part of one run."""
    graph = BareGraph(bundle, folder / "profile")
    graph.run(RUNS, lanes=1)
    runs = defaultdict(list)
    for event in json.loads(Path(graph.session.end_profiling()).read_text()):
        if event["cat"] == "Node":
            runs[event["name"]].append(event)
    seconds: dict[str, float] = defaultdict(float)
    work: dict[str, float] = defaultdict(float)
    for events in runs.values():
        part = PARTS.get(events[0]["args"]["op_name"], "norms, rounding, sums and the rest")
        seconds[part] += median(event["dur"] for event in events) / 1e6
        work[part] += operations(events[0]["args"]) / 1e9
    return seconds, work


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", type=Path)
    parser.add_argument("--peak", type=float)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        peak = options.peak or measured_peak(Path(scratch))
        seconds, work = profile(options.bundle, Path(scratch))
    graph = BareGraph(options.bundle)
    graph.run(CORES)
    total = sum(work.values())
    shares = [graph.rate(RUNS * CORES) * total / peak for _ in range(ROUNDS)]
    print(f"{total:.1f} GOP at {median(shares):.0%} ({min(shares):.0%} to {max(shares):.0%}) of {peak:.0f} GOP/s")
    print(f"The int8 products, while they run: {CORES * work[INT8_PRODUCTS] / seconds[INT8_PRODUCTS] / peak:.0%}")
    for part, own in sorted(seconds.items(), key=lambda each: -each[1]):
        print(f"{part}: {own / sum(seconds.values()):.0%} of the time, {work[part]:.1f} GOP")
