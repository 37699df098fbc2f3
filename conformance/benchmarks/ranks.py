"""How much faster two ranks of one core each train than one such rank. It needs Linux and two idle cores.

Two runs that know nothing of each other show what the machine allows, since its cores share caches and memory.

    python -m benchmarks.ranks [RECIPE] [--seconds N]
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from harness import product
from harness.pictures import folder_of

IMAGES = 1000
BATCH = 64
# The compilers are busy during the first readings, which would count against the run that has one core.
WARM_UP_SHARE = 0.5


def throughput(run: Path) -> float:
    lines = [json.loads(line) for line in (run / "metrics.jsonl").read_text().splitlines()]
    rates = [line["inputs_per_second"] for line in lines if "inputs_per_second" in line]
    if len(rates) < 2:
        raise SystemExit("Too few steps were taken. Raise --seconds.")
    warm = rates[int(WARM_UP_SHARE * len(rates)) :]
    return float(len(warm) / sum(1 / rate for rate in warm))


def measure(recipe: str, images: Path, seconds: float, jobs: list[list[int]]) -> float:
    """The inputs a second of jobs that run at once, each with a rank on every one of its cores."""
    settings = [f"--set=training.{own}" for own in (f"batch_size={BATCH}", "steps=1000000", "validation=0")]
    with tempfile.TemporaryDirectory() as folder:
        runs = [Path(folder) / str(index) for index in range(len(jobs))]
        with ExitStack() as running:
            for run, cores in zip(runs, jobs, strict=True):
                devices = ["--devices", "cpu", "cpu"] if len(cores) == 2 else ["--device=cpu"]
                command = product.command("pretrain", recipe, "--data", images, "--out", run, *settings, *devices)
                pinned = ["taskset", "--cpu-list", ",".join(map(str, cores)), *command]
                job = running.enter_context(subprocess.Popen(pinned, stderr=subprocess.DEVNULL))
                running.callback(job.terminate)
            time.sleep(seconds)
        return sum(map(throughput, runs))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recipe", nargs="?", default="lejepa-tiny-32")
    parser.add_argument("--seconds", type=float, default=33, help="of each of the three measurements")
    options = parser.parse_args()
    first, second = sorted(os.sched_getaffinity(0))[:2]
    product.run("--help")
    with tempfile.TemporaryDirectory() as temporary:
        data = folder_of(Path(temporary) / "images", IMAGES)
        alone = measure(options.recipe, data, options.seconds, [[first]])
        print(f"one rank: {alone:.0f} inputs a second", flush=True)
        for name, jobs in {"two ranks": [[first, second]], "two separate runs": [[first], [second]]}.items():
            rate = measure(options.recipe, data, options.seconds, jobs)
            print(f"{name}: {rate:.0f}, {rate / alone:.2f} times as many", flush=True)
