"""Masks as other tools read them, and the served score against `evaluate`'s."""

import json
import shutil
from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from pycocotools import mask as coco

from harness import product, scores
from harness.pictures import encode


@pytest.fixture(scope="module")
def streets(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("streets")
    shutil.copy(data / "camvid/class_dict.csv", folder)
    for kind in ("images", "masks", "masks_index"):
        (folder / "split" / kind).mkdir(parents=True)
        for file in sorted((data / "camvid/train" / kind).iterdir())[::8]:
            shutil.copy(file, folder / "split" / kind)
    for kind in ("masks", "masks_index"):
        options = ["--train", folder / "split", "--masks", kind, "--set=training.steps=60", "--set=head.copies=2"]
        product.run("fit", "segment", "--model", product.STARTER, "--out", folder / kind, *options)
    return folder


@pytest.fixture(scope="module")
def service(streets):
    with product.serve("--model", streets / "masks") as running:
        yield running


def classes(service, content):
    return np.asarray(Image.open(BytesIO(service.post("/segment", [content], format="png").content)))


def test_colour_masks_and_index_masks_train_the_same_head(streets):
    colour, index = ((streets / kind / "weights.safetensors").read_bytes() for kind in ("masks", "masks_index"))
    assert colour == index


def test_pycocotools_decodes_our_run_lengths_to_the_pixels_of_our_png(streets, service):
    content = next((streets / "split/images").iterdir()).read_bytes()
    expected = classes(service, content)
    labels = scores.labels(service, "segment")
    segments = service.post("/segment", [content], format="rle").json()
    assert len(segments) == len(np.unique(expected)) > 2
    for segment in segments:
        assert (coco.decode(segment["mask"]) == (expected == labels.index(segment["label"]))).all()
        left, top, width, height = coco.toBbox(segment["mask"])
        assert segment["box"] == {"xmin": left, "ymin": top, "xmax": left + width, "ymax": top + height}
        assert segment["area"] == coco.area(segment["mask"])


def test_a_rotated_photo_gets_the_mask_of_its_upright_self(streets, service):
    upright = Image.open(next((streets / "split/images").iterdir()))
    exif = Image.Exif()
    exif[0x112] = 6
    ours = classes(service, encode(upright.transpose(Image.Transpose.ROTATE_90), exif=exif))
    assert ours.shape == (360, 480)
    assert (ours == classes(service, encode(upright))).all()


def test_the_served_model_scores_what_evaluate_says(streets, service):
    said = json.loads(product.run("evaluate", "--model", streets / "masks", "--test", streets / "split", "--json"))
    served = scores.mean_iou(service, streets / "split", "masks_index")
    assert served == pytest.approx(said["heads"]["segment"]["scores"]["miou"], abs=1e-6)
