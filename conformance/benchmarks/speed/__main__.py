"""Runs jepa4j and its peers in turn, from bytes over HTTP to a vector, and prints a table for each model.

python -m benchmarks.speed OUT --photos CALIBRATION TEST --texts CSV [--infinity PROGRAM] [--model ID]...

OUT keeps the exports, the servers' logs, the results as JSON, and the plot of all results that it holds.
"""

import argparse
import csv
import random
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import cycle, islice
from pathlib import Path

from benchmarks.speed import backends, contenders, results
from benchmarks.speed.load import Burst, Endpoint, Input, burst
from harness import product

CLIENTS = 16
CALIBRATION_TEXTS = 256
# The requests of one round, from 16 clients: a few seconds' worth on two cores.
REQUESTS = {
    "google/vit-base-patch16-224": 24,
    "facebook/dinov2-small": 48,
    "sentence-transformers/all-MiniLM-L6-v2": 400,
}


def photos(folder: Path) -> list[Input]:
    files = sorted(folder.rglob("*.jpg"))
    return [path.read_bytes() for path in random.Random(0).sample(files, len(files))]


def texts(table: Path, calibration: Path) -> list[Input]:
    """The last column. The first rows are written out to calibrate on, and not measured."""
    with table.open(newline="") as rows:
        column = [" ".join(row[-1].split()) for row in csv.reader(rows)]
    calibration.write_text("\n".join(column[:CALIBRATION_TEXTS]))
    return list(column[CALIBRATION_TEXTS:])


def best_arrangement(endpoints: Sequence[Endpoint], inputs: Sequence[Input]) -> Endpoint:
    """This is also the warm-up."""
    for endpoint in endpoints:
        burst(endpoint, inputs[:1], 1)
    return max(endpoints, key=lambda endpoint: burst(endpoint, inputs, CLIENTS).rate)


def compare(
    entrants: list[contenders.Contender], inputs: Iterator[Input], count: int, rounds: int, folder: Path
) -> Iterator[list[results.Result]]:
    """All servers stay up, idle but for their turn, so that the machine's moods fall on all alike.

    After each turn, this yields all that is known so far. The reference must be the first entrant.
    """
    with ExitStack() as stack:
        warming = list(islice(inputs, count // 2))
        servers, crowded = {}, {}
        for entrant in entrants:
            print(f"Starting {entrant.name}", file=sys.stderr)
            server = servers[entrant.name] = stack.enter_context(contenders.running(entrant, warming[0], folder))
            crowded[entrant.name] = best_arrangement(server.endpoints, warming * (1 if len(entrant.paths) > 1 else 2))
        alone: dict[str, list[Burst]] = {name: [] for name in servers}
        together: dict[str, list[Burst]] = {name: [] for name in servers}
        summaries = {}
        for number in range(rounds):
            print(f"Round {number + 1}", file=sys.stderr)
            few, many = list(islice(inputs, count // 5)), list(islice(inputs, count))
            for name, server in servers.items():
                alone[name].append(burst(server.endpoints[0], few, 1))
                together[name].append(burst(crowded[name], many, CLIENTS))
                summaries[name] = results.summarise(
                    name, server, crowded[name], alone[name], together[name], together[contenders.REFERENCE]
                )
                yield list(summaries.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--photos", type=Path, nargs=2, metavar=("CALIBRATION", "TEST"), required=True)
    parser.add_argument("--texts", type=Path, required=True)
    parser.add_argument("--infinity", type=Path, help="infinity_emb, in an environment of its own")
    parser.add_argument("--model", action="append", choices=REQUESTS)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--length", type=float, default=1, help="scales the requests of a round")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    product.run("serve", "--help")  # A build must not count as start-up.

    for model in options.model or REQUESTS:
        folder = options.out.resolve() / model.split("/")[1]
        if backends.reads_text(model):
            calibration = options.out / "calibration.txt"
            inputs = texts(options.texts, calibration)
        else:
            calibration, inputs = options.photos[0], photos(options.photos[1])
        contenders.prepare(model, calibration, folder)
        entrants = contenders.all_for(model, folder, options.infinity)
        count = max(5, round(REQUESTS[model] * options.length))
        for measured in compare(entrants, cycle(inputs), count, options.rounds, folder):
            results.save(folder.with_name(f"{folder.name}.json"), measured)
        print(f"\n{model}\n\n{results.table(measured)}")
        results.plot(sorted(options.out.glob("*.json")), options.out / "performance.png")


if __name__ == "__main__":
    main()
