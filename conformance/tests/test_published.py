"""Two real models from the hub, from image file to vector, in every precision. `-s` prints the figures."""

import onnx
import pytest
import torch
import transformers
from numpy.testing import assert_allclose
from PIL import Image

from harness import oracles, product

VIT = "google/vit-base-patch16-224"
DINO = "facebook/dinov2-small"


@pytest.fixture(scope="module")
def photos(request, data):
    files = sorted((data / "flowers/test").rglob("*.jpg"))
    assert len(files) == 120
    return files if request.config.getoption("--all-photos") else files[::6]


@pytest.fixture(scope="module", params=[DINO, VIT])
def served(request, data, photos, tmp_path_factory):
    """Our own client fetches the model, and `transformers` then reads it from the cache that they share."""
    name, folder = request.param, tmp_path_factory.mktemp("published")
    for precision in ("fp16", "int8"):
        product.run(
            "export", name, "--out", folder / precision, "--precision", precision, "--calibrate", data / "flowers/train"
        )
    with product.serve("--model", name, "--model", folder / "fp16", "--model", folder / "int8") as service:
        contents = [path.read_bytes() for path in photos]
        yield (
            name,
            folder,
            service,
            {model: service.array("/embed", contents, model=model) for model in (name, "fp16", "int8")},
        )


def pixels_of(name, photos):
    processor = transformers.AutoImageProcessor.from_pretrained(name, local_files_only=True, use_fast=False)
    return processor([Image.open(path).convert("RGB") for path in photos], return_tensors="pt").pixel_values


def test_vectors_and_labels_match_transformers(served, photos):
    name, _, service, vectors = served
    kind = transformers.AutoModelForImageClassification if name == VIT else transformers.AutoModel
    model = kind.from_pretrained(name, local_files_only=True)
    with torch.no_grad():
        expected = torch.cat(
            [model.base_model(part).last_hidden_state[:, 0] for part in pixels_of(name, photos).split(8)]
        )
        least = product.cosines(vectors[name], expected.numpy()).min()
        print(f"{name}: least cosine with transformers {least:.6f}")
        assert least >= 0.999
        if name == VIT:
            ours = service.post("/classify", [path.read_bytes() for path in photos], top_k=1).json()
            theirs = [model.config.id2label[index] for index in model.classifier(expected).argmax(1).tolist()]
            assert [labels[0]["label"] for labels in ours] == theirs


@pytest.mark.parametrize("precision", ["fp16", "int8"])
def test_reduced_precisions_stay_close_and_ignore_their_batch_mates(served, photos, precision):
    name, folder, service, vectors = served
    cosines = product.cosines(vectors[precision], vectors[name])
    print(f"{name} in {precision}: cosine with fp32, mean {cosines.mean():.5f}, least {cosines.min():.5f}")
    assert cosines.mean() >= 0.99 and cosines.min() >= 0.97
    for index in (3, 11, 19):
        alone = service.array("/embed", [photos[index].read_bytes()], model=precision)[0]
        assert_allclose(alone, vectors[precision][index], atol=1e-5)

    graph = folder / precision / "encoder.onnx"
    onnx.checker.check_model(graph, full_check=True)
    in_python = oracles.run_graph(graph, "cls", input=pixels_of(name, photos[:4]))
    # Pixels that differ in their last bit can round to another int8 level.
    assert product.cosines(in_python, vectors[precision][:4]).min() > (0.99 if precision == "int8" else 0.9999)
