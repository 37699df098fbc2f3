"""One collection of a running service."""

from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

import requests

from harness.product import Service


class Collection:
    def __init__(self, service: Service, name: str) -> None:
        self.url = f"{service.url}/collections/{name}"
        self.session = requests.Session()
        self.session.trust_env = False  # Reading proxy settings for each call costs more than a search.

    def send(self, method: str, rest: str = "", **options: Any) -> requests.Response:
        return self.session.request(method, self.url + rest, timeout=600, **options)

    def call(self, method: str, rest: str = "", **options: Any) -> Any:
        reply = self.send(method, rest, **options)
        if not reply.ok:
            raise RuntimeError(f"{reply.status_code}: {reply.text}")
        return reply.json()

    def create(self, **definition: object) -> "Collection":
        self.call("PUT", json=definition)
        return self

    def upsert(self, *items: dict[str, object]) -> None:
        self.call("POST", "/items", json={"items": items})

    def search(self, **query: object) -> Any:
        return self.call("POST", "/search", json=query)

    def items(self, limit: int = 1000) -> Iterator[Any]:
        page = {"next": ""}
        while "next" in page:
            page = self.call("GET", "/items", params={"after": page["next"], "limit": limit, "vectors": "true"})
            yield from page["items"]


def at(item_id: str) -> str:
    return "/items/" + quote(item_id, safe="")
