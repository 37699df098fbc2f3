"""What `jepa4j cluster` finds in logs whose truth is known, and what it costs.

python -m benchmarks.logs causes | scale | formats | templates LOGHUB | history LOGHUB | anomalies HDFS_SESSIONS
"""

import argparse
import csv
import itertools
import os
import random
import re
import subprocess
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from harness import log_systems, logs, product

SCENARIOS = {
    "plain": logs.Scenario(),
    "distant": logs.Scenario(
        distractions=True,
        form='{{"ts": "{time}", "level": "{level}", "msg": "{message}"{id}}}',
        id_form=', "trace": "{}"',
        routine_in_sessions=1,
        seed=2,
    ),
}
VARIANTS = {
    "default": [],
    "untangling off": ["--stream=none"],
    "untrained": ["--untrained"],
    "on UMAP": ["--set=logs.umap_dimensions=5"],
}


@dataclass(frozen=True)
class Bench:
    folder: Path
    options: Sequence[str]

    def cluster(self, source: Path, name: str, *options: object) -> Path:
        out = self.folder / name
        product.run("cluster", source, "--out", out, *options, *([] if "--model" in options else self.options))
        return out


def causes(bench: Bench) -> None:
    for name, scenario in SCENARIOS.items():
        file, later = bench.folder / f"{name}.log", bench.folder / f"{name}-later.log"
        truth = logs.write(scenario, file)
        for variant, options in VARIANTS.items():
            out = bench.cluster(file, f"{name}-{variant}", *options)
            print(f"{name}, {variant}: ARI {logs.closing_ari(truth, out):.3f}", flush=True)
        truth = logs.write(replace(scenario, seed=scenario.seed + 100), later)
        out = bench.cluster(later, f"{name}-later", "--model", bench.folder / f"{name}-default")
        print(f"{name}, new logs with --model: ARI {logs.closing_ari(truth, out):.3f}", flush=True)


def group(bench: Bench, truths: dict[Path, list[str]]) -> None:
    """Templates are mined before any training, so that is skipped."""
    scores = []
    for file, truth in truths.items():
        found = {int(row["line"]): row["template"] for row in logs.rows(bench.cluster(file, file.stem, "--untrained"))}
        scores.append(logs.grouping_accuracy(truth, [found.get(line + 1, "") for line in range(len(truth))]))
        print(f"{file.stem}: {scores[-1]:.3f}", flush=True)
    print(f"mean: {sum(scores) / len(scores):.3f}")


def templates(bench: Bench, loghub: Path) -> None:
    truths = {}
    for file in sorted(loghub.glob("*/*_2k.log")):
        with open(f"{file}_structured.csv", newline="") as table:
            truths[file] = [row["EventId"] for row in csv.DictReader(table)]
    group(bench, truths)


def formats(bench: Bench) -> None:
    truths = {}
    for system in log_systems.SYSTEMS:
        file, lines = bench.folder / f"{system}.log", list(log_systems.generate(system))
        file.write_text("\n".join(line for line, _ in lines))
        truths[file] = [message for _, message in lines]
    group(bench, truths)


def history(bench: Bench, loghub: Path) -> None:
    """For each message of OpenSSH that was split: what the same process logged before it, read from the raw file."""
    file = loghub / "OpenSSH" / "OpenSSH_2k.log"
    last: dict[str, str] = {}
    before: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for row, line in zip(logs.rows(bench.cluster(file, "history")), file.read_text().splitlines(), strict=True):
        process, message = line.split("sshd[", 1)[1].split("]: ", 1)
        before[row["template"]][row["cluster"]][last.get(process, "(nothing)")] += 1
        last[process] = " ".join(re.sub(r"\d+", "N", message).split()[:4])
    for template, clusters in before.items():
        if len(clusters) > 1:
            print(template)
            for cluster, earlier in clusters.items():
                print(f"  cluster {cluster} after {earlier.most_common(3)}")


@dataclass(frozen=True)
class Session:
    block: str
    anomalous: bool
    events: tuple[str, ...]


def read_sessions(file: Path) -> list[Session]:
    with file.open(newline="") as table:
        rows = list(csv.DictReader(table))
    return [Session(row["BlockId"], row["Label"] != "Normal", tuple(row["EventSequence"].split())) for row in rows]


