"""`jepa4j cluster` on raw files, and its model behind the routes and the console."""

import gzip
from dataclasses import replace

import pytest
import requests
from playwright.sync_api import expect

from harness import browser, logs, product

SCENARIO = logs.Scenario(sessions=150)
HTML = "<img src=x onerror=alert(1)>"


def session(*messages):
    return [f"2025-04-01T00:00:0{i}.000+00:00 {message} session=0a1b2c3d" for i, message in enumerate(messages)]


OPENING = ["INFO gateway: Connection accepted from 10.0.0.1:4000", "INFO gateway: User bob authenticated"]
CLOSING = "INFO gateway: Connection closed"
QUOTA = session(*OPENING, "WARN gateway: Quota exceeded for bob", CLOSING)
ODD = session(*OPENING, f"ERROR gateway: Disk on fire {HTML}", CLOSING)


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")
    truth = logs.write(SCENARIO, folder / "app.log")
    product.run("cluster", folder, "--out", folder / "out", "--set=training.steps=100", **product.BRIEF)
    return folder / "out", truth


@pytest.fixture(scope="module")
def later(trained, tmp_path_factory):
    """New logs, zipped, beside a file of awkward lines, sorted into the saved clusters."""
    folder = tmp_path_factory.mktemp("later")
    lines = list(logs.generate(replace(SCENARIO, seed=5)))
    (folder / "app.log.gz").write_bytes(gzip.compress("\n".join(line for line, _ in lines).encode()))
    (folder / "=odd.log").write_text("\n".join(["=cmd|' /C calc'!A0", *ODD, "\tat Main.main(Main.java:1)"]))
    product.run("cluster", folder, "--model", trained[0], "--out", folder / "out", **product.BRIEF)
    return folder / "out", lines


@pytest.fixture(scope="module")
def service(trained):
    with product.serve("--model", trained[0], **product.BRIEF) as service:
        yield service


def clusters_by_cause(trained):
    out, truth = trained
    return {truth[int(row["line"])]: row["cluster"] for row in logs.rows(out) if int(row["line"]) in truth}


def ask(service, route, lines):
    reply = requests.post(service.url + route, json={"inputs": {"logs": lines}}, timeout=60)
    assert reply.ok, reply.text
    return reply.json()


def test_the_same_message_splits_by_its_cause(trained):
    out, truth = trained
    assert logs.closing_ari(truth, out) >= 0.9


def test_new_logs_go_to_the_saved_clusters(trained, later):
    out, lines = later
    rows = [row for row in logs.rows(out) if row["file"] == "app.log.gz"]
    found = {(cause, row["cluster"]) for (_, cause), row in zip(lines, rows, strict=True) if cause}
    assert found == set(clusters_by_cause(trained).items())


def test_awkward_lines_stay_text_and_surprise_most(later):
    rows = logs.rows(later[0])
    odd = [row for row in rows if row["file"] == "'=odd.log"]
    assert [row["line"] for row in odd] == list("12345")
    assert odd[0]["template"].startswith("'=cmd")
    assert odd[3]["cluster"] == "-1"
    assert max(rows, key=lambda row: float(row["surprise"])) in odd


def test_the_service_agrees_with_the_command(trained, later, service):
    assert ask(service, "/classify", QUOTA)[0]["label"] == clusters_by_cause(trained)["quota"]
    assert ask(service, "/embed", QUOTA) != ask(service, "/embed", ODD)
    written = [float(row["surprise"]) for row in logs.rows(later[0]) if row["file"] == "'=odd.log"]
    assert ask(service, "/surprise", ODD)[0]["map"][:3] == pytest.approx(written[1:4], abs=1e-3)


def test_the_report_and_the_console_show_lines_as_text(trained, later, service, tmp_path):
    (tmp_path / "two.log").write_text("\n".join(QUOTA + [line.replace("0a1b", "9f8e") for line in ODD]))
    with browser.chromium() as chromium:
        page = chromium.new_page()
        page.goto((later[0] / "report.html").as_uri())
        expect(page.locator("body")).to_contain_text(HTML)
        assert page.locator("img").count() == 0

        with browser.tab(chromium, service.url) as console:
            console.open()
            console.pick("Choose a file", tmp_path / "two.log")
            expect(console.card("Surprise")).to_contain_text(HTML)
            console.card("Surprise").get_by_role("button", name=QUOTA[-1]).click()
            best = console.card("Cluster").get_by_role("listitem").first
            expect(best).to_contain_text(f"Cluster {clusters_by_cause(trained)['quota']}")
