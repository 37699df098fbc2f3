"""One contract for both stores. Brute force in NumPy is the oracle of both, so their scores are equal."""

import base64
import json
import os
import ssl
import subprocess
import threading
from datetime import UTC, datetime, timedelta, timezone
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO
from xml.etree import ElementTree

import numpy as np
import pytest
import requests
from numpy.testing import assert_allclose
from PIL import Image

from harness import product
from harness.collection import Collection, at
from harness.opensearch import OpenSearch
from harness.pictures import encode, picture

MODELS = product.models(photos=product.STARTER, mri=product.STARTER.with_name("starter-mri"))
NEW_YEAR, MINUTE = datetime(2026, 1, 1, tzinfo=UTC), timedelta(minutes=1)


@pytest.fixture(scope="module")
def cluster():
    node = OpenSearch({"http.max_content_length": "2mb"})  # Less than a bulk, so that writes must adapt.
    try:
        node.start()
        yield node
    finally:
        node.remove()


@pytest.fixture(scope="module")
def shared(cluster):
    with product.serve(*MODELS, "--opensearch", cluster.url) as running:
        yield running


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    with product.serve(*MODELS, "--data-dir", tmp_path_factory.mktemp("data")) as running:
        yield running


@pytest.fixture(params=["embedded", "shared"])
def service(request):
    return request.getfixturevalue(request.param)


def failure(reply):
    return reply.status_code, reply.json()["error"]


def test_the_java_contract_holds_on_a_real_cluster(cluster):
    """`mvn verify` runs the same tests on Lucene."""
    test = "io.jepa4j.service.opensearch.OpenSearchStoreIT"
    report = product.CHECKOUT / f"service/target/surefire-reports/TEST-{test}.xml"
    report.unlink(missing_ok=True)
    maven = ["mvn", "-B", "-q", "-Dquick", "-pl", "service", "-am", "test", "-Dsurefire.failIfNoSpecifiedTests=false"]
    options = [f"-Dtest={test}", f"-Dopensearch.url={cluster.url}", f"-DargLine={product.BRIEF_JVM}"]
    subprocess.run(
        [*maven, *options], cwd=product.CHECKOUT, env=os.environ | {"MAVEN_OPTS": product.BRIEF_JVM}, check=True
    )
    counts = ElementTree.parse(report).getroot().attrib
    assert int(counts["tests"]) > 0 and counts["skipped"] == "0"


FILTERS = [
    (None, lambda m: True),
    ({"kind": "cat"}, lambda m: m["kind"] == "cat"),
    (
        {"kind": ["cat", '<b>" OR *'], "n": {"gte": -3, "lt": 40.5}},
        lambda m: m["kind"] != "dog" and -3 <= m["n"] < 40.5,
    ),
    ({"n": {"gt": -2, "lte": 0}}, lambda m: -2 < m["n"] <= 0),
    ({"n": 7.0}, lambda m: m["n"] == 7),
    ({"n": "7"}, lambda m: False),
    ({"big": 2**60 + 11}, lambda m: m["big"] == 2**60 + 11),
    ({"tags": "t3", "at.odd": True}, lambda m: "t3" in m["tags"] and m["at"]["odd"]),
    ({"at.day": {"gt": "2026-01-1", "lte": "2026-01-12"}}, lambda m: "2026-01-1" < m["at"]["day"] <= "2026-01-12"),
    ({"big": 2**60}, lambda m: m["big"] == 2**60),
    ({"big": {"gt": 2**60 + 3, "lte": 2**60 + 9}}, lambda m: 2**60 + 3 < m["big"] <= 2**60 + 9),
    ({"time": {"lt": "2026-01-01T00:05:00Z"}}, lambda m: datetime.fromisoformat(m["time"]) < NEW_YEAR + 5 * MINUTE),
    ({"time": ["2026-01-01T01:07:00.000+01:00"]}, lambda m: datetime.fromisoformat(m["time"]) == NEW_YEAR + 7 * MINUTE),
    ({"kind": []}, lambda m: False),
]


