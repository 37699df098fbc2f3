"""The launcher's commands, and a running service."""

import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import numpy as np
import requests
from numpy.typing import NDArray

CHECKOUT = Path(__file__).resolve().parents[2]
LAUNCHER = CHECKOUT / "jepa4j"
STARTER = CHECKOUT / "models" / "starter-photos"
START_SECONDS = 600
# For a process that ends before the optimising compiler would pay for itself.
BRIEF_JVM = "-XX:TieredStopAtLevel=1"
BRIEF = {"JAVA_OPTS": BRIEF_JVM}

Floats = NDArray[np.float32]


def command(*arguments: object) -> list[str]:
    return [str(LAUNCHER), *map(str, arguments)]


def attempt(*arguments: object, **variables: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command(*arguments), env=os.environ | variables, capture_output=True, text=True, timeout=900)


def run(*arguments: object, **variables: str) -> str:
    """Runs a command that must succeed, and returns its standard output."""
    result = attempt(*arguments, **variables)
    if result.returncode != 0:
        raise RuntimeError(f"exit code {result.returncode}: {result.stderr}")
    return result.stdout


def refusal(*arguments: object, **variables: str) -> str:
    """Runs a command that must fail as a user's mistake does, and returns its one line."""
    result = attempt(*arguments, **variables)
    lines = result.stderr.splitlines()
    if result.returncode != 2 or len(lines) != 1:
        raise RuntimeError(f"expected exit code 2 and one line, got {result.returncode}: {result.stderr}")
    return lines[0]


@dataclass(frozen=True)
class Service:
    url: str
    process: subprocess.Popen[bytes]
    log: Path

    def post(self, route: str, files: Sequence[bytes], accept: str = "*/*", **options: object) -> requests.Response:
        return requests.post(
            self.url + route,
            files=[("inputs", (f"file{index}", content)) for index, content in enumerate(files)],
            params={name: str(value) for name, value in options.items()},
            headers={"Accept": accept},
            timeout=600,
        )

    def array(self, route: str, files: Sequence[bytes], **options: object) -> Floats:
        reply = self.post(route, files, "application/x-npy", **options)
        if not reply.ok:
            raise RuntimeError(f"{reply.status_code}: {reply.text}")
        array: Floats = np.load(BytesIO(reply.content))
        return array


@contextmanager
def serve(*arguments: object, **variables: str) -> Iterator[Service]:
    """Starts the service on a free port of the loopback address, and stops it afterwards."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log"
        with log.open("wb") as errors:
            process = subprocess.Popen(
                command("serve", "--port", 0, *arguments), env=os.environ | variables, stderr=errors
            )
        try:
            deadline = time.monotonic() + START_SECONDS
            while not (address := re.search(r"Listening on (\S+)", log.read_text())):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"the service did not start: {log.read_text()}")
                time.sleep(0.1)
            yield Service(address[1], process, log)
        finally:
            process.terminate()
            process.wait(60)


def models(**sources: object) -> list[str]:
    """The flags that serve each source under its keyword."""
    return [f"--model={name}={source}" for name, source in sources.items()]


def cosines(a: Floats, b: Floats) -> Floats:
    result: Floats = (a * b).sum(-1) / (np.linalg.norm(a, axis=-1) * np.linalg.norm(b, axis=-1))
    return result
