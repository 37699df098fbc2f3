"""Real Open MPI ranks against one process."""

import json
import shutil
import signal
import subprocess
import time

import psutil
import pytest
import torch
from safetensors import safe_open
from safetensors.torch import load_file
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from harness import product
from harness.pictures import folder_of

TINY = product.CHECKOUT / "trainer/src/test/resources/tiny.yaml"
TWO = ["--devices", "cpu", "cpu"]
# Adam would blow rounding noise up to the size of a step wherever a gradient is nearly 0.
EXACT = ["--set=training.precision=fp32", "--set=optimiser.name=sgd", "--set=optimiser.learning_rate=0.05"]


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """Short runs of tiny networks, which a second compiler or a second thread would only slow."""
    monkeypatch.setenv("JAVA_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ActiveProcessorCount=1")


@pytest.fixture(scope="module")
def images(tmp_path_factory):
    root = tmp_path_factory.mktemp("images")
    folder_of(root / "a", 13)
    folder_of(root / "b", 8)
    return root


def log(run):
    path = run / "metrics.jsonl"
    return [json.loads(line) for line in path.read_text().split("\n")[:-1]] if path.exists() else []


def saved_step(run):
    with safe_open(run / "checkpoint.safetensors", "pt") as checkpoint:
        return int(checkpoint.metadata()["step"])


@pytest.mark.parametrize(
    "settings",
    [
        ["objective=ijepa", "predictor.whiten_targets=true", "vicreg.regulariser=0.01", "training.accumulate=2"],
        # With seed 0 and AVX-512, rounding makes the runs part at the projector's first activation.
        ["objective=lejepa", "training.seed=1"],
    ],
)
def test_two_ranks_end_with_the_weights_of_one_process_at_twice_the_batch(tmp_path, images, settings):
    common = ["pretrain", TINY, "--data", images, "--val", images, *EXACT, *(f"--set={own}" for own in settings)]
    product.run(*common, "--out", tmp_path / "one", "--set=training.batch_size=16")
    assert product.run(*common, "--out", tmp_path / "two", *TWO) == f"{tmp_path / 'two/model'}\n"
    assert json.loads((tmp_path / "two/model/manifest.json").read_text())["card"]["provenance"]["ranks"] == 2
    one, two = (load_file(tmp_path / name / "checkpoint.safetensors") for name in ("one", "two"))
    torch.testing.assert_close(two, one, atol=2e-5, rtol=1e-4)
    assert one["encoder.stem.conv0.norm.bias"].abs().max() > 5e-4, "too little was learned for this to show anything"
    assert log(tmp_path / "two")[-1] == pytest.approx(log(tmp_path / "one")[-1], rel=1e-3)


def test_a_killed_rank_ends_the_job_and_other_ranks_resume_it(tmp_path, images):
    def start(*more):
        settings = [
            "--set=training.steps=61",
            "--set=training.checkpoint_seconds=0.05",
            "--set=training.keep_checkpoints=3",
        ]
        command = product.command("pretrain", TINY, "--data", images, "--out", tmp_path, *settings, *more)
        return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)

    def wait_for(job, step):
        while not ((tmp_path / "checkpoint.safetensors").exists() and saved_step(tmp_path) >= step):
            assert job.poll() is None, job.stderr.read()
            time.sleep(0.02)

    job = start(*TWO)
    wait_for(job, 21)
    ranks = [child for child in psutil.Process(job.pid).children(recursive=True) if child.name() == "java"]
    ranks[1].kill()
    assert job.wait(60) != 0
    assert not psutil.wait_procs(ranks, 10)[1]

    job = start("--resume", *TWO)
    wait_for(job, saved_step(tmp_path) + 1)
    job.send_signal(signal.SIGTERM)
    assert "saved a checkpoint" in job.communicate(timeout=60)[1]

    step = saved_step(tmp_path)
    said = start("--resume").communicate(timeout=120)[1]
    assert f"From step {step}," in said
    assert "16 at a step" in said
    assert saved_step(tmp_path) == 61
    assert len(list((tmp_path / "checkpoints").iterdir())) == 2

    events = EventAccumulator(str(tmp_path / "tensorboard")).Reload()
    assert {"loss", "weight_norm", "uniformity", "alignment", "inputs_per_second"} <= set(events.Tags()["scalars"])
    assert [event.step for event in events.Scalars("loss")] == list(range(0, 61, 20))
    assert [event.value for event in events.Scalars("loss")] == pytest.approx([line["loss"] for line in log(tmp_path)])


def test_fit_and_evaluate_share_their_files(tmp_path, images):
    short = ["--set=training.steps=20", "--set=head.copies=1"]
    fitted = product.run(
        "fit", "classify", "--model", product.STARTER, "--train", images, "--out", tmp_path, *short, *TWO
    )
    assert fitted.count("Validation, 4 inputs") == 1
    command = ["evaluate", "--model", tmp_path, "--train", images, "--test", images, "--json"]
    one, two = (json.loads(product.run(*command, *more)) for more in ([], TWO))
    assert (two["heads"], two["test"], two["model"]["knn"]) == (one["heads"], 21, one["model"]["knn"])


def test_without_mpi_several_devices_get_a_remedy(tmp_path):
    command = [shutil.which("java"), "-jar", product.CHECKOUT / "trainer/target/jepa4j-trainer.jar", "pretrain", *TWO]
    result = subprocess.run(command, env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert (result.returncode, "openmpi-bin" in result.stderr) == (2, True)
