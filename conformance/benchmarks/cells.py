"""Predicted perturbations on the Papalexi screen: a held-out replicate, held-out targets, and both copies of the data.

python -m benchmarks.cells replicate|targets PAPALEXI_FOLDER
"""

import argparse
import json
import tempfile
from collections.abc import Sequence
from pathlib import Path

import anndata
import numpy as np

from harness import product

HELD_OUT = "rep_3"
CONTROL = "non-targeting"
CLEAR = ["IFNGR1", "IFNGR2", "IRF1", "JAK2", "SMAD4", "STAT1"]
# The nine targets that are also measured. Each fold has one with a clear effect.
FOLDS = [["STAT1", "CMTM6", "NFKBIA"], ["JAK2", "STAT3", "UBE2L6"], ["IFNGR2", "STAT2", "TNFRSF14"]]

Scores = dict[str, float]


def train_and_score(data: Path, folder: Path, unseen: Sequence[str] = ()) -> dict[str, Scores]:
    cells = anndata.read_h5ad(data / "papalexi2021.h5ad")
    later, targets = cells.obs["replicate"] == HELD_OUT, cells.obs["perturbation"]
    train, test, run = folder / "train.h5ad", folder / "test.h5ad", folder / "run"
    folder.mkdir(parents=True, exist_ok=True)
    cells[~later & ~targets.isin(unseen)].copy().write_h5ad(train)
    cells[later & targets.isin([CONTROL, *unseen]) if unseen else later].copy().write_h5ad(test)
    product.run("pretrain", "--data", train, "--out", run, "--resume")
    scores: dict[str, Scores] = json.loads(
        product.run("evaluate", "--model", run, "--train", train, "--test", test, "--json")
    )
    return scores


def show(scores: Scores, rows: dict[str, list[str]], methods: Sequence[str]) -> None:
    """A Markdown table of L2 distance / correlation, each row the mean over some targets."""
    print("| target |", " | ".join(method.replace("_", " ") for method in methods), "|")
    print("|---" * (1 + len(methods)) + "|")
    for name, targets in rows.items():
        cells = []
        for method in methods:
            distance, correlation = (
                np.mean([scores.get(f"{target}.{method}.{score}", np.nan) for target in targets])
                for score in ("l2", "correlation")
            )
            cells.append(f"{distance:.3f}" + ("" if np.isnan(correlation) else f" / {correlation:.2f}"))
        print(f"| {name} |", " | ".join(cells), "|")


def replicate(data: Path, folder: Path) -> None:
    result = train_and_score(data, folder)
    scores = result.pop("seen")
    others = sorted({key.split(".")[0] for key in scores} - {"all", *CLEAR})
    rows = (
        {target: [target] for target in CLEAR}
        | {"**the six**": CLEAR}
        | {target: [target] for target in others}
        | {"**all 25**": CLEAR + others}
    )
    show(scores, rows, ["model", "no_change", "mean", "own_mean"])
    print("Probes for a cell's perturbation:", result)
    for name, copy in {"h5ad": data / "papalexi2021.h5ad", "10x": data / "mtx"}.items():
        product.run("embed", "--model", folder / "run", copy, "--out", folder / f"{name}.npy")
    print(
        "Largest difference between the copies' embeddings:",
        np.abs(np.load(folder / "h5ad.npy") - np.load(folder / "10x.npy")).max(),
    )


def targets(data: Path, folder: Path) -> None:
    scores: Scores = {}
    for fold in FOLDS:
        scores |= train_and_score(data, folder / fold[0], fold)["unseen"]
    clear = [fold[0] for fold in FOLDS]
    others = sorted(target for fold in FOLDS for target in fold[1:])
    rows = (
        {target: [target] for target in clear}
        | {"**the three**": clear}
        | {target: [target] for target in others}
        | {"**all nine**": clear + others}
    )
    show(scores, rows, ["model", "no_change", "mean", "linear"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["replicate", "targets"])
    parser.add_argument("data", type=Path)
    parser.add_argument("--keep", type=Path, help="a folder for the runs, which go on from where they are")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        (replicate if options.what == "replicate" else targets)(options.data, options.keep or Path(temporary))