@pytest.mark.parametrize(("count", "dimension", "least_recall"), [(200, 8, 1), (500, 4096, 0.95)])
def test_searches_agree_with_brute_force(service, count, dimension, least_recall):
    random = np.random.default_rng(0)
    vectors = (random.normal(size=(count + 1, 8)) @ random.normal(size=(8, dimension))).round(2)
    metadata = [
        {
            "kind": ["cat", "dog", '<b>" OR *'][i % 3],
            "n": i - 10,
            "big": 2**60 + i,
            "time": str((NEW_YEAR + i * MINUTE).astimezone(timezone(timedelta(hours=i % 9 - 4)))),
            "tags": [f"t{i % 5}", f"t{i % 7}"],
            "at": {"odd": i % 2 == 1, "day": f"2026-01-{i % 28:02}"},
        }
        for i in range(count)
    ]
    collection = Collection(service, f"oracle{dimension}").create(dimension=dimension)
    collection.upsert(*({"id": str(i), "vector": vectors[i].tolist(), "metadata": metadata[i]} for i in range(count)))
    cosines = product.cosines(vectors[:count], vectors[count])
    for condition, passes in FILTERS:
        hits = collection.search(vector=vectors[count].tolist(), k=20, filter=condition)
        found = [int(hit["id"]) for hit in hits]
        best = [i for i in np.argsort(-cosines) if passes(metadata[i])][:20]
        assert len(found) == len(best) and len(set(found) & set(best)) >= least_recall * len(best), condition
        assert [hit["metadata"] for hit in hits if passes(hit["metadata"])] == [metadata[i] for i in found]
        assert_allclose([hit["score"] for hit in hits], sorted(cosines[found], reverse=True), atol=1e-5)


def test_odd_ids_round_trip_page_and_delete(service):
    ids = ["a/b//c", "../up", "with space", "plus+;semi?q#h%2F", "😀", "\uffee", "=1+1", "é", "Z", "line\nbreak"]
    collection = Collection(service, "ids").create(dimension=2)
    collection.upsert(*({"id": each, "vector": [3, n]} for n, each in enumerate(["Z", *ids], start=-1)))
    assert [item["id"] for item in collection.items(limit=3)] == sorted(ids, key=str.encode)
    for n, each in enumerate(ids):
        assert_allclose(collection.call("GET", at(each))["vector"], [3, n], rtol=1e-6)
        assert collection.search(id=each, k=1)[0]["id"] == each
        collection.call("DELETE", at(each))
        assert [collection.send(method, at(each)).status_code for method in ("GET", "DELETE")] == [404, 404]
        assert collection.call("GET")["count"] == len(ids) - n - 1
    assert collection.search(vector=[1, 0]) == []


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ({"id": "b", "vector": [1, 2, 3]}, "has 3 numbers"),
        ({"id": "b", "vector": [1, float("nan")]}, "NaN"),
        ({"id": "b", "vector": [1, 1e300]}, "beyond float32"),
        ({"id": "b", "vector": [0, 0]}, "is zero"),
        ({"vector": [1, 2]}, "no id"),
        ({"id": "b", "vector": [1, 2], "metadata": [1]}, "not a JSON object"),
    ],
)
def test_one_bad_item_is_named_and_nothing_of_its_batch_is_stored(service, bad, words):
    collection = Collection(service, "bad").create(dimension=2)
    status, error = failure(
        collection.send("POST", "/items", data=json.dumps({"items": [{"id": "a", "vector": [1, 0]}, bad]}))
    )
    assert status == 400 and error.startswith("items[1]: ") and words in error
    assert collection.call("GET")["count"] == 0


