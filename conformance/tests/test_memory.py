"""A service with a small heap: what waits, what is refused, and connections that never make a request."""

import base64
import http.client
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import urlsplit

import pytest
import requests
from PIL import Image

from harness import product
from harness.pictures import encode, picture
from harness.watching import eventually, metric

STALL = 1.5
PHOTO = encode(picture(1, 20, 20))


def plain(side):
    return encode(Image.new("RGB", (side, side), "teal"))


@pytest.fixture(scope="module")
def service():
    options = ["--model", product.STARTER, f"--stall-seconds={STALL}"]
    with product.serve(*options, JAVA_OPTS="-Xmx512m -XX:+UseG1GC") as service:
        yield service
        assert eventually(lambda: metric(service, "jepa4j_decoded_bytes") + metric(service, "jepa4j_queued_bytes") == 0)
        assert "ERROR" not in service.log.read_text()


@pytest.fixture(scope="module")
def large():
    """49 megapixels, of which the heap holds two at most."""
    return plain(7000)


def test_large_pictures_take_turns_within_a_request_and_between_requests(service, large):
    with ThreadPoolExecutor() as clients:
        replies = clients.map(lambda files: service.post("/embed", files), [[large, large], [large], [PHOTO]])
        assert [reply.status_code for reply in replies] == [200] * 3


def test_what_can_never_fit_is_too_large(service):
    wide = '{"inputs": "' + "é" * 30_000_000 + '"}'
    for body in (encode(Image.new("1", (10_900, 10_900))), wide.encode()):
        reply = requests.post(service.url + "/embed", data=body)
        assert reply.status_code == 413 and "--max-decoded-bytes" in reply.json()["error"], reply.text


def test_a_body_at_its_limit_fits_as_json_and_as_multipart(service):
    expected = service.post("/embed", [PHOTO]).json()
    size = (96 << 20) - 1000
    as_json = b'{"inputs": "%s"}' % base64.b64encode(PHOTO.ljust(size // 4 * 3, b"\0"))
    assert requests.post(service.url + "/embed", data=as_json).json() == expected
    assert service.post("/embed", [PHOTO.ljust(size, b"\0")]).json() == expected


def test_running_out_of_heap_is_logged_and_the_service_goes_on(large):
    options = ["--model", product.STARTER, "--max-decoded-bytes=10GB"]
    with product.serve(*options, JAVA_OPTS=f"-Xmx128m {product.BRIEF_JVM}") as overdrawn:
        reply = overdrawn.post("/embed", [large])
        assert reply.status_code == 429
        assert f"Request {reply.headers['X-Request-Id']} ran out of heap" in overdrawn.log.read_text()
        assert overdrawn.post("/embed", [PHOTO]).ok


def test_headers_have_a_time_limit_and_an_idle_connection_has_not(service):
    def connect(used):
        connection = http.client.HTTPConnection(urlsplit(service.url).netloc, timeout=30)
        connection.connect()
        if used:
            connection.request("GET", "/models")
            connection.getresponse().read()
        return closing(connection)

    def is_closed(used, start, trickle):
        with connect(used) as connection:
            connection.sock.settimeout(0.3)
            connection.sock.sendall(start)
            for _ in range(100):
                try:
                    connection.sock.sendall(trickle)
                    return connection.sock.recv(1) == b""
                except TimeoutError:
                    continue
                except ConnectionError:
                    return True
        return False

    def is_kept():
        with connect(used=True) as connection:
            time.sleep(STALL + 2)
            connection.request("GET", "/models")
            return connection.getresponse().status == 200

    start = b"POST /embed HTTP/1.1\r\nHost: localhost\r\nX-Slow: "
    cases = [(False, b"", b""), *((used, start, trickle) for used in (False, True) for trickle in (b"", b"a"))]
    with ThreadPoolExecutor(6) as clients:
        kept = clients.submit(is_kept)
        assert list(clients.map(lambda case: is_closed(*case), cases)) == [True] * len(cases)
        assert kept.result()
