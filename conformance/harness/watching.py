"""What an operator sees of a running service."""

import time
from collections.abc import Callable
from typing import TypeVar

import requests
from prometheus_client.parser import text_string_to_metric_families

from harness.product import Service

T = TypeVar("T")


def metric(service: Service, name: str, key: str = "", **labels: str) -> float:
    """The sum of the samples that have these labels."""
    reply = requests.get(
        service.url + "/q/metrics", headers={"Authorization": f"Bearer {key}", "Accept": "text/plain"}, timeout=60
    )
    reply.raise_for_status()
    samples = (sample for family in text_string_to_metric_families(reply.text) for sample in family.samples)
    return sum(sample.value for sample in samples if sample.name == name and labels.items() <= sample.labels.items())


def eventually(look: Callable[[], T | None], seconds: float = 30) -> T:
    deadline = time.monotonic() + seconds
    while not (found := look()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"not within {seconds} seconds")
        time.sleep(0.05)
    return found
