"""What was measured, as a table and as a plot."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import median

import numpy as np
from matplotlib.figure import Figure

from benchmarks.speed.contenders import Running
from benchmarks.speed.load import Burst, Endpoint
from harness import product

LEAST_MEAN_COSINE = 0.99


@dataclass(frozen=True)
class Result:
    """Each list of milliseconds holds p50 and p99."""

    name: str
    arrangement: str
    rates: list[float]
    alone_ms: list[float]
    crowded_ms: list[float]
    peak_megabytes: float
    start_seconds: float
    mean_cosine: float
    least_cosine: float

    @property
    def counts(self) -> bool:
        return self.mean_cosine >= LEAST_MEAN_COSINE


def summarise(
    name: str, server: Running, best: Endpoint, alone: list[Burst], crowded: list[Burst], reference: list[Burst]
) -> Result:
    def percentiles(bursts: list[Burst]) -> list[float]:
        return list(1000 * np.percentile([each for burst in bursts for each in burst.latencies], [50, 99]))

    cosines = product.cosines(*(np.concatenate([burst.vectors for burst in side]) for side in (crowded, reference)))
    return Result(
        name,
        best.url.partition("?")[2],
        [burst.rate for burst in crowded],
        percentiles(alone),
        percentiles(crowded),
        server.peak_megabytes(),
        server.start_seconds,
        float(cosines.mean()),
        float(cosines.min()),
    )


def save(file: Path, results: list[Result]) -> None:
    file.write_text(json.dumps([asdict(result) for result in results], indent=1))


def table(results: list[Result]) -> str:
    lines = [
        "| server | inputs/s (range) | 1 client: p50, p99 ms | 16 clients: p50, p99 ms "
        "| peak MB | start s | cosine: mean, least |",
        "|---" * 7 + "|",
    ]
    for each in sorted(results, key=lambda each: (not each.counts, -median(each.rates))):
        cells = [
            each.name + ("" if each.counts else " (does not count)"),
            f"{median(each.rates):.1f} ({min(each.rates):.1f} to {max(each.rates):.1f})",
            *(f"{p50:.{1 if p50 < 30 else 0}f}, {p99:.0f}" for p50, p99 in (each.alone_ms, each.crowded_ms)),
            f"{each.peak_megabytes:.0f}",
            f"{each.start_seconds:.1f}",
            f"{each.mean_cosine:.4f}, {each.least_cosine:.4f}",
        ]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def plot(files: list[Path], picture: Path) -> None:
    figure = Figure(figsize=(4.2 * len(files), 3.2), layout="constrained")
    for axes, file in zip(figure.subplots(1, len(files), squeeze=False)[0], files, strict=True):
        results = sorted((Result(**each) for each in json.loads(file.read_text())), key=lambda each: median(each.rates))
        colours = [
            "white" if not each.counts else "#d9622b" if "jepa4j" in each.name else "#8a97a6" for each in results
        ]
        rates = [median(each.rates) for each in results]
        bars = axes.barh([each.name for each in results], rates, color=colours, edgecolor="#56616e")
        axes.bar_label(bars, fmt="%.1f", padding=3)
        axes.set(title=file.stem, xlabel="inputs per second, 16 clients", xlim=(0, 1.22 * max(rates)))
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel(f"A hollow bar has a mean cosine with fp32 under {LEAST_MEAN_COSINE}.", fontsize="small")
    figure.savefig(picture)
