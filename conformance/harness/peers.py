"""Small servers on the loopback address, for the service to call."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Visit(BaseHTTPRequestHandler):
    server: "Peer"

    def do_GET(self) -> None:
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.visits.append(self)
        with suppress(ConnectionError):
            self.server.answer(self)

    do_POST = do_GET

    def reply(self, status: int = 200, body: bytes = b"", **headers: str) -> None:
        """With no length, so that the body ends when the connection does."""
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: object) -> None:
        pass


class Peer(ThreadingHTTPServer):
    def __init__(self, answer: Callable[[Visit], None]) -> None:
        super().__init__(("127.0.0.1", 0), Visit)
        self.answer = answer
        self.visits: list[Visit] = []


@contextmanager
def peer(answer: Callable[[Visit], None] = Visit.reply) -> Iterator[Peer]:
    with Peer(answer) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield server
        finally:
            server.shutdown()
