"""`serve --precision`: one flag, one conversion, and another for each bundle that is swapped in."""

import shutil

import requests

from harness import product
from harness.pictures import encode, picture
from harness.watching import eventually


def test_a_bundle_is_converted_once_and_again_when_it_is_replaced(tmp_path):
    served = shutil.copytree(product.STARTER, tmp_path / "served")
    flags = [f"--model=own={served}", "--precision=int8", "--reload-seconds=0.2"]
    variables = product.BRIEF | {"JEPA4J_CACHE": str(tmp_path / "cache")}

    def listed(service):
        return requests.get(service.url + "/models", timeout=60).json()[0]

    with product.serve(*flags, **variables) as service:
        assert "Converting own to int8" in service.log.read_text()
        reduced = service.array("/embed", [encode(picture(1))])
    with product.serve("--model", served, **variables) as service:
        assert listed(service)["precision"] == "fp32"
        assert 0.99 < product.cosines(reduced, service.array("/embed", [encode(picture(1))]))[0] < 1
    with product.serve(*flags, **variables) as service:
        assert "Converting" not in service.log.read_text()
        served.rename(tmp_path / "old")
        shutil.copytree(product.STARTER.with_name("starter-text"), served)
        eventually(lambda: listed(service)["modality"] == "text", 60)
        assert listed(service)["precision"] == "int8"
