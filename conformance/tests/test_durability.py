"""The embedded store under kills, a full disk and a second process, and the commands that fill it."""

import itertools
import json
import random
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import requests
from numpy.testing import assert_allclose

from harness import product
from harness.collection import Collection, at
from harness.pictures import folder_of, picture

QUICK = product.BRIEF | {"JEPA4J_MODEL": str(product.STARTER)}


def write_until_killed(service, writer, allowed, acknowledged):
    """`allowed` has the versions that each id may be found in, None for absent. One in flight may go either way."""
    collection, chance = Collection(service, "c"), random.Random(writer)
    with suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
        for step in itertools.count():
            key = f"{writer[1]}-{chance.randrange(30)}"
            version = None if chance.random() < 0.3 else f"{writer}-{step}"
            allowed.setdefault(key, {None}).add(version)
            if version is None:
                assert collection.send("DELETE", at(key)).status_code in (200, 404)
            else:
                collection.upsert({"id": key, "vector": [1, step], "metadata": {"version": version}})
            allowed[key] = {version}
            acknowledged.append(key)


def test_twenty_kills_lose_no_acknowledged_write_and_undo_no_delete(tmp_path):
    allowed, chance = {}, random.Random(0)
    for round_ in range(21):
        with product.serve("--data-dir", tmp_path, **QUICK) as service, ThreadPoolExecutor(4) as pool:
            found = {
                item["id"]: item["metadata"]["version"] for item in Collection(service, "c").create(dimension=2).items()
            }
            assert found.keys() <= allowed.keys()
            assert {key: found.get(key) for key, versions in allowed.items() if found.get(key) not in versions} == {}
            allowed, acknowledged = {key: {found.get(key)} for key in allowed}, []
            if round_ < 20:
                writers = [
                    pool.submit(write_until_killed, service, f"w{n}r{round_}", allowed, acknowledged) for n in range(4)
                ]
                while len(acknowledged) < 30 and not any(writer.done() for writer in writers):
                    time.sleep(0.01)
                time.sleep(chance.random() / 3)
                service.process.kill()
                assert [writer.result() for writer in writers] == [None] * 4
    assert len(found) > 50


@pytest.fixture
def small_disk(tmp_path):
    mount = subprocess.run(["mount", "-t", "tmpfs", "-o", "size=3m", "tmpfs", tmp_path], capture_output=True, text=True)
    if mount.returncode != 0:
        pytest.skip(f"a small disk cannot be mounted: {mount.stderr}")
    yield tmp_path
    subprocess.run(["umount", tmp_path], check=True)


def test_a_full_disk_is_an_error_that_leaves_the_collection_whole(small_disk):
    (small_disk / "ballast").write_bytes(bytes(2_000_000))
    vectors = np.random.default_rng(0).normal(size=(100, 512)).tolist()
    with product.serve("--data-dir", small_disk, **QUICK) as service:
        collection = Collection(service, "c").create(dimension=512)
        for batch in range(20):
            items = [{"id": f"{batch}-{i}", "vector": vector} for i, vector in enumerate(vectors)]
            if not (reply := collection.send("POST", "/items", json={"items": items})).ok:
                break
        assert reply.status_code == 503 and "No space left" in reply.json()["error"]
        assert len(list(collection.items())) == 100 * batch > 0
        (small_disk / "ballast").unlink()
        collection.upsert(*items)
        assert len(collection.search(id="0-0", k=1000)) == 100 * (batch + 1)


def test_a_backup_restores_elsewhere_and_a_second_process_is_refused(tmp_path):
    with product.serve("--data-dir", tmp_path / "live", **QUICK) as service:
        collection = Collection(service, "c").create(dimension=2)
        collection.upsert({"id": "kept", "vector": [1, 0]})
        backup = Path(collection.call("POST", "/backup")["folder"])
        collection.upsert({"id": "later", "vector": [0, 1]})
        assert "another process keeps its collections here" in product.refusal(
            "serve", "--port=0", "--data-dir", tmp_path / "live"
        )
    shutil.copytree(backup, tmp_path / "new/collections/restored")
    with product.serve("--data-dir", tmp_path / "new", **QUICK) as service:
        assert [item["id"] for item in Collection(service, "restored").items()] == ["kept"]


def test_embed_and_index_agree_skip_bad_files_and_continue(tmp_path):
    photos = folder_of(tmp_path / "photos/a b", 9).parent
    (photos / "broken.jpg").write_bytes(b"\xff\xd8\xff")
    for name in ("out.npy", "out.jsonl"):
        product.run("embed", "--model", product.STARTER, photos, "--out", tmp_path / name)
    ids, array = (tmp_path / "out.ids.txt").read_text().splitlines(), np.load(tmp_path / "out.npy")
    assert ids == [f"a b/é {n}.jpg" for n in range(9)]
    lines = [json.loads(line) for line in (tmp_path / "out.jsonl").open()]
    assert [line["id"] for line in lines] == ids
    assert_allclose([line["vector"] for line in lines], array, atol=1e-6)

    with product.serve("--data-dir", tmp_path / "data") as service:
        index = ["index", photos, "--collection=mine", "--url", service.url]
        assert product.run(*index) == "9 added, 0 unchanged, 1 skipped\n"
        assert_allclose([item["vector"] for item in Collection(service, "mine").items()], array, atol=1e-5)
        picture(99).save(photos / "new.png")
        picture(98).save(photos / ids[0])
        assert product.run(*index) == "2 added, 8 unchanged, 1 skipped\n"
    assert "does not answer" in product.refusal(*index)
