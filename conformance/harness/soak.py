"""Overload with bad input and dropped connections, while a model is replaced, and ending in SIGTERM."""

import asyncio
import json
import re
import shutil
import statistics
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import requests

from harness import product
from harness.load import PATIENCE_SECONDS, Load, traffic
from harness.watching import eventually

OVERLOAD = 5
EXPECTED = {"200", "400", "404", "413", "415", "422", "429", "dropped"}


@dataclass
class Report:
    capacity: float = 0
    offered: float = 0
    before_sigterm: Counter[str] = field(default_factory=Counter)
    across_sigterm: Counter[str] = field(default_factory=Counter)
    """Sent before the signal, and ended after it. A 503 had not been accepted yet."""
    open_at_sigterm: int = 0
    slowest_probe: float = 0
    median_wait: float = 0
    longest_wait: float = 0
    exit_code: int | None = None
    log: str = ""

    def faults(self) -> set[str]:
        return (set(self.before_sigterm) - EXPECTED) | (set(self.across_sigterm) - EXPECTED - {"503"})


def replace(service: product.Service, bundle: Path, edition: int) -> None:
    """Damages the bundle, and then copies a sound one over it: the least careful way there is."""
    for name in ("weights.safetensors", "graphs.data", "predictor.onnx"):
        (bundle / name).write_bytes(b"half")
    eventually(lambda: service.log.read_text().count("is refused") >= edition, PATIENCE_SECONDS)
    manifest = json.loads((product.STARTER / "manifest.json").read_text())
    manifest["card"]["description"] = f"Edition {edition}."
    shutil.copytree(product.STARTER, bundle, dirs_exist_ok=True, ignore=shutil.ignore_patterns("manifest.json"))
    (bundle / "manifest.json").write_text(json.dumps(manifest))
    eventually(lambda: service.log.read_text().count("Swapped in") >= edition, PATIENCE_SECONDS)
    served = requests.get(service.url + "/models", timeout=60).json()[0]["description"]
    if served != f"Edition {edition}.":
        raise RuntimeError(f"after swap {edition}, the service has: {served}")


def soak(
    folder: Path,
    files: Sequence[bytes],
    seconds: float,
    swaps: int,
    *options: str,
    prepare: Callable[[product.Service], None] = lambda service: None,
    watch: Callable[[Load], None] = lambda load: None,
) -> Report:
    """The load lasts for `seconds`, or as long as the swaps take. `watch` is called at every tenth of that time."""
    bundle = Path(shutil.copytree(product.STARTER, folder / "photos"))
    sources = product.models(photos=bundle, mri=product.STARTER.with_name("starter-mri"))
    heap = "-Xms512m -Xmx512m -XX:+AlwaysPreTouch"
    report = Report()

    async def probe(load: Load) -> None:
        while not load.stopped:
            start = time.monotonic()
            reply = await asyncio.to_thread(requests.get, load.service.url + "/q/health/live", timeout=60)
            reply.raise_for_status()
            report.slowest_probe = max(report.slowest_probe, time.monotonic() - start)
            await asyncio.sleep(0.5)

    async def look(load: Load) -> None:
        while True:
            await asyncio.sleep(seconds / 10)
            await asyncio.to_thread(watch, load)

    async def drive(load: Load) -> None:
        await load.capacity(seconds / 20)  # The JIT warms up.
        report.capacity = await load.capacity(seconds / 20)
        start = time.monotonic()
        running = asyncio.create_task(load.run(OVERLOAD * report.capacity, seconds + 300))
        onlookers = [asyncio.create_task(task(load)) for task in (probe, look)]
        for edition in range(1, swaps + 1):
            await asyncio.sleep(start + seconds * (edition - 0.5) / swaps - time.monotonic())
            await asyncio.to_thread(replace, load.service, bundle, edition)
        await asyncio.sleep(start + seconds - time.monotonic())
        for onlooker in onlookers:
            if not onlooker.cancel():
                onlooker.result()
        signalled = time.monotonic()
        load.service.process.terminate()
        report.exit_code = await asyncio.to_thread(load.service.process.wait, 300)
        load.stopped = True
        await running
        early = [result for result in load.results if result.sent < signalled or result.ended < signalled]
        report.offered = len(early) / (signalled - start)
        waits = [result.ended - result.sent for result in early if result.outcome == "200"]
        report.median_wait, report.longest_wait = statistics.median(waits), max(waits)
        report.before_sigterm.update(result.outcome for result in early if result.ended < signalled)
        report.across_sigterm.update(result.outcome for result in early if result.ended >= signalled)

    with product.serve(*sources, "--data-dir", folder / "data", *options, JAVA_OPTS=heap) as service:
        prepare(service)
        asyncio.run(drive(Load(service, *traffic(service, files))))
        report.log = service.log.read_text()
    report.open_at_sigterm = int(re.findall(r"still to answer: (\d+)", report.log)[0])
    return report
