"""Two real text models from the hub, against the libraries that they come from, their clients and the console."""

import csv
import json
import subprocess

import numpy as np
import openai
import pytest
import requests
import torch
import transformers
from huggingface_hub import InferenceClient
from numpy.testing import assert_allclose
from playwright.sync_api import expect
from sentence_transformers import SentenceTransformer

from harness import oracles, product

MINILM = "sentence-transformers/all-MiniLM-L6-v2"
GPT2 = "distilbert/distilgpt2"
TEXTS = [
    "A man is playing a guitar.",
    "Crème brûlée à São Paulo, naïve Ångström, Straße, İstanbul",
    "decomposed: cafe\u0301, a ligature: \ufb01n, no\u00a0break, zero\u200bwidth",
    "東京は日本の首都です。 北京欢迎你 서울 𠮷野家",
    "Great job 👍🏽🎉 👩‍👩‍👧 🇵🇹",
    "مرحبا بالعالم, Привет, мир! नमस्ते",
    "  tabs\tand\nlines, a NUL \0 and [SEP] <b>markup</b> ",
    "x",
]
PROMPTS = ["The capital of France is", "Once upon a time, in São Paulo 🎉, there", "def add(a, b):\n    return"]
HTML = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """Our own client fetches the models, and the libraries then read them from the cache that they share."""
    folder = tmp_path_factory.mktemp("text")
    product.run("export", MINILM, "--out", folder / "int8", "--precision", "int8")
    models = product.models(photos=product.STARTER, minilm=MINILM, int8=folder / "int8", gpt2=GPT2)
    with product.serve(*models, "--data-dir", folder / "data") as running:
        yield running


@pytest.fixture(scope="module")
def reference(service):
    return SentenceTransformer(MINILM, device="cpu")


def post(service, route, **body):
    return requests.post(service.url + route, json=body, timeout=120)


def embed(service, inputs, **options):
    return np.array(post(service, "/embed", inputs=inputs, **options).json(), dtype=np.float32)


@pytest.mark.parametrize(("model", "least"), [("minilm", 0.99999), ("int8", 0.99)])
def test_minilm_matches_sentence_transformers_whatever_it_is_batched_with(service, reference, data, model, least):
    with (data / "ag_news/test.csv").open() as file:
        news = [f"{title}. {story}" for _, title, story in csv.reader(file)][-32:]
    texts = TEXTS + news
    vectors = embed(service, texts, model=model)
    cosines = product.cosines(vectors, reference.encode(texts))
    print(f"{model}: cosine with sentence-transformers, mean {cosines.mean():.6f}, least {cosines.min():.6f}")
    assert cosines.min() >= least
    assert_allclose([embed(service, text, model=model)[0] for text in texts], vectors, atol=1e-5)


def test_a_long_text_is_refused_or_cut_where_sentence_transformers_cuts_it(service, reference):
    fitting, long = "word " * 254, "Rain fell on Lisbon all night. " * 20 + "The match ended in a draw. " * 30
    assert "X-Truncated" not in post(service, "/embed", inputs=fitting, truncate=True).headers
    assert "257 tokens, and the limit is 256" in post(service, "/embed", inputs=fitting + "more").json()["error"]
    reply = post(service, "/embed", inputs=["short", long], truncate=True)
    assert reply.headers["X-Truncated"] == "1"
    assert_allclose(reply.json()[1], reference.encode(long), atol=1e-5)


def test_distilgpt2_gives_the_greedy_tokens_of_transformers(service):
    tokenizer = transformers.AutoTokenizer.from_pretrained(GPT2)
    model = transformers.AutoModelForCausalLM.from_pretrained(GPT2)
    replies = post(service, "/generate", inputs=PROMPTS, max_new_tokens=24).json()
    for prompt, reply in zip(PROMPTS, replies, strict=True):
        given = tokenizer(prompt, return_tensors="pt")
        found = model.generate(**given, max_new_tokens=24, do_sample=False)[0, given.input_ids.shape[1] :]
        assert reply["token_ids"] == [token for token in found.tolist() if token != tokenizer.eos_token_id]
        assert reply["generated_text"] == tokenizer.decode(found, skip_special_tokens=True)


def test_the_openai_sdk_sends_texts_and_tokens(service, reference):
    client = openai.OpenAI(base_url=service.url + "/v1", api_key="unused")
    tokens = reference.tokenizer(TEXTS).input_ids
    expected = reference.encode(TEXTS)
    for given, count in [(TEXTS, len(TEXTS)), (tokens, len(TEXTS)), (TEXTS[0], 1), (tokens[0][1:-1], 1)]:
        reply = client.embeddings.create(model="minilm", input=given)
        assert_allclose([each.embedding for each in reply.data], expected[:count], atol=1e-5)
        assert reply.usage.prompt_tokens == sum(map(len, tokens[:count]))
    with pytest.raises(openai.BadRequestError, match="check_embedding_ctx_length"):
        client.embeddings.create(model="minilm", input=[[100257]])


