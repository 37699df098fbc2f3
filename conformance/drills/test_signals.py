"""Fifty SIGTERMs at random moments of `pretrain`, `fit` and `export` leave no crash file and no litter."""

import os
import random
import signal
import subprocess
import time

import pytest

from harness import product
from harness.pictures import folder_of

TINY = product.CHECKOUT / "trainer/src/test/resources/tiny.yaml"
SIGNALS = 10
BUNDLE = {"manifest.json", "weights.safetensors", "encoder.onnx"}
# Most of each command's time is spent in libtorch or in ONNX Runtime.
COMMANDS = {
    "pretrain": [
        "pretrain",
        TINY,
        "--data={images}",
        "--set=training.steps=30",
        "--set=training.checkpoint_seconds=0.2",
    ],
    "fit-classify": [
        "fit",
        "classify",
        "--model={model}",
        "--train={images}",
        "--set=training.steps=100",
        "--set=head.copies=1",
    ],
    "fit-tune": [
        "fit",
        "classify",
        "--fine-tune",
        "--model={model}",
        "--train={images}",
        "--set=training.steps=20",
        "--set=head.copies=1",
    ],
    "export-fp32": ["export", product.STARTER],
    "export-int8": ["export", "{model}", "--precision=int8"],
}


@pytest.fixture(scope="module")
def given(tmp_path_factory):
    root = tmp_path_factory.mktemp("given")
    folder_of(root / "images/a", 12)
    folder_of(root / "images/b", 9)
    product.run("pretrain", TINY, "--data", root / "images", "--out", root / "run", **product.BRIEF)
    return {"images": root / "images", "model": root / "run/model"}


def start(arguments, folder):
    """Starts a command whose output, temporary files and crash files all go under one folder."""
    (folder / "tmp").mkdir(parents=True)
    options = f"{product.BRIEF_JVM} -XX:+UseSerialGC -XX:ActiveProcessorCount=1 -Djava.io.tmpdir={folder / 'tmp'}"
    return subprocess.Popen(
        product.command(*arguments, "--out", folder / "out"),
        cwd=folder,
        env=os.environ | {"JAVA_OPTS": options},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def litter(folder):
    hidden = [path for path in folder.rglob(".*") if path.name != ".lock"]
    beside = [path for path in folder.iterdir() if path.name not in ("out", "tmp")]
    return [str(path.relative_to(folder)) for path in [*hidden, *beside, *(folder / "tmp").rglob("*")]]


@pytest.mark.parametrize("name", COMMANDS)
def test_sigterm_at_any_moment_leaves_nothing_but_whole_results(tmp_path, given, name):
    arguments = [str(word).format(**given) for word in COMMANDS[name]]
    began = time.monotonic()
    whole = start(arguments, tmp_path / "whole")
    said = whole.communicate(timeout=300)[0]
    assert whole.returncode == 0, said
    seconds = time.monotonic() - began
    assert litter(tmp_path / "whole") == []

    moments = random.Random(name)
    signalled = attempt = 0
    while signalled < SIGNALS:
        attempt += 1
        folder = tmp_path / str(attempt)
        process = start(arguments, folder)
        moment = moments.uniform(0.1, 1) * seconds
        time.sleep(moment)
        process.send_signal(signal.SIGTERM)
        said = process.communicate(timeout=60)[0]
        if process.returncode == 0:  # It ended first, so the machine has become faster.
            seconds = moment
            continue
        signalled += 1
        assert process.returncode in (128 + signal.SIGTERM, -signal.SIGTERM), said
        assert not any(word in said for word in ("fatal error", "Exception", "bug")), said
        assert litter(folder) == [], f"after {moment:.2f} s"
        bundle = folder / ("out/model" if name == "pretrain" else "out")
        assert not bundle.exists() or {path.name for path in bundle.iterdir()} >= BUNDLE
