"""Keys, other sites' pages, URL inputs and TLS, and what the metrics, traces and log then show."""

import http.client
import json
import os
import socket
import subprocess
import time
from contextlib import ExitStack
from urllib.parse import quote, unquote, urlsplit

import numpy as np
import pytest
import requests
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from harness import product
from harness.isolation import private_network
from harness.peers import peer
from harness.pictures import encode, folder_of, picture
from harness.watching import eventually, metric

PHOTO = encode(picture(1))
WRITER, READER, FILED = "writes-${and}-$$-too", "only-reads", "a-key-from-the-file"
BODY = 100_000


def publish(visit):
    kind, _, rest = visit.path[1:].partition("/")
    if kind == "to":
        visit.reply(302, Location=unquote(rest))
    elif kind == "hops":
        visit.reply(307, Location=f"/hops/{int(rest) - 1}" if int(rest) > 1 else "/bytes/0")
    elif kind == "bytes":
        visit.reply(body=PHOTO.ljust(int(rest), b"\0"))
    elif kind == "trickle":
        visit.reply(body=PHOTO)
        for _ in range(int(rest)):
            time.sleep(0.1)
            visit.wfile.write(b"\0")
    else:
        visit.reply(404, b"a private page")


@pytest.fixture(scope="module")
def origin():
    with peer(publish) as server:
        yield server


@pytest.fixture(scope="module")
def collector():
    with peer() as server:
        yield server


@pytest.fixture(scope="module")
def key_file(tmp_path_factory):
    file = tmp_path_factory.mktemp("keys") / "keys"
    file.write_text(f"{FILED} read\n")
    return file


@pytest.fixture(scope="module")
def service(origin, collector, key_file):
    with product.serve(
        *("--data-dir", key_file.with_name("data"), "--api-key-file", key_file, "--read-key", READER),
        *("--url-hosts", f"localhost:{origin.server_port}", "--url-seconds", 1.5, "--max-body-bytes", BODY),
        *("--otlp-endpoint", f"http://127.0.0.1:{collector.server_port}"),
        JEPA4J_API_KEY=f"{WRITER}, another",
        JEPA4J_LOG_FORMAT="json",
        QUARKUS_OTEL_BSP_SCHEDULE_DELAY="100ms",
    ) as service:
        call(service, "PUT", "/collections/c").raise_for_status()
        call(service, "POST", "/collections/c/items?id=a", data=PHOTO).raise_for_status()
        yield service


def call(service, method, path, key=WRITER, headers=(), **options):
    headers = dict(headers) | ({"Authorization": f"Bearer {key}"} if key else {})
    return requests.request(method, service.url + path, headers=headers, **options)


def status_as_spelt(service, method, path, **headers):
    """`requests` would tidy the path."""
    connection = http.client.HTTPConnection(urlsplit(service.url).netloc)
    connection.request(method, path, headers=headers)
    return connection.getresponse().status


def fetch(service, *urls, route="/embed"):
    return call(service, "POST", route, json={"inputs": [{"url": url} for url in urls]})


def test_every_documented_route_needs_a_key_and_only_writes_refuse_a_read_key(service):
    refused = set()
    for template, methods in call(service, "GET", "/q/openapi?format=json").json()["paths"].items():
        path = template.format(name="other", id="a", model="m")
        for method in set(methods) - {"parameters"}:
            assert {call(service, method, path, key).status_code for key in (None, "wrong", WRITER[:-1])} == {401}
            if call(service, method, path, READER).status_code == 403:
                refused.add(methods[method]["operationId"])
    assert refused == {"createCollection", "deleteCollection", "upsertItems", "deleteItem", "backUp"}
    assert call(service, "GET", "/models", None).json()["error_type"] == "unauthorized"
    assert call(service, "DELETE", "/collections/c", READER).json()["error_type"] == "forbidden"


