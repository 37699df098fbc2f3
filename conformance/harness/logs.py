"""Generated logs whose truth is known, and the measures that clusters and templates are held to."""

from __future__ import annotations

import csv
import random
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

CLOSED = "Connection closed"

OPENING = ["INFO Connection accepted from {address}", "INFO User {user} authenticated"]
CAUSES = {
    "finished": ["INFO Transfer started for /srv/{n}.bin", "INFO Transfer complete, {n} bytes"],
    "timeout": ["INFO Transfer started for /srv/{n}.bin", "WARN Read timed out after {n} ms"],
    "quota": ["WARN Quota exceeded for {user}"],
}
CLEANING = ["INFO Flushing output", "INFO Releasing buffers", "INFO Writing the audit record"]
ROUTINE = [
    "DEBUG Heartbeat received, seq {n}",
    "DEBUG Cache hit for key {n}",
    "DEBUG Cache miss for key {n}",
    "INFO Metrics flushed in {n} ms",
    "DEBUG Buffer pool holds {n} pages",
    "INFO Health check passed",
]
USERS = ["alice", "bob", "carol", "dave", "erin", "frank", "grace", "heidi"]


@dataclass(frozen=True)
class Scenario:
    """A server with many sessions under way at once. Each closes in the same words."""

    sessions: int = 600
    interleaved: int = 50
    routine: float = 0.8
    routine_in_sessions: float = 0.5
    """The share of routine lines that carry a session's id."""
    distractions: bool = False
    """Adds a choice of requests before the cause, and the same three lines between it and the close."""
    form: str = "{time} {level} gateway: {message}{id}"
    id_form: str = " session={}"
    id_letters: str = "0123456789abcdef"
    seed: int = 0


def _story(cause: str, scenario: Scenario, rng: random.Random) -> list[str]:
    if not scenario.distractions:
        return [*OPENING, *CAUSES[cause], f"INFO {CLOSED}"]
    request = rng.choice(["Listing the home folder", "Checking free space", "Renewing a lease"])
    return [*OPENING, f"INFO {request}", *CAUSES[cause], *CLEANING, f"INFO {CLOSED}"]


def generate(scenario: Scenario) -> Iterator[tuple[str, str | None]]:
    """Each line, with the cause if it is a closing one."""
    rng = random.Random(scenario.seed)
    time = datetime(2025, 3, 1, tzinfo=UTC)
    live: list[tuple[str, str, list[str]]] = []
    waiting = scenario.sessions
    while live or waiting:
        while waiting and len(live) < scenario.interleaved:
            cause = rng.choice(list(CAUSES))
            name = "".join(rng.choices(scenario.id_letters, k=8))
            live.append((name, cause, _story(cause, scenario, rng)))
            waiting -= 1
        index = rng.randrange(len(live))
        name, cause, story = live[index]
        if rng.random() < scenario.routine:
            step = rng.choice(ROUTINE)
            tagged = story[0] != OPENING[0] and rng.random() < scenario.routine_in_sessions
        else:
            step, tagged = story.pop(0), True
        if not story:
            live.pop(index)
        time += timedelta(milliseconds=rng.randrange(40))
        level, message = step.format(
            n=rng.randrange(100_000),
            user=rng.choice(USERS),
            address=f"10.0.{rng.randrange(4)}.{rng.randrange(250)}:{rng.randrange(30000, 60000)}",
        ).split(" ", 1)
        line = scenario.form.format(
            time=time.isoformat(timespec="milliseconds"),
            level=level,
            message=message,
            id=scenario.id_form.format(name) if tagged else "",
        )
        yield line, None if story else cause


def write(scenario: Scenario, file: Path) -> dict[int, str]:
    """Writes the log, and gives the cause of each closing line by its number."""
    causes = {}
    with file.open("w") as out:
        for number, (line, cause) in enumerate(generate(scenario), 1):
            out.write(line + "\n")
            if cause:
                causes[number] = cause
    return causes


def rows(folder: Path) -> list[dict[str, str]]:
    with (folder / "lines.csv").open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def adjusted_rand(truth: Sequence[Hashable], found: Sequence[Hashable]) -> float:
    def pairs(labels: Sequence[Hashable]) -> int:
        return sum(n * (n - 1) // 2 for n in Counter(labels).values())

    both, left, right = pairs(list(zip(truth, found, strict=True))), pairs(truth), pairs(found)
    expected = left * right / pairs([0] * len(truth))
    return (both - expected) / ((left + right) / 2 - expected)


def closing_ari(causes: dict[int, str], folder: Path) -> float:
    clusters = {int(row["line"]): row["cluster"] for row in rows(folder)}
    return adjusted_rand(list(causes.values()), [clusters[line] for line in causes])


def grouping_accuracy(truth: Sequence[str], found: Sequence[str]) -> float:
    """The share of lines whose whole group equals their true group."""
    left, right = Counter(truth), Counter(found)
    both = Counter(zip(truth, found, strict=True))
    return sum(n for (a, b), n in both.items() if n == left[a] == right[b]) / len(truth)
