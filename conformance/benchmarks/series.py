"""Time series with the default recipes: UCR classification, and ETTh1 forecasts and surprise.

python -m benchmarks.series cases UCR | forecast ETTh1.csv OUT | surprise ETTh1.csv MODEL... [--split validation]
"""

import argparse
import json
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import requests
from numpy.typing import NDArray

from harness import product

Steps = NDArray[np.float64]

UNIVARIATE = ["GunPoint", "ItalyPowerDemand", "ArrowHead", "OSULeaf", "ECG200"]
CONTEXT, HORIZON = 336, 96
# The usual 12, 4 and 4 months. A later split starts with the context of its first forecast.
ROWS = {"train": (0, 8640), "validation": (8640 - CONTEXT, 11520), "test": (11520 - CONTEXT, 14400)}
# What is added to one channel: for how many steps, and how many of its training deviations.
EVENTS = {"spike": (1, 5.0), "level shift": (24, 3.0), "small spike": (1, 3.0), "small shift": (24, 1.5)}
APART, DRAWS = 240, 3


def cases(archive: Path) -> None:
    print(f"{'':18} {'model':>9} {'untrained':>9} {'1-NN':>9}")
    rows = {}
    for name in [*UNIVARIATE, "BasicMotions"]:
        train, test = (next((archive / name).glob(f"*_{split}.*")) for split in ("TRAIN", "TEST"))
        with tempfile.TemporaryDirectory() as folder:
            run = Path(folder) / "run"
            product.run("pretrain", "--data", train, "--out", run)
            scores = json.loads(product.run("evaluate", "--model", run, "--train", train, "--test", test, "--json"))
        rows[name] = [scores["model"]["linear"], scores["untrained"]["linear"], scores["nearest_neighbour"]["accuracy"]]
        print(f"{name:18}", *(f"{score:9.3f}" for score in rows[name]), flush=True)
    print(f"{'mean of five':18}", *(f"{score:9.3f}" for score in np.mean([rows[name] for name in UNIVARIATE], 0)))


def forecast(table: Path, out: Path) -> None:
    """Leaves OUT/pretrained and OUT/untrained, which `surprise` takes."""
    out.mkdir(parents=True)
    header, *lines = table.read_text().splitlines()
    for split, (start, end) in ROWS.items():
        (out / f"{split}.csv").write_text("\n".join([header, *lines[start:end]]))
    still = ["--set=training.steps=1", "--set=optimiser.learning_rate=0", "--set=optimiser.start_learning_rate=0"]
    for name, settings in {"pretrained": [], "untrained": still}.items():
        run, bundle = out / f"{name}-run", out / name
        product.run("pretrain", "--data", out / "train.csv", "--out", run, *settings)
        data = ["--train", out / "train.csv", "--val", out / "validation.csv"]
        product.run(
            "fit", "forecast", "--model", run, *data, "--context", CONTEXT, "--horizon", HORIZON, "--out", bundle
        )
        print(name, product.run("evaluate", "--model", bundle, "--test", out / "test.csv"), sep="\n", flush=True)


def altered(clean: Steps, deviations: Steps, event: str, seed: int) -> tuple[Steps, NDArray[np.bool_]]:
    """A copy with an event at a random step, channel and sign in every ten days, and which steps those touch."""
    length, size = EVENTS[event]
    random = np.random.default_rng(seed)
    series, touched = clean.copy(), np.zeros(len(clean), bool)
    for block in range(CONTEXT, len(clean), APART):
        start, channel = block + random.integers(APART - length), random.integers(clean.shape[1])
        series[start : start + length, channel] += random.choice([-size, size]) * deviations[channel]
        touched[start : start + length] = True
    return series, touched


def auroc(touched: NDArray[np.bool_], scores: Steps) -> float:
    """The chance that a touched step scores above another. Ties count half."""
    return float(np.sign(scores[touched, None] - scores[~touched]).mean() + 1) / 2


def surprise(table: Path, bundles: list[Path], split: str) -> None:
    values = np.loadtxt(table, delimiter=",", skiprows=1, usecols=range(1, 8))
    deviations = values[slice(*ROWS["train"])].std(0)
    clean = values[slice(*ROWS[split])]

    def report(name: str, score: Callable[[Steps], Steps]) -> None:
        areas = []
        for event in EVENTS:
            copies = [altered(clean, deviations, event, seed) for seed in range(DRAWS)]
            wanted = np.concatenate([touched[CONTEXT:] for _, touched in copies])
            areas.append(auroc(wanted, np.concatenate([score(series)[CONTEXT:] for series, _ in copies])))
        print(f"{name:24}", *(f"{area:12.3f}" for area in areas), flush=True)

    print(f"{'AUROC over steps':24}", *(f"{event:>12}" for event in EVENTS))
    report("change since yesterday", lambda series: (abs(series - np.roll(series, 24, 0)) / deviations).max(1))
    for bundle in bundles:
        with product.serve("--model", bundle) as service:

            def served(series: Steps, url: str = service.url) -> Steps:
                reply = requests.post(url + "/surprise", json={"inputs": {"series": series.tolist()}}, timeout=600)
                reply.raise_for_status()
                return np.array(reply.json()[0]["map"])

            report(bundle.name, served)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=["cases", "forecast", "surprise"])
    parser.add_argument("data", type=Path)
    parser.add_argument("folders", type=Path, nargs="*")
    parser.add_argument("--split", choices=["validation", "test"], default="test")
    options = parser.parse_args()
    if options.task == "cases":
        cases(options.data)
    elif options.task == "forecast":
        forecast(options.data, *options.folders)
    else:
        surprise(options.data, options.folders, options.split)