def test_only_the_probes_and_the_console_are_open_however_a_path_is_spelt(service):
    script = next((product.CHECKOUT / "service/src/main/resources/META-INF/resources/console").glob("*.js")).name
    for path in ("/", f"/console/{script}", "/q/health/live", "/q/health/ready", "/q/health/started"):
        assert status_as_spelt(service, "GET", path) == 200
    for path in ("/q/metrics", "/q/openapi", "/console/../models", "/q/health/%2e%2e/metrics", "//models", "/;/models"):
        assert status_as_spelt(service, "GET", path) == 401, path
    for path in ("/console/..%2fmodels", "/console/..;/models", "/q/health/..;/metrics", "/%zz"):
        assert status_as_spelt(service, "GET", path) in (400, 404), path
    for path in ("/%63ollections/c", "/collections;x/c", "//collections/c/"):
        assert status_as_spelt(service, "DELETE", path, Authorization=f"Bearer {READER}") in (403, 404), path


def test_a_browser_can_open_the_api_reference_with_the_key_as_its_password(service):
    assert call(service, "GET", "/q/swagger-ui/", None).headers["WWW-Authenticate"].startswith("Basic")
    assert call(service, "GET", "/q/swagger-ui/", None, auth=("", READER)).ok
    assert call(service, "DELETE", "/collections/c", None, auth=("", WRITER)).status_code == 401


def test_a_key_is_rotated_without_a_restart(service, key_file):
    assert call(service, "GET", "/models", FILED).ok
    key_file.write_text(FILED[::-1])
    eventually(lambda: call(service, "PUT", "/collections/c", FILED[::-1]).ok)
    assert call(service, "GET", "/models", FILED).status_code == 401


def test_index_sends_its_key(service, tmp_path):
    arguments = ("index", folder_of(tmp_path / "photos", 2), "--collection", "mine", "--url", service.url)
    assert "Give --api-key" in product.refusal(*arguments)
    assert product.run(*arguments, JEPA4J_API_KEY=f"{WRITER},another").startswith("2 added")


def test_another_sites_page_can_neither_write_nor_read(service):
    def put(**headers):
        return call(service, "PUT", "/collections/c", headers={k.replace("_", "-"): v for k, v in headers.items()})

    assert put(Origin=service.url).ok and put(Origin="https://proxy.localhost", Sec_Fetch_Site="same-origin").ok
    for origin in ("http://other.localhost", "http://127.0.0.1:1", "null"):
        assert put(Origin=origin).json()["error_type"] == "forbidden"
    assert put(Origin=service.url, Sec_Fetch_Site="same-site").status_code == 403
    for method in ("GET", "OPTIONS"):
        headers = {"Origin": "http://other.localhost", "Access-Control-Request-Method": "PUT"}
        assert "Access-Control-Allow-Origin" not in call(service, method, "/collections", headers=headers).headers


def test_a_url_gives_what_its_file_gives_through_five_redirects(service, origin):
    base = f"http://localhost:{origin.server_port}"
    expected = call(service, "POST", "/embed", data=PHOTO).json()
    assert np.allclose(fetch(service, f"{base}/hops/5", *[f"{base}/bytes/0"] * 4).json(), expected * 5, atol=1e-5)
    overlay = "/segment?format=overlay"
    assert (
        fetch(service, f"{base}/bytes/0", route=overlay).content == call(service, "POST", overlay, data=PHOTO).content
    )
    assert "more than 5 times" in fetch(service, f"{base}/hops/6").json()["error"]
    missing = fetch(service, f"{base}/bytes/0", f"{base}/missing").json()["error"]
    assert missing == "inputs[1]: localhost answers 404 for this URL. Check it."
    assert not any("Authorization" in visit.headers for visit in origin.visits)


def test_no_other_host_port_or_file_is_reached_directly_or_by_redirect(service, origin, tmp_path):
    (tmp_path / "a.png").write_bytes(PHOTO)
    with peer(publish) as other:
        by_address = f"http://127.0.0.1:{origin.server_port}/bytes/1"
        for url in (by_address, f"http://localhost:{other.server_port}/bytes/1", f"file://{tmp_path}/a.png"):
            assert fetch(service, url).status_code in (400, 422)
            redirected = fetch(service, f"http://localhost:{origin.server_port}/to/{quote(url, safe='')}")
            assert "after a redirect" in redirected.json()["error"]
        assert not other.visits and "/bytes/1" not in [visit.path for visit in origin.visits]
    for item in (f"{tmp_path}/a.png", {"image": f"{tmp_path}/a.png"}, {"url": f"{tmp_path}/a.png"}):
        reply = call(service, "POST", "/embed?model=starter-photos", json={"inputs": item})
        assert reply.status_code in (400, 415, 422)


