"""Ten minutes at five times capacity, on the loopback address. See harness/soak.py.

The heap is fixed and touched at start, so whatever else grows in the resident size is native memory.

    taskset -c 0 python -m benchmarks.soak IMAGES [--seconds 600]
"""

import argparse
import os
import resource
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from benchmarks.memory import megabytes
from harness import product, zoo
from harness.load import Load
from harness.soak import OVERLOAD, soak
from harness.watching import metric

FILES = 60
SWAPS = 3


def give_way(service: product.Service) -> None:
    """On a shared core, the service's many threads would otherwise keep the clients from sending on time."""
    for thread in Path(f"/proc/{service.process.pid}/task").iterdir():
        with suppress(ProcessLookupError):
            os.setpriority(os.PRIO_PROCESS, int(thread.name), 19)


def show_memory(load: Load) -> None:
    pid = load.service.process.pid
    subprocess.run(["jcmd", str(pid), "GC.run"], check=True, capture_output=True)
    live = metric(load.service, "jvm_gc_live_data_size_bytes") / 1e6
    waiting = metric(load.service, "jepa4j_requests_open")
    resident = megabytes(pid)
    print(f"{len(load.results)} requests: {resident} MB resident, {live:.0f} MB live, {waiting:.0f} open", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("images", type=Path)
    parser.add_argument("--seconds", type=float, default=600)
    options = parser.parse_args()
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    files = [path.read_bytes() for path in sorted(options.images.rglob("*.jpg"))[:FILES]]
    with tempfile.TemporaryDirectory() as folder:
        swaps = max(1, round(SWAPS * options.seconds / 600))
        others = product.models(**zoo.BUNDLES)
        report = soak(Path(folder), files, options.seconds, swaps, *others, prepare=give_way, watch=show_memory)
    print(replace(report, log=""))
    if report.faults() or report.exit_code != 0:
        raise SystemExit(f"{report.log}\nFailed: {report.faults()}")
    if report.offered < 0.95 * OVERLOAD * report.capacity:
        raise SystemExit("The clients could not keep up. Give them more of the machine, or the service less.")