def test_files_are_embedded_kept_as_thumbnails_and_tied_to_their_encoder(service):
    files = [("f", (f"{seed}.png", encode(picture(seed, 400, 300)))) for seed in range(4)]
    query = {"input": base64.b64encode(files[2][1][1]).decode()}
    collection = Collection(service, "files").create(model="photos")
    assert collection.send("POST", "/items", files=[*files, ("f", ("x.png", b""))]).status_code == 422
    assert collection.call("GET")["count"] == 0
    collection.call("POST", "/items", files=files, data={"metadata": '{"set": 1}'})
    assert collection.search(**query, k=1) == [
        {"id": "2.png", "score": pytest.approx(1, abs=1e-5), "metadata": {"set": 1}}
    ]
    assert collection.call("POST", '/search?k=1&filter={"set":1}', data=files[3][1][1])[0]["id"] == "3.png"
    assert Image.open(BytesIO(collection.send("GET", "/thumbnails/1.png").content)).size == (160, 120)
    assert collection.send("POST", "/search", json=query | {"model": "mri"}).status_code == 409
    assert collection.send("PUT", json={"model": "mri"}).status_code == 409

    plain = Collection(service, "plain").create(model="mri", thumbnails=False)
    plain.call("POST", "/items", files=files)
    assert plain.search(**query)[0]["id"] == "2.png"
    assert plain.send("GET", "/thumbnails/1.png").status_code == 404
    plain.call("DELETE")
    assert plain.send("POST", "/items", files=files).status_code == 404
    names = [each["name"] for each in requests.get(service.url + "/collections").json()]
    assert "files" in names and "plain" not in names


@pytest.fixture
def guarded(cluster, tmp_path):
    """TLS and a password in front of the cluster, whose minimal distribution has no security plugin."""
    certificate, key = tmp_path / "ca.pem", tmp_path / "key.pem"
    subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    openssl = [
        "openssl",
        "req",
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-keyout",
        key,
        "-out",
        certificate,
        *subject,
    ]
    subprocess.run(openssl, check=True, capture_output=True)

    class Guard(BaseHTTPRequestHandler):
        def relay(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            status, content = 401, b"Unauthorized"
            if self.headers.get("Authorization") == "Basic " + base64.b64encode(b"ann:p:ss").decode():
                reply = requests.request(
                    self.command, cluster.url + self.path, data=body, headers={"Content-Type": "application/json"}
                )
                status, content = reply.status_code, reply.content
            self.send_response(status)
            self.send_header("Content-Type", "application/json")
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

        do_GET = do_PUT = do_POST = relay

    with ThreadingHTTPServer(("127.0.0.1", 0), Guard) as server:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificate, key)
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield ["--opensearch", f"https://127.0.0.1:{server.server_port}", "--opensearch-user=ann"], certificate
        server.shutdown()


def test_a_second_process_shares_the_collections_through_tls_and_a_password(shared, guarded):
    options, certificate = guarded
    first = Collection(shared, "both").create(dimension=2)
    with product.serve(*options, "--opensearch-ca", certificate, JEPA4J_OPENSEARCH_PASSWORD="p:ss") as replica:
        second = Collection(replica, "both")
        first.upsert({"id": "a", "vector": [1, 0]})
        second.upsert({"id": "b", "vector": [1, 1]})
        assert first.search(id="b") == second.search(id="b") and len(first.search(id="a")) == 2
    for more, words in (
        (["--opensearch-ca", certificate], "--opensearch-user"),
        (["--opensearch-password=p:ss"], "certif"),
    ):
        with product.serve(*options, *more) as refused:
            status, error = failure(Collection(refused, "both").send("GET"))
            assert status == 503 and words in error


def test_an_outage_is_503_for_search_alone_and_ends_without_a_restart(shared, cluster):
    collection = Collection(shared, "outage").create(dimension=2)
    collection.upsert({"id": "a", "vector": [1, 0]})
    cluster.stop()
    try:
        assert collection.send("POST", "/search", json={"vector": [1, 0]}).status_code == 503
        assert shared.post("/embed", [encode(picture(1))]).ok
    finally:
        cluster.start()
    assert collection.search(vector=[1, 0])[0]["id"] == "a"