def test_a_url_is_capped_in_size_and_in_time(service, origin):
    base = f"http://localhost:{origin.server_port}"
    room = BODY - len(json.dumps({"inputs": [{"url": f"{base}/bytes/99999"}]}))
    assert fetch(service, f"{base}/bytes/{room}").ok
    assert "--max-body-bytes" in fetch(service, f"{base}/bytes/{room + 1}").json()["error"]
    assert fetch(service, f"{base}/trickle/7").ok
    assert "--url-seconds" in fetch(service, f"{base}/trickle/20").json()["error"]


def test_a_request_is_counted_traced_and_logged_without_its_payload(service, collector):
    route = "/collections/{name}/items"
    before = metric(service, "jepa4j_request_seconds_count", READER, route=route, model="starter-photos", status="200")
    headers = {"X-Request-Id": "mine-1", "traceparent": f"00-{'ab' * 16}-{'cd' * 8}-01"}
    reply = call(service, "POST", '/collections/c/items?id=SECRET&metadata={"SECRET":1}', headers=headers, data=PHOTO)
    assert reply.headers["X-Request-Id"] == "mine-1"
    assert call(service, "GET", "/collections/c/items/SECRET/too").status_code == 404

    def logged():
        lines = (json.loads(line).get("mdc", {}) for line in service.log.read_text().splitlines())
        return next((fields for fields in lines if fields.get("request_id") == "mine-1"), None)

    expected = {"route": route, "model": "starter-photos", "status": "200", "inputs": "1", "trace_id": "ab" * 16}
    assert expected.items() <= eventually(logged).items()

    def traced():
        batches = (ExportTraceServiceRequest.FromString(visit.body) for visit in collector.visits)
        scopes = (scope for batch in batches for each in batch.resource_spans for scope in each.scope_spans)
        return {span.name for scope in scopes for span in scope.spans if span.trace_id.hex() == "ab" * 16}

    eventually(lambda: traced() == {f"POST {route}", "receive", "parse", "model"})

    assert (
        metric(service, "jepa4j_request_seconds_count", READER, route=route, model="starter-photos", status="200")
        == before + 1
    )
    for stage in ("receive", "parse", "queue", "decode", "batch", "inference", "model"):
        assert metric(service, "jepa4j_stage_seconds_sum", READER, model="starter-photos", stage=stage) > 0
    assert metric(service, "jepa4j_batch_size_count", READER, model="starter-photos") > 0
    told = [service.log.read_bytes(), call(service, "GET", "/q/metrics").content, *(v.body for v in collector.visits)]
    assert not [secret for secret in ("SECRET", WRITER, READER, FILED) if secret.encode() in b"".join(told)]


@pytest.mark.skipif(os.geteuid() != 0, reason="namespaces need root")
def test_tls_beyond_loopback_warns_of_the_missing_key_and_calls_no_collector(tmp_path):
    certificate, key = tmp_path / "a, b.pem", tmp_path / "key.pem"
    subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
    openssl = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-out", certificate, "-keyout", key]
    subprocess.run([*openssl, *subject], check=True, capture_output=True)
    with private_network(), ExitStack() as stack:
        usual = [stack.enter_context(socket.create_server(("127.0.0.1", port))) for port in (4317, 4318)]
        with product.serve("--host", "0.0.0.0", "--tls-cert", certificate, JEPA4J_TLS_KEY=str(key)) as service:
            address = f"localhost:{urlsplit(service.url).port}"
            assert service.url.startswith("https://") and "Set JEPA4J_API_KEY" in service.log.read_text()
            assert requests.post(f"https://{address}/embed", data=PHOTO, verify=certificate).ok
            off = requests.post(
                f"https://{address}/embed", json={"inputs": {"url": "http://localhost:4317"}}, verify=certificate
            )
            assert "fetches no URLs" in off.json()["error"]
            with pytest.raises(requests.ConnectionError):
                requests.get(f"http://{address}/models")
        for listener in usual:
            listener.setblocking(False)
            with pytest.raises(BlockingIOError):
                listener.accept()
