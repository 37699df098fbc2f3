"""Overload, replaced bundles and signals. `benchmarks/soak.py` runs the first test for ten minutes."""

import shutil
import socket
from urllib.parse import urlsplit

import numpy as np
import requests

from harness import product
from harness.pictures import encode, picture
from harness.soak import soak
from harness.watching import eventually, metric

PHOTO = encode(picture(1))


def test_overload_a_swap_and_sigterm_lose_no_accepted_request(tmp_path):
    files = [encode(picture(seed, 320, 240), "JPEG") for seed in range(4)]
    report = soak(tmp_path, files, 4, 1, "--reload-seconds=0.1", "--max-waiting=16")
    assert (report.faults(), report.exit_code) == (set(), 0), report
    assert min(report.before_sigterm[outcome] for outcome in ("200", "429", "dropped")) > 0
    assert report.across_sigterm["200"] > 0
    assert "failed" not in report.log


def test_a_damaged_bundle_is_refused_a_relinked_one_served_and_a_late_upload_answered(tmp_path):
    shutil.copytree(product.STARTER, tmp_path / "first")
    (tmp_path / "current").symlink_to("first")
    (tmp_path / "tmp/jepa4j-served-by-a-killed-service/bundles/.copy.partial-1").mkdir(parents=True)
    java = f"-Djava.io.tmpdir={tmp_path}/tmp"
    with product.serve("--model", tmp_path / "current", "--reload-seconds", 0.1, JAVA_OPTS=java) as service:
        before = service.array("/embed", [PHOTO])
        for file in (tmp_path / "first").glob("[gpw]*"):
            file.write_bytes(b"")
        eventually(lambda: metric(service, "jepa4j_reloads_total", outcome="refused"))
        assert f"{tmp_path}/current/graphs.data: the file does not match" in service.log.read_text()
        assert np.array_equal(service.array("/embed", [PHOTO]), before)
        assert service.post("/surprise", [PHOTO]).ok  # Its graph had not been loaded yet.

        (tmp_path / "next").symlink_to(product.STARTER.with_name("starter-mri"))
        (tmp_path / "next").replace(tmp_path / "current")
        eventually(lambda: metric(service, "jepa4j_reloads_total", outcome="swapped"))
        assert service.array("/embed", [PHOTO]).shape == (1, 128)
        assert "has another encoder" in service.log.read_text()
        eventually(lambda: len(list(tmp_path.glob("tmp/jepa4j-served-*/bundles/.copy*"))) == 1)

        with socket.create_connection(("127.0.0.1", urlsplit(service.url).port)) as late:
            late.sendall(b"POST /surprise HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n" % len(PHOTO))
            eventually(lambda: metric(service, "jepa4j_requests_open") == 2)
            service.process.terminate()
            eventually(lambda: requests.get(service.url + "/q/health/ready").status_code == 503)
            assert requests.get(service.url + "/q/health/live").ok
            assert "shutting down" in service.post("/embed", [PHOTO]).json()["error"]
            late.sendall(PHOTO)  # This opens a session in ONNX Runtime, well after the signal.
            assert late.recv(100).startswith(b"HTTP/1.1 200")
        assert service.process.wait(30) == 0
    assert not list(tmp_path.glob("tmp/jepa4j-served-*"))
