"""A barely trained model of each modality that has no starter, and an input for each."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from harness import product

TEXT = "the cat sat on the mat"
SERIES = np.sin(np.arange(200)[:, None] / [2, 3]).round(3).tolist()
CELL = {"STAT1": 3, "JAK2": 1, "CD74": 7, "IRF1": 2}
LOG = [f"2025-04-01T00:00:0{i}Z INFO {event} 7" for i, event in enumerate(["Opened", "Read from", "Closed file"])]
BRIEF = ["--set=training.steps=2", "--set=training.batch_size=8"]
SHORT_TEXTS = ["--set=text.vocabulary=300", "--set=text.max_tokens=64"]


def _table(header: list[str], rows: list[list[object]]) -> str:
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows])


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


def train(folder: Path) -> dict[str, Path]:
    """The bundles, by the names text, llm, series, cells and logs."""
    recipes = {
        "series": ["series-recording", "--set=series.steps=32"],
        "text": ["text-jepa-tiny", *SHORT_TEXTS],
        "llm": ["llm-jepa-tiny", *SHORT_TEXTS, "--set=llm_jepa.baseline=false"],
        "cells": ["cells-tiny"],
        "logs": ["logs-tiny"],
    }
    for file, content in _data().items():
        (folder / file).write_text(content)

    def one(name: str) -> Path:
        (data,), run = folder.glob(f"{name}.*"), folder / name
        product.run("pretrain", *recipes[name], *BRIEF, "--data", data, "--out", run, JAVA_OPTS=product.BRIEF_JVM)
        if name != "series":
            return run / "model"
        head = ["--train", data, "--horizon", 8, "--out", folder / "forecaster"]
        product.run("fit", "forecast", "--model", run, *head, JAVA_OPTS=product.BRIEF_JVM)
        return folder / "forecaster"

    with ThreadPoolExecutor(2) as processes:
        return dict(zip(recipes, processes.map(one, recipes), strict=True))
