"""Small pictures that tests make for themselves."""

from io import BytesIO
from pathlib import Path

import numpy as np
from PIL import Image


def picture(seed: int, width: int = 96, height: int = 72) -> Image.Image:
    """Smooth patches of colour with some grain, different in every corner."""
    random = np.random.default_rng(seed)
    coarse = Image.fromarray(random.integers(0, 256, (5, 6, 3), dtype=np.uint8))
    smooth = np.asarray(coarse.resize((width, height), Image.Resampling.BICUBIC))
    grain = random.integers(-8, 9, (height, width, 1), dtype=np.int16)
    return Image.fromarray((smooth + grain).clip(0, 255).astype(np.uint8))


def encode(image: Image.Image, kind: str = "PNG", **options: object) -> bytes:
    content = BytesIO()
    image.save(content, kind, **options)
    return content.getvalue()


def folder_of(folder: Path, count: int) -> Path:
    folder.mkdir(parents=True)
    for seed in range(count):
        picture(seed, 40, 32).save(folder / f"é {seed}.jpg")
    return folder
