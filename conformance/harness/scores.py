"""Scores of a served model, worked out here and not by jepa4j."""

from io import BytesIO
from pathlib import Path

import numpy as np
import requests
from PIL import Image

from harness.product import Service


def labels(service: Service, task: str) -> list[str]:
    heads = requests.get(service.url + "/models", timeout=60).json()[0]["heads"]
    return next(list(head["labels"]) for head in heads if head["task"] == task)


def mean_iou(service: Service, split: Path, masks: str) -> float:
    """Masks hold class numbers, of which those past the last class are ignored; for two classes, black and white."""
    count = len(labels(service, "segment"))
    confusion = np.zeros(count * count, dtype=np.int64)
    for image in sorted((split / "images").iterdir()):
        predicted = np.asarray(
            Image.open(BytesIO(service.post("/segment", [image.read_bytes()], format="png").content))
        )
        truth = np.asarray(Image.open(split / masks / f"{image.stem}.png").convert("L")).astype(np.int64)
        truth = truth // 128 if count == 2 else truth
        confusion += np.bincount((truth * count + predicted)[truth < count], minlength=count * count)
    matrix = confusion.reshape(count, count)
    unions = matrix.sum(0) + matrix.sum(1) - matrix.diagonal()
    return float((matrix.diagonal()[unions > 0] / unions[unions > 0]).mean())


def accuracy(service: Service, split: Path) -> float:
    files = sorted(split.glob("*/*.jpg"))
    said = [service.post("/classify", [file.read_bytes()]).json()[0]["label"] for file in files]
    return float(np.mean([label == file.parent.name for label, file in zip(said, files, strict=True)]))
