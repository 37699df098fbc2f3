"""A barely trained model of each modality that has no starter, and an input for each.

The bundles are committed, so they are also the fixtures of their format. `python -m harness.zoo [NAME...]` makes them.
"""

import json
import shutil
import sys
import tempfile
from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path

import numpy as np

from harness import product

TEXT = "the cat sat on the mat"
SERIES = np.sin(np.arange(200)[:, None] / [2, 3]).round(3).tolist()
CELL = {"STAT1": 3, "JAK2": 1, "CD74": 7, "IRF1": 2}
LOG = [f"2025-04-01T00:00:0{i}Z INFO {event} 7" for i, event in enumerate(["Opened", "Read from", "Closed file"])]
HORIZON = 8

SIZES = {"width": 16, "depth": 1, "heads": 2, "mlp_width": 16}
TINY = [f"--set={part}.{key}={size}" for part in ("model", "predictor") for key, size in SIZES.items()]
TINY += ["--set=training.steps=2", "--set=training.batch_size=8"]
SHORT_TEXTS = ["--set=text.vocabulary=300", "--set=text.max_tokens=64"]
RECIPES = {
    "text": ["text-jepa-tiny", *SHORT_TEXTS],
    "llm": ["llm-jepa-tiny", *SHORT_TEXTS, "--set=llm_jepa.baseline=false"],
    "series": ["series-recording", "--set=series.steps=32"],
    "cells": ["cells-tiny"],
    "logs": ["logs-tiny", "--set=logs.vocabulary=256"],
}
BUNDLES = {name: product.CHECKOUT / f"conformance/formats/{name}-1" for name in RECIPES}


def _table(header: list[str], rows: list[list[object]]) -> str:
    lines: list[Sequence[object]] = [header, *rows]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def _data() -> dict[str, str]:
    counts = np.random.default_rng(0).poisson(4, (40, len(CELL))).tolist()
    cells = [[("control", "STAT1")[i % 2], *row] for i, row in enumerate(counts)]
    pairs = ({"question": f"{TEXT} {i}?", "answer": f"{i} cats"} for i in range(40))
    return {
        "text.txt": "".join(f"{TEXT}, and {i} dogs did not.\n\n" for i in range(40)),
        "llm.jsonl": "".join(json.dumps(pair) + "\n" for pair in pairs),
        "series.csv": _table(["load", "heat"], SERIES * 3),
        "cells.csv": _table(["perturbation", *CELL], cells),
        "logs.log": "\n".join(LOG * 20),
    }


def _train(name: str) -> None:
    (data,) = Path().glob(f"{name}.*")
    product.run("pretrain", *RECIPES[name], *TINY, "--data", data, "--out", name, **product.BRIEF)
    bundle = Path(name, "model")
    if name == "series":
        bundle = Path("forecaster")
        head = ["--train", data, "--horizon", HORIZON, "--out", bundle]
        product.run("fit", "forecast", "--model", name, *head, **product.BRIEF)
    shutil.rmtree(BUNDLES[name], ignore_errors=True)
    shutil.copytree(bundle, BUNDLES[name], ignore=shutil.ignore_patterns("report.html"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for file, content in _data().items():
            Path(file).write_text(content)
        for name in sys.argv[1:] or RECIPES:
            _train(name)