def write_sessions(sessions: Sequence[Session], texts: dict[str, str], file: Path) -> list[Session]:
    """The data has no raw lines, so each event becomes its template and its block. Gives the session of each line."""
    start = datetime(2008, 11, 9, tzinfo=UTC)
    events = [(session, event) for session in sessions for event in session.events]
    with file.open("w") as out:
        for number, (session, event) in enumerate(events):
            stamp = (start + timedelta(seconds=number)).strftime("%y%m%d %H%M%S")
            out.write(f"{stamp} INFO {texts[event].replace('<*>', '0')} {session.block}\n")
    return [session for session, _ in events]


def f1(sessions: Sequence[Session], flagged: Sequence[bool]) -> float:
    hits = sum(flag and session.anomalous for session, flag in zip(sessions, flagged, strict=True))
    return 2 * hits / (sum(flagged) + sum(session.anomalous for session in sessions))


def anomalies(bench: Bench, data: Path, test: bool) -> None:
    """Trains on 80% of the normal training sessions. The others and the anomalous ones choose the threshold."""
    with (data / "templates.csv").open(newline="") as table:
        texts = {row["EventId"]: row["EventTemplate"] for row in csv.DictReader(table)}
    given = read_sessions(data / "train.csv")
    random.Random(0).shuffle(given)
    cut = len(given) // 5
    train = [session for session in given[cut:] if not session.anomalous]
    splits = {"validation": given[:cut]} | ({"test": read_sessions(data / "test.csv")} if test else {})
    write_sessions(train, texts, bench.folder / "train.log")

    def surprise(model: Path, split: str) -> list[float]:
        file = bench.folder / f"{split}.log"
        owners = write_sessions(splits[split], texts, file)
        worst: dict[Session, float] = defaultdict(float)
        for row, owner in zip(logs.rows(bench.cluster(file, split, "--model", model)), owners, strict=True):
            worst[owner] = max(worst[owner], float(row["surprise"]))
        return [worst[session] for session in splits[split]]

    for name, options in {"trained": [], "untrained": ["--untrained"]}.items():
        model = bench.cluster(bench.folder / "train.log", name, *options)
        scores = {split: surprise(model, split) for split in splits}
        held = scores["validation"]
        threshold = max(sorted(set(held)), key=lambda least: f1(splits["validation"], [s >= least for s in held]))
        for split, sessions in splits.items():
            print(f"{name}, {split}: F1 {f1(sessions, [s >= threshold for s in scores[split]]):.3f}", flush=True)
    seen = {tuple(sorted(session.events)) for session in train}
    for split, sessions in splits.items():
        print(f"counting, {split}: F1 {f1(sessions, [tuple(sorted(s.events)) not in seen for s in sessions]):.3f}")


def scale(bench: Bench) -> None:
    """Without untangling, nearly every line has a window of its own, which is the worst case."""
    for sessions, options in itertools.product((4_400, 44_000), ([], ["--stream=none"])):
        file, out = bench.folder / f"{sessions}.log", bench.folder / str(sessions)
        truth = logs.write(logs.Scenario(sessions=sessions), file)
        began = time.monotonic()
        process = subprocess.Popen(product.command("cluster", file, "--out", out, *options, *bench.options))
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - began
        if status != 0:
            raise RuntimeError(f"the command ended with status {status}")
        with file.open() as lines:
            count = sum(1 for _ in lines)
        print(
            *options,
            f"{count:,} lines, {len(logs.rows(out)):,} rows: {seconds:.0f} s,",
            f"{usage.ru_utime + usage.ru_stime:.0f} s of CPU, {usage.ru_maxrss / 2**20:.2f} GB,",
            f"ARI {logs.closing_ari(truth, out):.3f}",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["causes", "scale", "formats", "templates", "history", "anomalies"])
    parser.add_argument("data", type=Path, nargs="?")
    parser.add_argument("--keep", type=Path, help="a folder for the results, in place of a temporary one")
    parser.add_argument("--set", action="append", default=[], help="a key of the recipe to change")
    parser.add_argument("--tuning", action="store_true", help="leave the test sessions alone")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        chosen = Bench(arguments.keep or Path(temporary), [f"--set={key}" for key in arguments.set])
        chosen.folder.mkdir(parents=True, exist_ok=True)
        if arguments.what == "anomalies":
            anomalies(chosen, arguments.data, not arguments.tuning)
        elif arguments.what in ("templates", "history"):
            {"templates": templates, "history": history}[arguments.what](chosen, arguments.data)
        else:
            {"causes": causes, "scale": scale, "formats": formats}[arguments.what](chosen)
