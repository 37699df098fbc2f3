"""What only real processes show: signals, exit codes and start-up."""

import json
import signal
import socket
import subprocess
import time

import pytest
import requests

from harness import product
from harness.pictures import encode, folder_of, picture


@pytest.fixture(scope="module")
def photos(tmp_path_factory):
    return folder_of(tmp_path_factory.mktemp("data") / "my photos", 30)


def pretrain(recipe, photos, out, *more):
    settings = ["training.steps=150", "training.batch_size=8", "training.checkpoint_seconds=0.3"]
    return ["pretrain", recipe, "--data", photos, "--out", out, *(f"--set={s}" for s in settings), *more]


def step_of(run):
    content = (run / "checkpoint.safetensors").read_bytes()
    return int(json.loads(content[8 : 8 + int.from_bytes(content[:8], "little")])["__metadata__"]["step"])


def stop_after_progress(arguments, run, how):
    before = step_of(run) if (run / "checkpoint.safetensors").exists() else 0
    # A shell starts background jobs with SIGINT ignored, and children inherit that.
    process = subprocess.Popen(
        product.command(*arguments),
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not (run / "checkpoint.safetensors").exists() or step_of(run) < before + 5:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.02)
    process.send_signal(how)
    return process.communicate(timeout=60)[1], process.returncode


@pytest.mark.parametrize("recipe", ["ijepa-tiny-32", "lejepa-tiny-32"])
def test_a_killed_and_interrupted_run_ends_with_the_weights_of_an_unbroken_one(recipe, photos, tmp_path):
    broken = tmp_path / "broken"
    product.run(*pretrain(recipe, photos, tmp_path / "unbroken"))
    stop_after_progress(pretrain(recipe, photos, broken), broken, signal.SIGKILL)
    message, code = stop_after_progress(pretrain(recipe, photos, broken, "--resume"), broken, signal.SIGINT)
    assert (code, "Add --resume" in message) == (130, True)
    assert step_of(broken) < 150
    product.run("pretrain", "--resume", "--out", broken)
    weights = "model/weights.safetensors"
    assert (broken / weights).read_bytes() == (tmp_path / "unbroken" / weights).read_bytes()
    assert [json.loads(line)["step"] for line in (broken / "metrics.jsonl").open()] == list(range(0, 150, 20))


def test_a_run_without_a_recipe_is_served_under_its_name(photos, tmp_path):
    result = product.attempt("pretrain", "--data", photos, "--out", tmp_path / "mine", "--minutes", 0.1, LC_ALL="C")
    assert "Using the recipe lejepa-tiny-32" in result.stderr
    with product.serve(JEPA4J_MODEL=str(tmp_path / "mine")) as service:
        assert service.post("/surprise", [encode(picture(1))]).headers["X-Model"] == "mine"


def test_the_starter_answers_with_no_options_and_sigterm_ends_the_service_cleanly():
    with product.serve() as service:
        assert service.url.startswith("http://127.0.0.1:")
        assert len(requests.post(service.url + "/embed", data=encode(picture(1))).json()[0]) == 192
        assert "knn_accuracy" in requests.get(service.url + "/models").json()[0]["scores"]
    assert service.process.returncode in (0, 128 + signal.SIGTERM)


def test_start_up_mistakes_get_one_line(tmp_path):
    assert "cuda:99 cannot be used" in product.refusal("serve", "--port", 0, "--device", "cuda:99")
    assert "no such file" in product.refusal("serve", "--port", 0, "--model", tmp_path / "missing")
    assert "Did you mean --port?" in product.refusal("serve", "--prot", 0)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "another --port" in product.refusal("serve", "--port", taken.getsockname()[1])
