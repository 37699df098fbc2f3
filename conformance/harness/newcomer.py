"""Somebody who types commands into a shell: not root, with a home of their own that has a space in its name."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from harness.pictures import folder_of, picture
from harness.watching import eventually

NOBODY = 65534
JAVA_HOME = os.environ.get("JAVA_HOME") or str(Path(shutil.which("java") or "").resolve().parents[1])


@dataclass
class Newcomer:
    home: Path
    folder: Path
    variables: dict[str, str]
    service: ExitStack = field(default_factory=ExitStack)

    def attempt(self, line: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(**self._shell(line), capture_output=True, text=True, timeout=1800)

    def run(self, line: str) -> str:
        """The output of a line that must succeed. A service runs until the next one starts, as in another terminal."""
        if re.match(r"(\w+=\S+ )*\./jepa4j serve\b(?! --(help|version))", line):
            self.service.close()
            self.service.enter_context(self._serving(line))
            return ""
        result = self.attempt(re.sub(r"\bcurl ", "curl --fail-with-body ", line))
        if result.returncode != 0:
            raise RuntimeError(f"`{line}` ended with {result.returncode}: {result.stdout}{result.stderr}")
        return result.stdout

    def bring_data(self) -> None:
        """The folders that the README's commands take for granted."""
        folder_of(self.folder / "photos", 24)
        folder_of(self.folder / "scans/images", 8)
        (self.folder / "scans/masks").mkdir()
        for seed in range(8):
            bright = np.asarray(picture(seed, 40, 32).convert("L")) > 128
            Image.fromarray(bright).save(self.folder / f"scans/masks/é {seed}.png")

    @contextmanager
    def _serving(self, line: str) -> Iterator[None]:
        log = self.home / "service.log"
        with log.open("wb") as errors:
            process = subprocess.Popen(**self._shell("exec env " + line.rstrip("& ")), stderr=errors)
        try:
            eventually(lambda: "Listening on" in log.read_text() or process.poll() is not None, 1800)
            if process.poll() is not None:
                raise RuntimeError(f"`{line}` ended with {process.returncode}: {log.read_text()}")
            yield
        finally:
            process.terminate()
            process.wait(60)

    def _shell(self, line: str) -> dict[str, Any]:
        return {
            "args": ["bash", "-o", "pipefail", "-c", line],
            "cwd": self.folder,
            "env": self.variables,
            "user": NOBODY,
            "group": NOBODY,
            "extra_groups": [],
        }


@contextmanager
def newcomer(java_options: str = "") -> Iterator[Newcomer]:
    """It needs root, to become somebody else."""
    with tempfile.TemporaryDirectory(prefix="a newcomer ") as name:
        os.chown(name, NOBODY, NOBODY)
        variables = {
            "HOME": name,
            "PATH": "/usr/bin:/bin",
            "JAVA_HOME": JAVA_HOME,
            "JAVA_OPTS": java_options,
            # Java takes the home from the list of users, and not from HOME.
            "JDK_JAVA_OPTIONS": f'"-Duser.home={name}"',
        }
        user = Newcomer(Path(name), Path(name), variables)
        with user.service:
            yield user
