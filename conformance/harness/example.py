"""What `examples/library` must do, however it was built."""

import subprocess
from collections.abc import Sequence
from pathlib import Path

from harness.pictures import picture
from harness.product import STARTER


def check(java: Sequence[str | Path], folder: Path) -> None:
    picture(1).save(folder / "a.png")
    picture(1).save(folder / "same.jpg", quality=95)
    picture(2).save(folder / "other.png")
    (folder / "notes.txt").write_text("Not a picture.")
    files = ["a.png", "same.jpg", "notes.txt", "other.png"]
    result = subprocess.run([*java, STARTER, *files], cwd=folder, capture_output=True, text=True, check=True)
    same, other = (float(line.split()[0]) for line in result.stdout.splitlines())
    assert same > 0.99 > other, result.stdout
    assert result.stderr.startswith("notes.txt: the content is not an image"), result.stderr
