"""Single cells: files that the real anndata writes, /perturb, and the console."""

import gzip
import json

import anndata
import numpy as np
import onnxruntime
import pandas as pd
import pytest
import requests
from playwright.sync_api import expect
from scipy import io, sparse

from harness import browser, product

GENES = ["STAT1", "JAK2", "<b>CD74</b>", *(f"G{index}" for index in range(9))]
LABELS = np.resize(["non-targeting", "STAT1", "SMAD4"], 120)
COUNTS = np.random.default_rng(0).poisson(np.where(np.outer(LABELS == "STAT1", np.arange(12) < 3), 0.2, 4))
CELL = dict(zip(GENES, COUNTS[0].tolist(), strict=True))


def screen(matrix, genes=GENES, **parts):
    obs = pd.DataFrame(
        {"perturbation": pd.Categorical(LABELS), "donor": "only one"},
        index=[f"c{index}" for index in range(len(LABELS))],
    )
    return anndata.AnnData(matrix, obs=obs, var=pd.DataFrame(index=genes), **parts)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cells")
    screen(sparse.csr_matrix(COUNTS.astype(np.float32))).write_h5ad(folder / "screen.h5ad")
    product.run(
        "pretrain",
        "--data",
        folder / "screen.h5ad",
        "--out",
        folder / "run",
        "--set=training.steps=100",
        **product.BRIEF,
    )
    return folder / "run" / "model"


@pytest.fixture(scope="module")
def expected(model):
    """The documented preprocessing in NumPy, and the encoder in stock ONNX Runtime."""
    preprocessing = json.loads((model / "manifest.json").read_text())["preprocessing"]
    counts = COUNTS[:, [GENES.index(gene) for gene in preprocessing["genes"]]]
    inputs = np.log1p(counts / counts.sum(1, keepdims=True) * preprocessing["total"]).astype(np.float32)
    (vectors,) = onnxruntime.InferenceSession(model / "encoder.onnx").run(["mean"], {"input": inputs})
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


@pytest.fixture(scope="module")
def service(model):
    with product.serve(*product.models(photos=product.STARTER, cells=model), **product.BRIEF) as running:
        yield running


def scaled_beside_raw():
    cells = screen(sparse.csr_matrix(COUNTS))
    cells.raw = cells.copy()
    cells.X = COUNTS - 4.0
    return cells


FORMS = {
    "csr": (lambda: screen(sparse.csr_matrix(COUNTS.astype(np.uint16))), None),
    "csc, genes reversed": (lambda: screen(sparse.csc_matrix(COUNTS[:, ::-1]), GENES[::-1]), "gzip"),
    "dense, log1p": (lambda: screen(np.log1p(COUNTS / COUNTS.sum(1, keepdims=True) * 1e4)), "lzf"),
    "a dense layer of counts": (lambda: screen(COUNTS - 4.0, layers={"counts": COUNTS.astype(np.int32)}), None),
    "raw": (scaled_beside_raw, "gzip"),
}


@pytest.mark.parametrize("form", FORMS)
def test_what_anndata_writes_is_read(model, expected, form, tmp_path):
    make, compression = FORMS[form]
    make().write_h5ad(tmp_path / "cells.h5ad", compression=compression)
    product.run("embed", "--model", model, tmp_path / "cells.h5ad", "--out", tmp_path / "out.npy", **product.BRIEF)
    np.testing.assert_allclose(np.load(tmp_path / "out.npy"), expected, atol=1e-5)


def test_a_10x_folder_gives_the_same(model, expected, tmp_path):
    with gzip.open(tmp_path / "matrix.mtx.gz", "wb") as matrix:
        io.mmwrite(matrix, sparse.coo_matrix(COUNTS.T))
    (tmp_path / "features.tsv").write_text("".join(f"E{gene}\t{gene}\tGene Expression\n" for gene in GENES))
    (tmp_path / "barcodes.tsv").write_text("".join(f"c{index}\n" for index in range(len(LABELS))))
    product.run("embed", "--model", model, tmp_path, "--out", tmp_path / "out.npy", **product.BRIEF)
    np.testing.assert_allclose(np.load(tmp_path / "out.npy"), expected, atol=1e-5)


def perturb(service, cell=CELL, **perturbation):
    return requests.post(
        service.url + "/perturb", json={"inputs": {"expression": cell}, "perturbation": perturbation}, timeout=60
    )


def test_a_knockout_moves_its_genes(service, expected):
    (answer,) = perturb(service, genes=["stat1"], type="knockout", dose=1).json()
    assert set(list(answer["change"])[:3]) == set(GENES[:3])
    assert all(answer["change"][gene] < -0.5 for gene in GENES[:3])
    assert answer["missing_genes"] == answer["unseen"] == []

    controls = [dict(zip(GENES, row.tolist(), strict=True)) for row in COUNTS[LABELS == "non-targeting"]]
    predicted = np.mean([perturb(service, cell, genes=["STAT1"]).json()[0]["embedding"] for cell in controls], 0)
    before, after = (expected[label == LABELS].mean(0) for label in ("non-targeting", "STAT1"))
    assert product.cosines(predicted - before, after - before) > 0.7


def test_an_untrained_type_or_gene_is_named(service):
    (answer,) = perturb(service, genes=["STAT1", "G1"], type="overexpression").json()
    assert answer["unseen"] == ["G1", "overexpression"]
    assert answer["change"]["JAK2"] > 0


def test_missing_genes_are_reported(service, expected):
    fewer = {gene: count for gene, count in CELL.items() if gene != "G0"}
    reply = requests.post(
        service.url + "/embed", json={"inputs": [{"expression": CELL}, {"expression": fewer}]}, timeout=60
    )
    np.testing.assert_allclose(reply.json()[0], expected[0], atol=1e-5)
    assert reply.headers["X-Missing-Genes"] == "0,1"
    assert perturb(service, fewer, genes=["SMAD4"]).json()[0]["missing_genes"] == ["G0"]


@pytest.mark.parametrize(
    ("cell", "perturbation", "status", "words"),
    [
        (CELL, {"genes": ["SMDA4"]}, 422, 'Did you mean "SMAD4"?'),
        (CELL, {}, 400, "names of genes"),
        (CELL, {"genes": ["JAK2"], "type": "removal"}, 400, "knockout, knockdown or overexpression"),
        (CELL, {"genes": ["JAK2"], "dose": -1}, 400, "dose"),
        ({"ENSG1": 3}, {"genes": ["JAK2"]}, 422, "none of the genes"),
        ({"JAK2": "many"}, {"genes": ["JAK2"]}, 422, "Give a number"),
    ],
)
def test_mistakes_are_named(service, cell, perturbation, status, words):
    reply = perturb(service, cell, **perturbation)
    assert reply.status_code == status
    assert words in reply.json()["error"]


def test_the_console_shows_the_genes_that_move_most(service, tmp_path):
    (tmp_path / "cell.json").write_text(json.dumps(CELL))
    with browser.chromium() as chromium, browser.tab(chromium, service.url) as console:
        console.open(model="cells")
        console.pick("Choose a file", tmp_path / "cell.json")
        card = console.card("Perturbation")
        card.get_by_label("Genes", exact=True).fill("STAT1")
        card.get_by_role("button", name="Perturb").click()
        change = perturb(service, genes=["STAT1"]).json()[0]["change"]
        expect(card.locator(".bars li span:first-child")).to_have_text(list(change))
        expect(console.card("Embedding")).to_contain_text("64 numbers")
