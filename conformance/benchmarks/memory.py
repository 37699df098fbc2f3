"""Resident memory over a long training run and over many requests, a fifth of them bad.

The heap is fixed and touched at start, so whatever grows is native memory, and a leak on the heap ends the process.

    python -m benchmarks.memory train|serve IMAGES
    python -m benchmarks.memory clips VIDEOS
"""

import argparse
import base64
import os
import subprocess
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import requests

from harness import product

FIXED_HEAP = "-Xms256m -Xmx256m -XX:+AlwaysPreTouch"
STEPS = 2000
REQUESTS = 20_000
CLIPS = 1250
READINGS = 10
CLIENTS = 8


def megabytes(pid: int) -> int:
    return int(psutil.Process(pid).memory_info().rss) // 1_000_000


def train(images: Path) -> None:
    with tempfile.TemporaryDirectory() as run:
        settings = [f"--set=training.steps={STEPS + 50}", "--set=training.batch_size=16"]
        arguments = product.command("pretrain", "ijepa-tiny-32", "--data", images, "--out", run, *settings)
        process = subprocess.Popen(arguments, env=os.environ | {"JAVA_OPTS": FIXED_HEAP}, stderr=subprocess.DEVNULL)
        log = Path(run) / "metrics.jsonl"
        for step in range(STEPS // READINGS, STEPS + 1, STEPS // READINGS):
            while not log.exists() or f'"step":{step},' not in log.read_text():
                if process.poll() is not None:
                    raise SystemExit(f"training ended with {process.returncode}")
                time.sleep(0.1)
            print(f"step {step}: {megabytes(process.pid)} MB", flush=True)
        process.wait()


def serve(images: Path) -> None:
    files = [path.read_bytes() for path in sorted(images.rglob("*.jpg"))[:200]]
    with product.serve(JAVA_OPTS=FIXED_HEAP) as service:

        def send(index: int) -> int:
            file = files[index % len(files)]
            bad = [file[: len(file) // 2], b"not an image", b'{"inputs": [', b""]
            good = [file, b'{"inputs": "%s"}' % base64.b64encode(file)]
            body = bad[index // 5 % 4] if index % 5 == 0 else good[index % 2]
            route = ("/embed", "/embed", "/embed_all", "/embed", "/embed", "/surprise", "/embed")[index % 7]
            return requests.post(service.url + route, data=body, timeout=60).status_code

        statuses: Counter[int] = Counter()
        with ThreadPoolExecutor(CLIENTS) as clients:
            for end in range(REQUESTS // READINGS, REQUESTS + 1, REQUESTS // READINGS):
                statuses.update(clients.map(send, range(end - REQUESTS // READINGS, end)))
                print(f"{end} requests: {megabytes(service.process.pid)} MB", flush=True)
        print(dict(sorted(statuses.items())))


def clips(videos: Path) -> None:
    files = [path.read_bytes() for path in sorted(videos.rglob("*")) if path.suffix in (".avi", ".mp4", ".mpg")]
    with product.serve(JAVA_OPTS=FIXED_HEAP) as service:
        statuses: Counter[int] = Counter()
        for index in range(1, CLIPS + 1):
            file = files[(index + index // 5) % len(files)]
            statuses[service.post("/embed", [file[:3000] if index % 5 == 0 else file]).status_code] += 1
            if index % (CLIPS // READINGS) == 0:
                print(f"{index} clips: {megabytes(service.process.pid)} MB", flush=True)
        print(dict(sorted(statuses.items())))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["train", "serve", "clips"])
    parser.add_argument("data", type=Path)
    options = parser.parse_args()
    {"train": train, "serve": serve, "clips": clips}[options.what](options.data.resolve())
