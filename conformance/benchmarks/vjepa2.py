"""What the real V-JEPA 2 costs and gives.

python -m benchmarks.vjepa2 start | speed VIDEOS | stills FLOWERS | splices BUNDLE VIDEOS
"""

import argparse
import hashlib
import json
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
import psutil
import safetensors
import torch
import transformers
from PIL import Image

from harness import clips, product, vjepa2

R = TypeVar("R")
INT8 = ("--model", vjepa2.MODEL, "--precision", "int8")
PHOTOS_PER_CLASS = 12
SPLICED = ["v_TaiChi_g01_c02.avi", "v_biking_01_01.mpg", "person01_jogging_d1_uncomp.avi"]


def cpu_seconds(service: product.Service) -> float:
    times = psutil.Process(service.process.pid).cpu_times()
    return times.user + times.system


def timed(action: Callable[[], R]) -> tuple[R, float]:
    began = time.perf_counter()
    return action(), time.perf_counter() - began


def start() -> None:
    """From a cached download, into an empty cache of conversions."""
    with tempfile.TemporaryDirectory() as cache:
        for precision, which in [(precision, which) for precision in ("fp32", "int8") for which in ("first", "later")]:
            began = time.perf_counter()
            with product.serve("--model", vjepa2.MODEL, "--precision", precision, JEPA4J_CACHE=cache) as service:
                status = Path(f"/proc/{service.process.pid}/status").read_text()
                peak = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e9
                seconds = time.perf_counter() - began
                print(f"{precision}, {which}: {seconds:.0f} s, {cpu_seconds(service):.0f} CPU s, {peak:.1f} GB")


def speed(folder: Path) -> None:
    """One clip at a time, in turns. Ours includes HTTP and decoding, and PyTorch's does not."""
    model = transformers.VJEPA2Model.from_pretrained(vjepa2.MODEL)
    seconds: dict[str, list[float]] = {"int8": [], "PyTorch fp32": [], "PyTorch bf16": []}
    cosines = []
    with product.serve(*INT8) as service, torch.inference_mode():
        for video in sorted(folder.glob("*.*")):
            clip = vjepa2.central_clip(video)
            ours, taken = timed(partial(service.array, "/embed", [video.read_bytes()], segments=1))
            seconds["int8"].append(taken)
            tokens, taken = timed(partial(model.get_vision_features, clip))
            seconds["PyTorch fp32"].append(taken)
            cosines.append(product.cosines(ours[0], tokens[0].mean(0).numpy()))
            if torch.ops.mkldnn._is_mkldnn_bf16_supported():
                with torch.autocast("cpu", torch.bfloat16):
                    seconds["PyTorch bf16"].append(timed(partial(model.get_vision_features, clip))[1])
    for name, taken_by_clip in seconds.items():
        if taken_by_clip:
            print(f"{name}: median {statistics.median(taken_by_clip):.2f} s of {np.round(taken_by_clip, 2)}")
    print(f"cosine of int8 with PyTorch fp32: mean {np.mean(cosines):.4f}, least {np.min(cosines):.4f}")


def ridge_probe(train: product.Floats, test: product.Floats, known: list[str], wanted: list[str]) -> float:
    """A linear classifier on standardised features. Its one setting is fixed, so nothing is tuned."""
    classes = np.unique(known)
    train, test = ((part - train.mean(0)) / (train.std(0) + 1e-6) for part in (train, test))
    similarity = train @ train.T / train.shape[1] + 0.1 * np.eye(len(train))
    weights = train.T @ np.linalg.solve(similarity, np.array(known)[:, None] == classes)
    return float(np.mean(classes[(test @ weights).argmax(1)] == wanted))


def stills(flowers: Path) -> None:
    """The first photos of each class, in both splits."""
    train, test = (
        [file for kind in sorted((flowers / split).iterdir()) for file in sorted(kind.iterdir())[:PHOTOS_PER_CLASS]]
        for split in ("train", "test")
    )

    def accuracy(vectors: list[product.Floats]) -> float:
        known, wanted = ([file.parent.name for file in files] for files in (train, test))
        return ridge_probe(np.array(vectors[: len(train)]), np.array(vectors[len(train) :]), known, wanted)

    pixels = [np.asarray(Image.open(file).convert("RGB").resize((8, 8)), np.float32).ravel() for file in train + test]
    print(f"8x8 pixels: {accuracy(pixels):.1%} of {len(test)} photos", flush=True)
    both = []
    for way, options in (("tubelet", ["--stills", "tubelet"]), ("clip", [])):
        with product.serve(*INT8, *options) as service:
            before = cpu_seconds(service)
            both.append([service.array("/embed", [file.read_bytes()])[0] for file in train + test])
            each = (cpu_seconds(service) - before) / len(train + test)
        print(f"{way}: {accuracy(both[-1]):.1%}, {each:.2f} CPU s a photo", flush=True)
    print(f"mean cosine between the two: {product.cosines(np.array(both[0]), np.array(both[1])).mean():.3f}")


def with_zero_token(bundle: Path, copy: Path) -> Path:
    """The bundle with the mask token that `transformers` takes. Graphs point into the file, so it is patched."""
    shutil.copytree(bundle, copy)
    file = copy / "weights.safetensors"
    with safetensors.safe_open(file, "numpy") as weights:
        token = weights.get_tensor("predictor.mask_token").tobytes()
    content = file.read_bytes().replace(token, bytes(len(token)))
    file.write_bytes(content)
    manifest = json.loads((copy / "manifest.json").read_text())
    manifest["files"][file.name] = hashlib.sha256(content).hexdigest()
    (copy / "manifest.json").write_text(json.dumps(manifest))
    return copy


def splices(bundle: Path, folder: Path) -> None:
    """Three seconds of each clip, in which the second half comes from a second and a half later."""
    with tempfile.TemporaryDirectory() as work:
        zero = with_zero_token(bundle, Path(work) / "zero")
        with product.serve(*product.models(right=bundle, zero=zero)) as service:
            for index, name in enumerate(SPLICED):
                frames, rate = clips.decode((folder / name).read_bytes()), round(vjepa2.frame_rate(folder / name))
                cut, skipped = round(rate * (1.1 + 0.3 * index)), round(1.5 * rate)
                video = clips.encode((frames[:cut] + frames[cut + skipped :])[: 3 * rate], rate=rate, crf="10")
                for token in ("right", "zero"):
                    reply = service.post("/surprise", [video], model=token).json()[0]
                    curve, times = np.mean(reply["map"], (1, 2)), np.array(reply["times"])
                    at = np.abs(times - cut / rate) <= vjepa2.SECONDS_APART
                    print(
                        f"{name}, {token} token: jump at {cut / rate:.2f} s, highest at {times[curve.argmax()]:.2f} s;"
                        f" {curve[at].max():.3f} there, at most {curve[~at].max():.3f} elsewhere; {np.round(curve, 3)}",
                        flush=True,
                    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["start", "speed", "stills", "splices"])
    parser.add_argument("paths", type=Path, nargs="*")
    arguments = parser.parse_args()
    tasks: dict[str, Callable[..., None]] = {"start": start, "speed": speed, "stills": stills, "splices": splices}
    tasks[arguments.what](*arguments.paths)
