"""A backend behind FastAPI, with batching: `python -m benchmarks.speed.peer MODEL BACKEND FOLDER PORT`.

`/embed?lanes=L&batch=B` shares the cores among L runs side by side, of up to B inputs each. The benchmark tries
several arrangements and keeps the best.
"""

import asyncio
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import fastapi
import numpy as np
import orjson
import uvicorn

from benchmarks.speed import backends
from benchmarks.speed.backends import CORES
from harness.product import Floats


class Batcher:
    """An idle lane starts at once, on whatever has arrived."""

    def __init__(self, backend: backends.Backend, lanes: int, batch: int) -> None:
        self.queue: SimpleQueue[tuple[object, Future[Floats]]] = SimpleQueue()
        for _ in range(lanes):
            threading.Thread(target=self._work, args=(backend, CORES // lanes, batch), daemon=True).start()

    async def embed(self, prepared: object) -> Floats:
        future: Future[Floats] = Future()
        self.queue.put((prepared, future))
        return await asyncio.wrap_future(future)

    def _work(self, backend: backends.Backend, threads: int, batch: int) -> None:
        while True:
            jobs = [self.queue.get()]
            with suppress(Empty):
                while len(jobs) < batch:
                    jobs.append(self.queue.get_nowait())
            try:
                vectors = backend([prepared for prepared, _ in jobs], threads)
            except Exception as failure:
                for _, future in jobs:
                    future.set_exception(failure)
            else:
                for (_, future), vector in zip(jobs, vectors, strict=True):
                    future.set_result(vector / np.linalg.norm(vector))


def application(model: str, backend: backends.Backend) -> Any:
    prepare = None if backends.reads_text(model) else backends.image_preparer(model)
    decoders = ThreadPoolExecutor(CORES)
    batcher = cache(lambda lanes, batch: Batcher(backend, lanes, batch))

    async def embed(request: fastapi.Request, lanes: int, batch: int) -> fastapi.Response:
        body = await request.body()
        prepared = (
            await asyncio.wrap_future(decoders.submit(prepare, body)) if prepare else orjson.loads(body)["inputs"]
        )
        vector = await batcher(lanes, batch).embed(prepared)
        return fastapi.Response(
            orjson.dumps([vector], option=orjson.OPT_SERIALIZE_NUMPY), media_type="application/json"
        )

    app = fastapi.FastAPI()
    app.add_api_route("/embed", embed, methods=["POST"])
    return app


def choose(model: str, name: str, folder: Path) -> backends.Backend:
    if name.startswith("ONNX Runtime"):
        return backends.onnx_runtime(model, folder / f"{name.split()[-1]}.onnx")
    return backends.sentence_transformer(model) if name == "sentence-transformers" else backends.pytorch(model, name)


if __name__ == "__main__":
    model, name, folder, port = sys.argv[1:]
    app = application(model, choose(model, name, Path(folder)))
    uvicorn.run(app, host="127.0.0.1", port=int(port), access_log=False, log_level="warning")
