"""Recall, latency, load time and memory of the embedded store over HTTP, with hnswlib beside it in the same run.

    python -m benchmarks.search IMAGES --copies 1|10

The vectors are starter-photos' embeddings of the images. Further copies are of shifted, mirrored and relit images.
Queries are further such copies, so none is in the collection.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable, Sequence
from http.client import HTTPConnection
from pathlib import Path

import hnswlib
import numpy as np
import onnxruntime
import orjson
import psutil
from numpy.typing import NDArray
from PIL import Image

from harness import product
from harness.collection import Collection
from harness.product import Floats

K = 10
QUERIES = 1000
WARM_UP = 6000
PEER_WARM_UP = 50
BATCH = 1000
GROUPS = 100
MEAN, STD = np.array([0.485, 0.456, 0.406], np.float32), np.array([0.229, 0.224, 0.225], np.float32)

Search = Callable[[Floats, int | None], Sequence[int]]


def embed(pixels: NDArray[np.uint8], seed: int) -> Floats:
    """Seed 0 leaves the images as they are."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = len(os.sched_getaffinity(0))
    session = onnxruntime.InferenceSession(product.STARTER / "encoder.onnx", options)
    random, parts = np.random.default_rng(seed), []
    for start in range(0, len(pixels), 50):
        batch = pixels[start : start + 50].astype(np.float32) / 255
        if seed:
            top, left = random.integers(0, 9, 2)
            batch = np.pad(batch, ((0, 0), (4, 4), (4, 4), (0, 0)), "reflect")[:, top : top + 32, left : left + 32]
            batch = (batch[:, :, :: random.choice([1, -1])] * float(random.uniform(0.7, 1.3))).clip(0, 1)
        parts.append(session.run(["mean"], {"input": ((batch - MEAN) / STD).transpose(0, 3, 1, 2)})[0])
    vectors = np.concatenate(parts)
    unit: Floats = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return unit


def measure(name: str, search: Search, vectors: Floats, queries: Floats, warm_up: int) -> None:
    for filtered in (False, True):
        for n in range(warm_up):
            search(vectors[n], n % GROUPS if filtered else None)
        groups = [n % GROUPS if filtered else None for n in range(len(queries))]
        found, milliseconds = [], []
        for query, group in zip(queries, groups, strict=True):
            start = time.perf_counter()
            found.append(search(query, group))
            milliseconds.append(1000 * (time.perf_counter() - start))
        hits = 0
        everything = (row for part in np.split(queries, 10) for row in part @ vectors.T)
        for row, query, group, answer in zip(everything, queries, groups, found, strict=True):
            cosines = row if group is None else row[group::GROUPS]
            hits += int((vectors[list(answer)] @ query >= np.partition(cosines, -K)[-K] - 1e-6).sum())
        p50, p99 = np.percentile(milliseconds, [50, 99])
        kind = "a filter that keeps 1%" if filtered else "no filter"
        print(
            f"{name}, {kind}: recall@{K} {hits / K / len(queries):.3f}, p50 {p50:.2f} ms, p99 {p99:.2f} ms", flush=True
        )


def ours(vectors: Floats, queries: Floats) -> None:
    with tempfile.TemporaryDirectory() as folder, product.serve("--data-dir", folder, JAVA_OPTS="-Xmx1g") as service:
        Collection(service, "benchmark").create(dimension=vectors.shape[1])
        process = psutil.Process(service.process.pid)

        # http.client, since requests alone spends over a millisecond on each call.
        connection = HTTPConnection(service.url.removeprefix("http://"))

        def post(rest: str, body: object) -> list[dict[str, str]]:
            content = orjson.dumps(body, option=orjson.OPT_SERIALIZE_NUMPY)
            connection.request("POST", "/collections/benchmark" + rest, content)
            reply = connection.getresponse()
            if reply.status != 200:
                raise RuntimeError(reply.read())
            return list(orjson.loads(reply.read()))

        start = time.perf_counter()
        for first in range(0, len(vectors), BATCH):
            numbers = range(first, min(len(vectors), first + BATCH))
            post(
                "/items",
                {"items": [{"id": n, "vector": vectors[n], "metadata": {"group": n % GROUPS}} for n in numbers]},
            )
        loaded = time.perf_counter() - start
        while process.cpu_percent(2) > 10:  # Merges go on in the background.
            pass
        connection.close()  # It has been idle; the next request opens it again.
        print(f"jepa4j: loaded in {loaded:.0f} s, merged after {time.perf_counter() - start:.0f} s", flush=True)

        def search(query: Floats, group: int | None) -> list[int]:
            body = {"vector": query, "k": K, "filter": None if group is None else {"group": group}}
            return [int(hit["id"]) for hit in post("/search", body)]

        measure("jepa4j over HTTP", search, vectors, queries, WARM_UP)
        disk = sum(file.stat().st_size for file in Path(folder).rglob("*"))
        print(
            f"jepa4j: {process.memory_info().rss / 1e6:.0f} MB resident with mapped files, {disk / 1e6:.0f} MB on disk"
        )


def peer(vectors: Floats, queries: Floats) -> None:
    before, start = psutil.Process().memory_info().rss, time.perf_counter()
    index = hnswlib.Index("ip", vectors.shape[1])
    index.init_index(len(vectors), M=16, ef_construction=100)
    index.add_items(vectors, num_threads=len(os.sched_getaffinity(0)))
    index.set_ef(100)
    grown = psutil.Process().memory_info().rss - before
    print(
        f"hnswlib: loaded in {time.perf_counter() - start:.0f} s, {grown / 1e6:.0f} MB more resident, nothing on disk"
    )

    def search(query: Floats, group: int | None) -> list[int]:
        passes = None if group is None else lambda n: n % GROUPS == group
        return list(index.knn_query(query, K, num_threads=1, filter=passes)[0][0])

    measure("hnswlib in process", search, vectors, queries, PEER_WARM_UP)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("images", type=Path)
    parser.add_argument("--copies", type=int, default=1)
    arguments = parser.parse_args()
    files = sorted(arguments.images.rglob("*.jpg"))
    images = np.stack([np.asarray(Image.open(file).convert("RGB").resize((32, 32))) for file in files])
    np.random.default_rng(0).shuffle(images)
    collected = np.concatenate([embed(images, copy) for copy in range(arguments.copies)])
    asked = embed(images[:QUERIES], arguments.copies)
    print(f"{len(collected):,} vectors of {collected.shape[1]} dimensions", flush=True)
    ours(collected, asked)
    peer(collected, asked)