def test_hugging_faces_client_and_teis_shapes(service, reference):
    expected = reference.encode(TEXTS)
    found = InferenceClient(service.url + "/embed").feature_extraction(
        TEXTS[1], normalize=True, truncate=True, truncation_direction="Right"
    )
    assert_allclose(found, expected[1:2], atol=1e-5)
    scores = InferenceClient(service.url + "/similarity").sentence_similarity(TEXTS[0], TEXTS[1:])
    assert_allclose(scores, expected[1:] @ expected[0], atol=1e-5)
    tokens = post(service, "/embed_all", inputs=TEXTS[:2], truncate=False, prompt_name=None).json()
    for ours, theirs in zip(tokens, reference.encode(TEXTS[:2], output_value="token_embeddings"), strict=True):
        assert_allclose(ours, theirs, atol=1e-4)
    text = InferenceClient(service.url + "/generate").text_generation(PROMPTS[0], max_new_tokens=3)
    assert text == post(service, "/generate", inputs=PROMPTS[0], max_new_tokens=3).json()[0]["generated_text"]


def test_a_folder_that_sentence_transformers_saves_keeps_its_pooling_and_length(reference, tmp_path):
    shape = {"hidden_size": 32, "num_hidden_layers": 1, "num_attention_heads": 2, "intermediate_size": 64}
    model = transformers.BertModel(transformers.BertConfig(**shape))
    oracles.perturb(model)
    model.save_pretrained(tmp_path / "plain")
    reference.tokenizer.save_pretrained(tmp_path / "plain")
    saved = SentenceTransformer(str(tmp_path / "plain"), device="cpu")
    saved[1] = type(saved[1])(32, pooling_mode="cls")
    saved.max_seq_length = 20
    saved.save(str(tmp_path / "saved"), create_model_card=False)

    product.run("import", tmp_path / "saved", "--out", tmp_path / "out", **product.BRIEF)
    manifest = json.loads((tmp_path / "out/manifest.json").read_text())
    assert (manifest["architecture"]["encoder"]["offers"][0], manifest["preprocessing"]["max_tokens"]) == ("cls", 20)
    tokens = torch.tensor(reference.tokenizer(TEXTS[:1]).input_ids, dtype=torch.float32)
    found = oracles.run_graph(tmp_path / "out/encoder.onnx", "cls", input=tokens)
    assert_allclose(found, saved.encode(TEXTS[:1]), atol=1e-4)


def submit(scope, label, words, button):
    scope.get_by_label(label, exact=True).fill(words)
    scope.get_by_role("button", name=button, exact=True).click()


def test_the_console_compares_a_pasted_text_and_its_curl_line_repeats_that(console, service, tmp_path):
    source = f"{{The cat}} sat;type=x on {HTML} 'a' $(touch made)"
    candidates = ["@Shares fell", f"A cat sat on {HTML}"]
    console.open(model="photos")
    console.paste_text(source)
    expect(console.page.get_by_label("Model", exact=True)).to_have_value("minilm")
    submit(console.card("Similarity"), "Texts to compare with, one a line", "\n\n".join(candidates), "Compare")
    scores = post(service, "/similarity", inputs={"source": source, "candidates": candidates}).json()
    card = console.card("Similarity")
    expect(card.get_by_role("listitem")).to_have_text([f"{candidates[i]}{scores[i]:.3f}" for i in (1, 0)])
    line = card.locator(".receipt pre").text_content()
    shell = subprocess.run(["sh", "-ec", line], cwd=tmp_path, capture_output=True, check=True)
    assert_allclose(json.loads(shell.stdout), scores, atol=1e-5)
    assert not list(tmp_path.iterdir())

    submit(console.page, "Text", "word " * 300, "Inspect")
    expect(console.card("Embedding")).to_contain_text("1 input cut short")


def test_the_console_generates_on_a_phone(console, service):
    console.page.set_viewport_size({"width": 320, "height": 640})
    console.open(model="minilm")
    submit(console.page, "Text", PROMPTS[0], "Inspect")
    console.card("Generation").get_by_role("button", name="Switch to gpt2").click()
    submit(console.page.get_by_role("region", name="Generation"), "New tokens", "5", "Generate")
    expected = post(service, "/generate", inputs=PROMPTS[0], max_new_tokens=5).json()[0]["generated_text"]
    expect(console.card("Generation")).to_contain_text("5 tokens")
    assert console.card("Generation").locator("output").text_content() == expected
    assert console.page.evaluate("document.documentElement.scrollWidth") == 320


def test_the_console_collects_lines_and_files_and_searches_them_by_a_text(console, service, tmp_path):
    lines = ["Shares fell on Monday", f"A kitten sleeps {HTML}", "The striker scored twice"]
    console.open("collections", model="minilm")
    submit(console.page, "Or texts, one a line", "\n".join(lines * 2), "Add the lines")
    console.page.get_by_role("button", name="Make the collection").click()
    expect(console.card("Add files")).to_contain_text("Added 3 of 3 lines to lines.")
    submit(console.card("Search"), "Search by a text", "a cat", "Search")
    expect(console.card("Search").get_by_role("listitem").first).to_contain_text(lines[1])
    expect(console.card("Search")).to_contain_text("The nearest to the text")
    console.card("Search").get_by_role("button", name=lines[0]).click()
    expect(console.card("Search").get_by_role("listitem").first).to_have_text(lines[0] + "1.000")

    (tmp_path / "notes").mkdir()
    (tmp_path / "notes/wide.txt").write_text("Crème brûlée", encoding="utf-16")
    (tmp_path / "notes/long.txt").write_text("word " * 300)
    console.drop(tmp_path / "notes")
    console.page.get_by_role("button", name="Make the collection").click()
    expect(console.card("Add files")).to_contain_text("1 input cut short")
    best = post(service, "/collections/notes/search", input="Crème brûlée").json()[0]
    assert (best["id"], best["score"]) == ("wide.txt", pytest.approx(1, abs=1e-5))
