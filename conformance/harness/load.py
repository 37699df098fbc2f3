"""Mixed traffic for a service on the loopback address. Each request knows which replies would be its own."""

import asyncio
import base64
import itertools
import json
import random
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote, urlsplit

import numpy as np
import requests

from harness import zoo
from harness.product import Service

BAD_SHARE = 0.2
PATIENCE_SECONDS = 300


@dataclass(frozen=True)
class Request:
    path: str
    body: bytes
    status: int = 200
    is_own: Callable[[Any], bool] = lambda reply: True
    hang_up_after: float | None = None
    """The share of the body that is sent before the client leaves."""


@dataclass(frozen=True)
class Result:
    outcome: str
    """A status; or "wrong" for another's reply, "dropped" if the client left, "lost" if the service did, and "late"
    if the client's patience ran out."""
    sent: float
    ended: float


def close_to(expected: Any) -> Callable[[Any], bool]:
    return lambda reply: np.shape(reply) == np.shape(expected) and np.allclose(reply, expected, atol=1e-4)


def saying(words: str) -> Callable[[Any], bool]:
    return lambda reply: words in reply["error"]


def scored_like(expected: Any) -> Callable[[Any], bool]:
    return lambda reply: close_to([each["score"] for each in expected])([each["score"] for each in reply])


def having(key: str, expected: Any) -> Callable[[Any], bool]:
    return lambda reply: bool((reply[0] if isinstance(reply, list) else reply)[key] == expected)


def alike(key: str | None, expected: Any) -> Callable[[Any], bool]:
    if key is None:
        return close_to(expected)
    return lambda reply: close_to(expected[0][key])(reply[0][key])


def beyond_pictures(i: int) -> list[tuple[str, object, str | None]]:
    """Routes, inputs that differ with i, and the field of the reply to compare. Unequal texts share padded batches."""
    text = {"text": f"{i} {zoo.TEXT}" + " cat" * (i % 9)}
    return [
        ("/embed?model=text", text, None),
        ("/generate?max_new_tokens=4", text, "token_ids"),
        ("/forecast", {"series": zoo.SERIES[i : i + 40]}, None),
        ("/perturb?perturbation=" + quote('{"genes": ["STAT1"]}'), {"expression": zoo.CELL | {"JAK2": i}}, "embedding"),
        ("/embed?model=logs", {"logs": zoo.LOG + zoo.LOG[:1] * i}, None),
    ]


def traffic(service: Service, files: Sequence[bytes]) -> tuple[list[Request], list[Request]]:
    """Good requests and bad ones. It asks the idle service first.

    The service has the starters under the names photos and mri, and may have the models of `zoo` too.
    """

    def ask(path: str, body: bytes) -> Any:
        reply = requests.post(service.url + path, data=body, timeout=60)
        reply.raise_for_status()
        return reply.json()

    requests.put(service.url + "/collections/load", timeout=60).raise_for_status()
    has_zoo = len(requests.get(service.url + "/models", timeout=60).json()) > 2
    good, bad = [], []
    for i, file in enumerate(files):
        trio = [base64.b64encode(files[(i + step) % len(files)]).decode() for step in range(3)]
        several = json.dumps({"inputs": trio}).encode()
        for path, body in [("/embed", file), ("/embed?model=mri", file), ("/embed", several), ("/embed_all", file)]:
            good.append(Request(path, body, is_own=close_to(ask(path, body))))
        for path in ["/classify", "/segment", "/surprise"]:
            good.append(Request(path, file, is_own=scored_like(ask(path, file))))
        upsert = f"/collections/load/items?id={i}"
        good.append(Request(upsert, file, is_own=having("ids", ask(upsert, file)["ids"])))
        good.append(Request("/collections/load/search?k=1", file, is_own=having("id", str(i))))
        for path, item, field_name in beyond_pictures(i) if has_zoo else []:
            body = json.dumps({"inputs": item}).encode()
            good.append(Request(path, body, is_own=alike(field_name, ask(path, body))))

        trio[i % 3] = base64.b64encode(file[: len(file) // 2]).decode()
        bad += [
            Request("/embed", json.dumps({"inputs": trio}).encode(), 422, saying(f"inputs[{i % 3}]")),
            Request(f"/embed?model=no-{i}", file, 404, saying(f'"no-{i}"')),
            Request("/segment", file[100:], 415),
            Request("/classify", several[:-9], 400),
            Request("/embed", b"[" * 100, 413),
            Request("/embed", several, hang_up_after=0.5),
            Request("/embed", several, hang_up_after=1),
            Request("/segment", file, hang_up_after=1),
        ]
    return good, bad


@dataclass
class Load:
    service: Service
    good: list[Request]
    bad: list[Request]
    results: list[Result] = field(default_factory=list)
    stopped: bool = False

    def tally(self) -> Counter[str]:
        return Counter(result.outcome for result in self.results)

    async def capacity(self, seconds: float, clients: int = 8) -> float:
        """Good requests a second, from clients that each wait for their reply."""
        start = time.monotonic()
        queue = itertools.cycle(self.good)

        async def client() -> int:
            answered = 0
            while time.monotonic() < start + seconds:
                answered += (await self.send(next(queue))).outcome == "200"
            return answered

        return sum(await asyncio.gather(*(client() for _ in range(clients)))) / (time.monotonic() - start)

    async def run(self, rate: float, seconds: float) -> None:
        """Starts requests on schedule, whether or not earlier ones have been answered."""
        choose = random.Random(0)
        start = time.monotonic()

        async def one(request: Request) -> None:
            self.results.append(await self.send(request))

        async with asyncio.TaskGroup() as tasks:
            for number in range(int(rate * seconds)):
                if (early := start + number / rate - time.monotonic()) > 0 or number % 16 == 0:
                    await asyncio.sleep(early)
                if self.stopped or time.monotonic() > start + seconds:
                    break
                tasks.create_task(one(choose.choice(self.bad if choose.random() < BAD_SHARE else self.good)))

    async def send(self, request: Request) -> Result:
        name = f"{random.getrandbits(64):x}"
        head = f"POST {request.path} HTTP/1.1\r\nHost: localhost\r\nX-Request-Id: {name}\r\n"
        sent = float("inf")
        writer = None
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                reader, writer = await asyncio.open_connection("127.0.0.1", urlsplit(self.service.url).port)
                writer.write(f"{head}Content-Length: {len(request.body)}\r\n\r\n".encode())
                writer.write(request.body[: int(len(request.body) * (request.hang_up_after or 1))])
                sent = time.monotonic()
                if request.hang_up_after:
                    await asyncio.sleep(0.005)
                    return Result("dropped", sent, time.monotonic())
                first, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().lower().strip().split("\r\n")
                headers = dict(line.split(": ", 1) for line in lines)
                reply = json.loads(await reader.readexactly(int(headers["content-length"])))
        except (OSError, asyncio.IncompleteReadError) as failure:
            return Result("late" if isinstance(failure, TimeoutError) else "lost", sent, time.monotonic())
        finally:
            if writer:
                writer.transport.abort()
        status = int(first.split()[1])
        if status in (429, 503):
            fits = "retry-after" in headers
        else:
            fits = status >= 500 or (status == request.status and request.is_own(reply))
        return Result(str(status) if fits and headers["x-request-id"] == name else "wrong", sent, time.monotonic())
