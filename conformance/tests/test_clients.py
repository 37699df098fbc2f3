"""Other people's clients, unchanged."""

import base64

import numpy as np
import openai
import pytest
import requests
from huggingface_hub import InferenceClient

from harness import clips, product
from harness.pictures import encode, picture

KEY = "a-key-for-this-test"
HEADERS = {"Authorization": f"Bearer {KEY}"}
PHOTOS = [encode(picture(seed)) for seed in range(2)]


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    with product.serve("--api-key", KEY, "--data-dir", folder, **product.BRIEF) as service:
        yield service


def direct(service, route, file):
    return requests.post(service.url + route, data=file, headers=HEADERS).json()


def uri(file, kind="image/png"):
    return f"data:{kind};base64,{base64.b64encode(file).decode()}"


@pytest.mark.parametrize("options", [{}, {"encoding_format": "float", "dimensions": 128, "user": "me"}])
def test_openai_embeds_images_and_video(service, options):
    clip = clips.encode(clips.panning(8, 1))
    client = openai.OpenAI(base_url=service.url + "/v1", api_key=KEY)
    reply = client.embeddings.create(model="starter-mri", input=[*map(uri, PHOTOS), uri(clip, "video/mp4")], **options)
    expected = [direct(service, "/embed?model=starter-mri", file)[0] for file in [*PHOTOS, clip]]
    assert np.allclose([each.embedding for each in reply.data], expected, atol=1e-5)
    assert ([each.index for each in reply.data], reply.model) == ([0, 1, 2], "starter-mri")
    assert reply.usage.total_tokens == (2 + 8) * 64  # Patches of two pictures and eight frames.


def test_openai_lists_models_and_raises_its_own_errors(service):
    client = openai.OpenAI(base_url=service.url + "/v1", api_key=KEY)
    assert [model.id for model in client.models.list()][:2] == ["starter-photos", "starter-mri"]
    assert client.models.retrieve("starter-mri").owned_by == "jepa4j"
    with pytest.raises(openai.AuthenticationError) as refusal:
        client.with_options(api_key="wrong").models.list()
    assert (refusal.value.code, refusal.value.type) == ("unauthorized", "invalid_request_error")
    with pytest.raises(openai.NotFoundError, match="starter-photos"):
        client.embeddings.create(model="text-embedding-3-small", input=uri(PHOTOS[0]))
    with pytest.raises(openai.UnprocessableEntityError, match=r"input\[1\]: .* takes image inputs, not text"):
        client.embeddings.create(model="starter-photos", input=[uri(PHOTOS[0]), "Some words."])
    with pytest.raises(openai.UnprocessableEntityError, match="cannot be shortened"):
        client.embeddings.create(model="starter-photos", input=uri(PHOTOS[0]), dimensions=8)


def test_hugging_face_classifies_and_segments(service):
    classifier = InferenceClient(service.url + "/classify", api_key=KEY)
    expected = [each["label"] for each in direct(service, "/classify", PHOTOS[0])]
    assert [each.label for each in classifier.image_classification(PHOTOS[0])] == expected
    assert [each.label for each in classifier.image_classification(PHOTOS[0], top_k=2)] == expected[:2]

    segmenter = InferenceClient(service.url + "/segment", api_key=KEY)
    areas = {each["label"]: each["area"] for each in direct(service, "/segment", PHOTOS[0])}
    for options in ({}, {"subtask": "semantic", "threshold": 0.5}):
        segments = segmenter.image_segmentation(PHOTOS[0], **options)
        assert {each.label: np.count_nonzero(each.mask) for each in segments} == areas
        assert segments[0].mask.size == picture(0).size
