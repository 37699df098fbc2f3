"""Clients that each send their next request as soon as the last is answered."""

import http.client
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

import numpy as np
import orjson

from harness.product import Floats

Input = bytes | str


@dataclass(frozen=True)
class Endpoint:
    """Takes an image as the body or a text as JSON, and replies as jepa4j does, unless told otherwise."""

    url: str
    wrap: Callable[[str], object] = lambda text: {"inputs": text}
    unwrap: Callable[[bytes], list[float]] = lambda reply: orjson.loads(reply)[0]


@dataclass(frozen=True)
class Burst:
    seconds: float
    latencies: list[float]
    vectors: Floats

    @property
    def rate(self) -> float:
        return len(self.latencies) / self.seconds


def burst(endpoint: Endpoint, inputs: Sequence[Input], clients: int) -> Burst:
    """Sends every input once, in a request of its own. The time runs from the first request to the last reply."""
    address = urlsplit(endpoint.url)
    unsent = deque(
        (index, each, "image/jpeg")
        if isinstance(each, bytes)
        else (index, orjson.dumps(endpoint.wrap(each)), "application/json")
        for index, each in enumerate(inputs)
    )
    replies = [b""] * len(inputs)
    latencies = [0.0] * len(inputs)

    def client(_: int) -> None:
        with closing(http.client.HTTPConnection(address.netloc, timeout=900)) as connection, suppress(IndexError):
            while True:
                index, body, kind = unsent.popleft()
                sent = time.perf_counter()
                connection.request("POST", f"{address.path}?{address.query}", body, {"Content-Type": kind})
                reply = connection.getresponse()
                replies[index] = reply.read()
                latencies[index] = time.perf_counter() - sent
                if reply.status != 200:
                    raise RuntimeError(f"{endpoint.url}: {reply.status} {replies[index]!r}")

    start = time.perf_counter()
    with ThreadPoolExecutor(clients) as pool:
        list(pool.map(client, range(clients)))
    seconds = time.perf_counter() - start
    return Burst(seconds, latencies, np.array([endpoint.unwrap(reply) for reply in replies], np.float32))
