"""The OpenAPI document and the limits, against one service that has a model of every modality."""

import base64
import json
import subprocess

import pytest
import requests
import schemathesis

from harness import clips, product, zoo
from harness.pictures import encode, picture

CONFORMING = ["status_code", "content_type", "response_headers", "response_schema"]
CHECKS = ",".join(["not_a_server_error", *(f"{part}_conformance" for part in CONFORMING)])
TOKENS, NUMBERS, INPUTS = 24, 12_000, 1000
ITEMS = {
    "photos": {"image": base64.b64encode(encode(picture(1))).decode()},
    "mri": {"video": base64.b64encode(clips.encode(clips.panning(4, 1))).decode()},
    "text": {"text": zoo.TEXT},
    "llm": {"text": zoo.TEXT},
    "series": {"series": zoo.SERIES[:40]},
    "cells": {"expression": zoo.CELL},
    "logs": {"logs": zoo.LOG},
}
PERTURBATION = {"genes": ["STAT1"]}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zoo")
    models = product.models(photos=product.STARTER, mri=product.STARTER.with_name("starter-mri"), **zoo.BUNDLES)
    limits = [f"--max-tokens={TOKENS}", f"--max-reply-numbers={NUMBERS}", f"--max-inputs={INPUTS}"]
    with product.serve(*models, *limits, "--data-dir", folder / "data", **product.BRIEF) as service:
        yield service
        assert "ERROR" not in service.log.read_text()


@pytest.fixture
def document(service):
    return requests.get(service.url + "/q/openapi?format=json").json()


def body(route, item, **options):
    match route:
        case "/similarity":
            return {"inputs": {"source": item, "candidates": [item]}} | options
        case "/v1/embeddings":
            return {"input": item} | options
        case "/perturb":
            return {"inputs": item, "perturbation": PERTURBATION} | options
    return {"inputs": item} | options


def post(service, route, item, **options):
    return requests.post(service.url + route, json=body(route, item, **options))


def model_routes(document):
    return [route for route, methods in document["paths"].items() if "post" in methods and "{" not in route]


def test_the_documents_examples_work_in_their_order(service, document):
    tried = 0
    for path, methods in document["paths"].items():
        for method in [name for name in ("put", "post") if "requestBody" in methods.get(name, {})]:
            described = methods[method]["requestBody"]
            described = document["components"]["requestBodies"]["Inputs"] if "$ref" in described else described
            example = json.dumps(described["content"]["application/json"]["example"]).replace("starter-", "")
            reply = requests.request(method, service.url + path.format(name="photos"), data=example)
            assert reply.ok, (path, reply.text)
            tried += 1
    assert tried >= 14


def test_every_route_answers_or_refuses_every_input_for_every_model_within_the_schema(service, document):
    schema = schemathesis.openapi.from_dict(document)
    schema["/models"]["GET"].validate_response(requests.get(service.url + "/models"))
    answered = set()
    for route in model_routes(document):
        for model in ITEMS:
            for item in ITEMS.values():
                reply = post(service, route, item, model=model)
                assert reply.status_code in (200, 400, 413, 415, 422), (route, model, item, reply.text)
                schema[route]["POST"].validate_response(reply)
                if reply.ok:
                    answered.add((route, model))
    assert {route for route, _ in answered} == set(model_routes(document))
    assert {model for route, model in answered if route == "/embed"} == set(ITEMS)


@pytest.mark.parametrize("route", ["/embed", "/embed_all", "/similarity", "/v1/embeddings", "/surprise", "/generate"])
def test_a_text_at_max_tokens_is_answered_and_a_longer_one_refused_or_cut(service, route):
    model = "llm" if route == "/generate" else "text"
    framing = post(service, "/v1/embeddings", [100], model=model).json()["usage"]["total_tokens"] - 1
    fitting = [100] * (TOKENS - framing)
    assert post(service, route, fitting, model=model).status_code == 200
    refusal = post(service, route, [*fitting, 100], model=model)
    assert refusal.status_code == 413 and f"{TOKENS + 1} tokens, and the limit is {TOKENS}" in refusal.text
    assert "X-Truncated" in post(service, route, [*fitting, 100], model=model, truncate=True).headers


@pytest.mark.parametrize(
    ("option", "route", "build", "most"),
    [
        ("--max-reply-numbers", "/series", lambda steps: {"series": [[0.5, 1]] * steps}, NUMBERS // 2),
        ("--max-reply-numbers", "/forecast", lambda count: [ITEMS["series"]] * count, NUMBERS // (2 * zoo.HORIZON)),
        # A line is scored for itself and as the end of a stream.
        ("--max-reply-numbers", "/surprise", lambda lines: {"logs": zoo.LOG[:1] * lines}, NUMBERS // 2),
        ("50,000 records", "/embed", lambda lines: {"logs": zoo.LOG[:1] * lines}, 50_000),
        ("--max-inputs", "/perturb", lambda count: [ITEMS["cells"]] * count, INPUTS),
    ],
)
def test_series_logs_and_cells_meet_the_same_limits(service, option, route, build, most):
    assert post(service, route, build(most)).status_code == 200
    refusal = post(service, route, build(most + 1))
    assert refusal.status_code == 413 and option in refusal.text


def test_schemathesis_finds_no_500_and_no_reply_outside_the_schema(service, document, tmp_path):
    # Left to guess the names of models and heads, it would meet little but 404.
    parameters = document["components"]["parameters"]
    parameters["model"]["schema"]["enum"] = list(ITEMS)
    parameters["head"]["schema"]["enum"] = ["classify", "segment", "forecast"]

    document["components"]["schemas"]["Inputs"]["properties"]["model"]["enum"] = list(ITEMS)
    (tmp_path / "openapi.json").write_text(json.dumps(document))
    command = ["schemathesis", "run", "openapi.json", "--url", service.url, "--checks", CHECKS]
    options = ["--phases=examples,fuzzing", "--max-examples=15", "--seed=1"]
    result = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-6000:]
