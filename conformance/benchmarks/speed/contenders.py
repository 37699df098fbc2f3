"""The servers that are compared, and how each is started."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import orjson
import psutil
from huggingface_hub import snapshot_download

from benchmarks.speed import backends
from benchmarks.speed.load import Endpoint, Input, burst
from harness import product

REFERENCE = "PyTorch fp32"
# glibc keeps the memory that is freed, instead of asking for it again for each large tensor.
KEEP_MEMORY = {
    "MALLOC_MMAP_THRESHOLD_": "2000000000",
    "MALLOC_TRIM_THRESHOLD_": "2000000000",
    "MALLOC_TOP_PAD_": "67108864",
}
NO_REPORTING = {
    "DO_NOT_TRACK": "1",
    "HF_HUB_DISABLE_TELEMETRY": "1",
    "INFINITY_ANONYMOUS_USAGE_STATS": "0",
    "ORT_DISABLE_TELEMETRY": "1",
}


@dataclass(frozen=True)
class Contender:
    """The port goes at the end of the command. The first of its arrangements is the one for a lone client."""

    name: str
    command: list[str]
    paths: tuple[str, ...] = ("/embed",)

    def endpoint(self, port: int, path: str) -> Endpoint:
        url = f"http://127.0.0.1:{port}{path}"
        if self.name == "Infinity":
            return Endpoint(
                url, lambda text: {"input": [text]}, lambda reply: orjson.loads(reply)["data"][0]["embedding"]
            )
        return Endpoint(url)


@dataclass(frozen=True)
class Running:
    endpoints: list[Endpoint]
    start_seconds: float
    pid: int

    def peak_megabytes(self) -> float:
        """Of the server's own process: the workers that torch.compile leaves behind are not counted."""
        return int(Path(f"/proc/{self.pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def prepare(model: str, calibration: Path, folder: Path) -> None:
    """Makes the exports that are not in the folder yet."""
    folder.mkdir(parents=True, exist_ok=True)
    os.environ.update(NO_REPORTING, TORCHINDUCTOR_CACHE_DIR=str(folder / "inductor"))
    snapshot_download(model, allow_patterns=["*.json", "*.txt", "model.safetensors"])
    if not (folder / "fp32").exists():
        product.run("export", model, "--out", folder / "fp32")
    if not (folder / "int8").exists():
        product.run("export", model, "--out", folder / "int8", "--precision", "int8", "--calibrate", calibration)
    if not (folder / "int8.onnx").exists():
        subprocess.run([sys.executable, "-m", backends.__name__, model, str(folder)], check=True)


def all_for(model: str, folder: Path, infinity: Path | None) -> list[Contender]:
    text = backends.reads_text(model)
    peers = [REFERENCE, "PyTorch int8", "PyTorch compile", "ONNX Runtime fp32", "ONNX Runtime int8"]
    if "_bf16" in Path("/proc/cpuinfo").read_text():
        peers += ["PyTorch bf16", "PyTorch compile bf16"]
    else:
        print("This processor has no bf16, so PyTorch is not run in it.", file=sys.stderr)
    if text:
        peers.append("sentence-transformers")
    arrangements = [(1, 16), (backends.CORES, 1), *([(backends.CORES, 4)] if text else [])]
    paths = tuple(f"/embed?lanes={lanes}&batch={batch}" for lanes, batch in arrangements)
    contenders = [
        *(
            Contender(name, [sys.executable, "-m", "benchmarks.speed.peer", model, name, str(folder)], paths)
            for name in peers
        ),
        *(
            Contender(f"jepa4j {kind}", product.command("serve", "--model", folder / kind, "--port"))
            for kind in ("int8", "fp32")
        ),
    ]
    # For images, Infinity takes only models that also have a text tower.
    if infinity and text:
        files = snapshot_download(model, local_files_only=True)
        options = (
            "--host 127.0.0.1 --engine torch --device cpu --no-bettertransformer --no-model-warmup --log-level warning"
        )
        command = [str(infinity), "v2", "--model-id", files, *options.split(), "--port"]
        contenders.append(Contender("Infinity", command, ("/embeddings",)))
    return contenders


@contextmanager
def running(contender: Contender, first: Input, folder: Path) -> Iterator[Running]:
    """Start-up lasts until the first vector has come back."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    endpoints = [contender.endpoint(port, path) for path in contender.paths]
    log = folder / f"{contender.name}.log"
    variables = os.environ | {"HF_HUB_OFFLINE": "1", "INFINITY_HOME": str(folder / "infinity")}
    if contender.name.startswith(("PyTorch", "sentence-transformers", "Infinity")):
        variables |= KEEP_MEMORY
    start = time.perf_counter()
    with log.open("wb") as out:
        process = psutil.Popen([*contender.command, str(port)], stdout=out, stderr=out, env=variables)
    try:
        while not answers(endpoints[0], first):
            if process.poll() is not None or time.perf_counter() - start > product.START_SECONDS:
                raise RuntimeError(f"{contender.name} did not start. See {log}")
            time.sleep(0.05)
        yield Running(endpoints, time.perf_counter() - start, process.pid)
    finally:
        if process.poll() is None:
            process.terminate()
        process.wait(60)


def answers(endpoint: Endpoint, sample: Input) -> bool:
    try:
        burst(endpoint, [sample], 1)
    except ConnectionError:
        return False
    return True
