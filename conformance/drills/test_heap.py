"""Each modality's limits, just below and just above, in a heap of 512 MB. It measures time, so it needs idle cores."""

import gzip
import json
import os
import re
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import requests
from PIL import Image

from harness import clips, product, zoo
from harness.pictures import encode

MIB = 1 << 20
CELL = "".join(f"{gene},{count}\n" for gene, count in zoo.CELL.items())


class Limit(NamedTuple):
    route: str
    build: Callable[[int], bytes]
    largest: int
    words: str
    step: int = 1


def plain(kind, width, **options):
    return lambda height: encode(Image.new("RGB", (width, height), "teal"), kind, **options)


def minutes_of_video(count):
    return clips.encode(clips.panning(count, 1), rate=1, ticks=range(0, 60 * count, 60))


def one_frame(height):
    return clips.encode([np.zeros((height, 6000, 3), np.uint8)], preset="ultrafast")


def prose(characters):
    return (b"the cat " * (characters // 8 + 1))[:characters]


def padded(start, line, characters, filler):
    """A text of exactly this length, whose lines are numbered and filled to a thousand characters."""
    count = (characters - len(start)) // 1000 - 1
    lines = "".join(line(number).ljust(999, filler) + "\n" for number in range(count))
    return ((start + lines + line(count)).ljust(characters - 1, filler) + "\n").encode()


def log_line(number):
    return f"2025-04-01T00:00:00Z INFO Read from {number} "


def json_values(count):
    return b'{"inputs": "the cat", "other": [%s0]}' % (b"0.5," * (count - 8))


LIMITS = {
    "pixels": Limit("/embed?model=photos", plain("JPEG", 12_000), 10_000, "120,000,000 pixels"),
    "decoded pixels": Limit("/embed?model=photos", plain("PNG", 10_000), 11_000, "--max-decoded-bytes", 200),
    "video seconds": Limit("/embed?model=mri", minutes_of_video, 240, "seconds"),
    "video frame": Limit("/embed?model=mri", one_frame, 6000, "36,000,000 pixels", 2),
    "text": Limit("/embed?model=text&truncate=true", prose, 96 * MIB, "--max-body-bytes"),
    "series cells": Limit("/forecast?model=series", lambda rows: b"1.5,2.5\n" * rows, 1_000_000, "2,000,000 cells"),
    "series in JSON": Limit(
        "/series?model=series",
        lambda rows: json.dumps({"inputs": {"series": [[1.5, 2.5]] * rows}}).encode(),
        1_000_000,
        "2,000,000 cells",
    ),
    "series columns": Limit(
        "/forecast?model=series", lambda columns: (b",".join([b"1.5"] * columns) + b"\n") * 3, 2048, "2,048"
    ),
    "series characters": Limit(
        "/forecast?model=series",
        lambda size: padded("", lambda row: f"1.5,{row}.5", size, " "),
        64_000_000,
        "64,000,000 characters",
    ),
    "cell lines": Limit(
        "/embed?model=cells",
        lambda lines: (CELL + "\n".join(f"G{gene},1" for gene in range(lines - len(zoo.CELL)))).encode(),
        250_000,
        "250,000 lines",
    ),
    "cell characters": Limit(
        "/embed?model=cells", lambda size: padded(CELL, lambda gene: f"G{gene},1", size, " "), 5_000_000, "5,000,000"
    ),
    "log records": Limit(
        "/embed?model=logs", lambda lines: "\n".join(map(log_line, range(lines))).encode(), 50_000, "50,000 records"
    ),
    "log characters": Limit(
        "/embed?model=logs", lambda size: padded("", log_line, size, "x"), 1 << 24, "16,777,216 characters"
    ),
    "JSON values": Limit("/embed?model=text", json_values, 5_000_000, "--max-json-values"),
}


@pytest.fixture(scope="module")
def gc_log(tmp_path_factory):
    return tmp_path_factory.mktemp("heap") / "gc.log"


@pytest.fixture(scope="module")
def service(gc_log):
    bundles = {name: zoo.BUNDLES[name] for name in ("text", "series", "cells", "logs")}
    models = product.models(photos=product.STARTER, mri=product.STARTER.with_name("starter-mri"), **bundles)
    with product.serve(*models, JAVA_OPTS=f"-Xmx512m -XX:+UseG1GC -Xlog:gc:file={gc_log}") as service:
        requests.get(service.url + "/q/health/live").raise_for_status()
        yield service
        assert "ERROR" not in service.log.read_text()


@contextmanager
def probed(service):
    """Asks the probes all the while, and holds each to a second."""
    stop, waits = threading.Event(), []

    def ask():
        while not waits or not stop.wait(0.05):
            start = time.monotonic()
            ok = requests.get(f"{service.url}/q/health/{('live', 'ready')[len(waits) % 2]}").ok
            waits.append(time.monotonic() - start if ok else float("inf"))

    thread = threading.Thread(target=ask)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
    print(f"slowest probe {max(waits):.2f} s", end="; ")
    assert max(waits) < 1


def spent(service, gc_log):
    """The service's processor seconds so far, and the MiB that it has allocated, which bound what it has held."""
    subprocess.run(["jcmd", str(service.process.pid), "GC.run"], check=True, capture_output=True)
    heaps = re.findall(r"(\d+)M->(\d+)M", gc_log.read_text())
    ticks = Path(f"/proc/{service.process.pid}/stat").read_text().split()[13:15]
    allocated = sum(int(before) - int(after) for before, after in heaps) + int(heaps[-1][1])
    return np.array([sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"), allocated])


def assert_refused_within_a_second(service, route, body, words):
    with probed(service):
        start = time.monotonic()
        reply = requests.post(service.url + route, data=body)
        seconds = time.monotonic() - start
    print(f"refused in {seconds:.2f} s", end="; ")
    assert reply.status_code == 413 and words in reply.text, reply.text[:300]
    assert seconds < 1


@pytest.mark.parametrize("limit", LIMITS.values(), ids=LIMITS)
def test_the_largest_is_answered_at_ten_times_the_cost_of_a_tenth_and_the_next_is_refused(service, gc_log, limit):
    totals = [spent(service, gc_log)]
    for size in (limit.largest // 10, limit.largest):
        body = limit.build(size)
        with probed(service):
            reply = requests.post(service.url + limit.route, data=body)
        assert reply.status_code == 200, reply.text
        totals.append(spent(service, gc_log))
    tenth, whole = np.diff(totals, axis=0)
    print(f"{tenth[0]:.2f} and {whole[0]:.2f} s, {tenth[1]:.0f} and {whole[1]:.0f} MiB", end="; ")
    # The allowance is for the probes, the compiler and the coarseness of both counts.
    assert (whole <= 12 * tenth + [0.5, 32]).all()
    assert_refused_within_a_second(service, limit.route, limit.build(limit.largest + limit.step), limit.words)


@pytest.mark.parametrize("model", ["text", "series", "cells", "logs"])
def test_a_gigabyte_in_a_small_gzip_is_refused(service, model):
    bomb = gzip.compress(b"1.5,2.5\n" * (2 * MIB)) * 64
    assert_refused_within_a_second(service, f"/embed?model={model}", bomb, "characters")


@pytest.mark.parametrize("megabytes", [40, 96])
def test_a_table_far_past_its_limit_is_refused(service, megabytes):
    assert_refused_within_a_second(service, "/forecast", b"1.5,2.5\n" * (megabytes * 125_000), " over ")
