"""Each limit, just below it and just above."""

import base64
import http.client
import json
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import urlsplit

import pytest
import requests

from harness import clips, product
from harness.peers import peer
from harness.pictures import encode, picture
from harness.watching import eventually, metric

PHOTO = encode(picture(1, 20, 20))
LIMITS = {
    "max-body-bytes": (BODY := 8_000_000),
    "max-queued-bytes": (QUEUED := 12_000_000),
    "max-inputs": (INPUTS := 400),
    "max-waiting": INPUTS,
    "max-pixels": 200 * 100,
    "max-video-seconds": 2,
    "max-reply-numbers": 100 * 64 * 128,
    "max-json-depth": 8,
    "max-json-values": 1000,
    "batch-tokens": 3 * 64,
    "stall-seconds": (STALL := 1.5),
    "request-seconds": (DEADLINE := 4),
}


def delayed(visit):
    time.sleep(float(visit.path[1:]))
    visit.reply(body=PHOTO)


@pytest.fixture(scope="module")
def slow():
    with peer(delayed) as server:
        yield f"localhost:{server.server_port}"


@pytest.fixture(scope="module")
def service(slow):
    with product.serve(*(f"--{name}={value}" for name, value in LIMITS.items()), "--url-hosts", slow) as service:
        for route in ("/embed", "/segment"):
            service.post(route, [PHOTO]).raise_for_status()
        yield service
        assert eventually(lambda: metric(service, "jepa4j_queued_bytes") == 0)
        assert "ERROR" not in service.log.read_text()


def post(service, route, body):
    return requests.post(service.url + route, **{"json" if isinstance(body, dict) else "data": body})


def photos(count):
    return {"inputs": [base64.b64encode(PHOTO).decode()] * count}


def nested(depth):
    return photos(1) | {"other": json.loads("[" * (depth - 1) + "]" * (depth - 1))}


def begin(service, length, sent=b"", route="/embed", more=""):
    """A connection whose request has announced its length, and sent part of it."""
    connection = socket.socket()
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    connection.settimeout(30)
    connection.connect(("127.0.0.1", urlsplit(service.url).port))
    connection.sendall(f"POST {route} HTTP/1.1\r\nHost: localhost\r\n{more}Content-Length: {length}\r\n\r\n".encode())
    connection.sendall(sent)
    return closing(connection)


def reply_on(connection):
    reply = http.client.HTTPResponse(connection)
    reply.begin()
    return reply


@pytest.mark.parametrize(
    ("option", "route", "build", "most"),
    [
        ("--max-body-bytes", "/embed", lambda size: PHOTO.ljust(size, b"\0"), BODY),
        ("--max-body-bytes", "/embed", lambda size: iter([PHOTO.ljust(size, b"\0")]), BODY),
        ("--max-inputs", "/embed", photos, INPUTS),
        ("20,000 pixels", "/embed", lambda width: encode(picture(1, width, 100)), 200),
        ("--max-pixels", "/segment", photos, 50),
        ("--max-video-seconds", "/embed", lambda frames: clips.encode(clips.panning(frames, 1), rate=10), 20),
        ("--max-reply-numbers", "/embed_all?model=starter-mri", photos, 100),
        ("--max-json-depth", "/embed", nested, 8),
        ("--max-json-values", "/embed", lambda count: photos(1) | {"other": [0] * (count - 9)}, 1000),
    ],
)
def test_a_request_at_a_limit_is_answered_and_one_past_it_told_which(service, option, route, build, most):
    assert post(service, route, build(most)).status_code == 200
    refusal = post(service, route, build(most + 1))
    assert (refusal.status_code, refusal.json()["error_type"]) == (413, "too_large")
    assert option in refusal.json()["error"]


def test_more_tokens_than_a_batch_holds_are_split(service):
    assert len(post(service, "/embed?model=starter-mri", photos(100)).json()) == 100
    assert metric(service, "jepa4j_batch_size_max", model="starter-mri") == 3


def test_stalled_uploads_fill_the_queue_exactly_and_small_requests_still_pass(service):
    with begin(service, BODY, bytes(BODY - 1)):
        eventually(lambda: metric(service, "jepa4j_queued_bytes") == BODY - 1)
        room = QUEUED - (BODY - 1)
        with begin(service, room + 1) as refused:
            reply = reply_on(refused)
            assert (reply.status, reply.getheader("Retry-After")) == (429, "1")
        with begin(service, room, PHOTO.ljust(room - 1, b"\0")) as last:
            eventually(lambda: metric(service, "jepa4j_queued_bytes") == QUEUED - 1)
            assert post(service, "/embed", PHOTO).ok and requests.get(service.url + "/q/health/ready").ok
            last.sendall(b"\0")
            assert reply_on(last).status == 200


def test_a_full_model_refuses_one_more_input_and_holds_up_no_other(service):
    with ThreadPoolExecutor() as clients:
        large = clients.submit(post, service, "/surprise?model=starter-photos", photos(INPUTS))
        eventually(lambda: metric(service, "jepa4j_waiting_inputs", model="starter-photos") > 1)
        assert post(service, "/embed?model=starter-photos", photos(INPUTS)).status_code == 429
        assert post(service, "/embed?model=starter-mri", PHOTO).ok
        assert post(service, "/embed?model=starter-photos", PHOTO).ok
        assert not large.done()
        assert large.result().status_code in (200, 504)


def test_time_runs_out_for_a_stalled_client_a_trickling_one_and_slow_work(service, slow):
    def pausing(*pauses):
        with begin(service, len(PHOTO), PHOTO[: -len(pauses)]) as connection:
            for pause, byte in zip(pauses, PHOTO[-len(pauses) :], strict=True):
                time.sleep(pause)
                connection.sendall(bytes([byte]))
            reply = reply_on(connection)
            return reply.status, reply.read().decode()

    def working(seconds):
        reply = post(service, "/embed", {"inputs": {"url": f"http://{slow}/{seconds}"}})
        return reply.status_code, reply.text

    with ThreadPoolExecutor(6) as clients:
        cases = [
            (clients.submit(pausing, STALL - 0.6), 200, ""),
            (clients.submit(pausing, STALL + 0.6), 408, "--stall-seconds"),
            (clients.submit(pausing, *[0.5] * (2 * DEADLINE - 2)), 200, ""),
            (clients.submit(pausing, *[0.5] * (2 * DEADLINE + 1)), 408, "--request-seconds"),
            (clients.submit(working, DEADLINE - 1), 200, ""),
            (clients.submit(working, DEADLINE + 0.5), 504, "--request-seconds"),
        ]
        for future, status, words in cases:
            assert future.result()[0] == status and words in future.result()[1], future.result()


def test_an_unread_reply_counts_against_the_queue_until_its_client_is_dropped(service):
    body = json.dumps(photos(100)).encode()
    with begin(service, len(body), body, "/embed_all?model=starter-mri") as idle:
        reply = reply_on(idle)
        assert metric(service, "jepa4j_queued_bytes") == QUEUED / 2
        eventually(lambda: metric(service, "jepa4j_queued_bytes") == 0)
        idle.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        with pytest.raises((http.client.IncompleteRead, ConnectionError)):
            reply.read()


def test_a_refused_upload_is_not_read_for_ever(service):
    with begin(service, 10**12) as endless:
        assert reply_on(endless).status == 413
        with pytest.raises(ConnectionError):
            for _ in range(100):
                endless.sendall(bytes(1 << 20))
    with begin(service, BODY + 1, more="Expect: 100-continue\r\n") as polite:
        reply = reply_on(polite)
        assert (reply.status, reply.getheader("Connection")) == (413, "close")
