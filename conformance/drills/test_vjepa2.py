"""The real V-JEPA 2 and its Something-Something classifier, on real clips, against `transformers`."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import torch
import transformers

from harness import oracles, product, vjepa2

CLIPS = ["v_TaiChi_g01_c02.avi", "v_biking_01_01.mpg"]


@pytest.fixture(autouse=True)
def no_gradients():
    with torch.no_grad():
        yield


@pytest.fixture(scope="module")
def videos():
    return [Path(os.environ["JEPA4J_TEST_DATA"]) / "video_formats" / name for name in CLIPS]


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vjepa2")
    product.run("import", vjepa2.MODEL, "--out", folder)
    yield folder
    shutil.rmtree(folder)


def test_embeddings_and_predictions_match(bundle, videos):
    model = transformers.VJEPA2Model.from_pretrained(vjepa2.MODEL)
    with product.serve("--model", bundle) as service:
        served = [service.array("/embed_all", [video.read_bytes()])[0] for video in videos]
    # The third tubelet from the first two, as /surprise asks.
    visible, hidden = torch.arange(512)[None], torch.arange(512, 768)[None]
    for video, ours in zip(videos, served, strict=True):
        clip = vjepa2.central_clip(video)
        tokens = model.get_vision_features(clip)
        embedding = product.cosines(ours.mean(0), tokens[0].mean(0).numpy())
        inputs = {"input": clip.transpose(1, 2), "tokens": tokens, "visible": visible, "hidden": hidden}
        predictions = product.cosines(
            oracles.run_graph(bundle / "predictor.onnx", "predicted", **inputs),
            vjepa2.predicted(model, clip, visible, hidden).numpy(),
        )
        print(f"{video.name}: embedding {embedding:.6f}, least prediction {predictions.min():.6f}")
        assert embedding >= 0.999
        assert predictions.min() >= 0.999


def test_the_classifier_gives_the_same_probabilities_and_reads_every_fourth_frame(videos, tmp_path):
    model = transformers.VJEPA2ForVideoClassification.from_pretrained(vjepa2.CLASSIFIER)
    clip = vjepa2.central_clip(videos[0], frame_step=4)
    expected = model(clip).logits[0].softmax(0).numpy()
    product.run("import", vjepa2.CLASSIFIER, "--out", tmp_path)
    tokens = torch.from_numpy(oracles.run_graph(tmp_path / "encoder.onnx", "tokens", input=clip.transpose(1, 2)))
    logits = torch.from_numpy(oracles.run_graph(tmp_path / "head-classifier.onnx", "logits", tokens=tokens))
    assert np.abs(logits[0].softmax(0).numpy() - expected).max() < 1e-3

    # From the file, each side decodes and resizes in its own way, which moves a probability by a few points.
    with product.serve("--model", tmp_path) as service:
        assert "2 segments of 16 frames, 4 apart, in 3 views" in service.log.read_text()
        best = service.post("/classify", [videos[0].read_bytes()], segments=1, views=1).json()[0]
    assert best["label"] == model.config.id2label[int(expected.argmax())]
    assert best["score"] == pytest.approx(expected.max(), abs=0.1)


def test_a_large_bundle_is_not_copied_and_may_be_overwritten_as_it_serves(bundle, tmp_path):
    photo = (product.CHECKOUT / "docs/example.png").read_bytes()
    served, scratch = tmp_path / "served", tmp_path / "scratch"
    scratch.mkdir()
    product.run("import", bundle, "--stills", "tubelet", "--out", served)
    with product.serve("--model", served, JAVA_OPTS=f"-Djava.io.tmpdir={scratch}") as service:
        before = service.array("/embed", [photo])
        assert not list(scratch.rglob("*.safetensors"))
        for name in ("weights.safetensors", "graphs.data"):
            (served / name).write_bytes(b"")
        assert np.array_equal(service.array("/embed", [photo]), before)
