"""A recording from a spreadsheet's file to forecasts and surprise, over HTTP and in the console."""

from datetime import datetime, timedelta

import numpy as np
import pytest
import requests
from playwright.sync_api import expect

from harness import browser, product

HTML = "<img src=x onerror=alert(1)>"
STEPS = np.arange(624)
WAVES = np.stack([900 + 50 * np.sin(STEPS * np.pi / 12), -3 + np.cos(STEPS * np.pi / 6)], 1)
VALUES = (WAVES + np.random.default_rng(0).normal(0, [1, 0.02], WAVES.shape)).round(3)[:600]


def table(values=VALUES, dates="%Y-%m-%d %H:%M:%S", gap=",", mark="."):
    rows = [gap.join(["date", "load", HTML])]
    for step, row in enumerate(values):
        time = datetime(2024, 1, 1) + timedelta(hours=step)
        rows.append(gap.join([time.strftime(dates), *(str(value).replace(".", mark) for value in row)]))
    return "\n".join(rows) + "\n"


SAVED = {
    "semicolons and decimal commas": table(dates="%d.%m.%Y %H:%M", gap=";", mark=",").encode(),
    "a byte-order mark and CRLF": table().replace("\n", "\r\n").encode("utf-8-sig"),
    "a title and blank rows": ("Plant 7,,\n,,\n" + table().replace("00:00:00", "00:00").replace("\n", "\n\n")).encode(),
    "American dates": table(dates="%m/%d/%y %I:%M %p").encode(),
    "months by name, in UTF-16": table(dates="%d %b %Y %H:%M", gap="\t").encode("utf-16"),
}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("series")
    data, run, bundle = folder / "plant.csv", folder / "run", folder / "plant"
    data.write_bytes(SAVED["semicolons and decimal commas"])
    brief = ["--set=training.steps=30", "--set=series.steps=112", "--set=training.batch_size=16"]
    product.run("pretrain", "--data", data, "--out", run, *brief, **product.BRIEF)
    product.run("fit", "forecast", "--model", run, "--train", data, "--horizon", 24, "--out", bundle, **product.BRIEF)
    with product.serve("--model", bundle, **product.BRIEF) as running:
        yield running


def ask(service, route, series):
    return requests.post(service.url + route, json={"inputs": {"series": series}}, timeout=60)


def test_a_forecast_is_in_the_inputs_own_units(service):
    [future] = ask(service, "/forecast", VALUES.tolist()).json()
    assert (abs(future - WAVES[600:]).max(0) < [5, 0.1]).all()


@pytest.mark.parametrize("way", SAVED)
def test_a_table_gives_the_same_however_it_was_saved(service, way):
    assert service.post("/series", [SAVED[way]]).json() == [{"channels": ["load", HTML], "series": VALUES.tolist()}]
    assert service.post("/forecast", [SAVED[way]]).json() == ask(service, "/forecast", VALUES.tolist()).json()


def test_a_spike_is_where_the_surprise_is(service):
    spiked = VALUES.copy()
    spiked[400, 1] += 10
    [surprise] = ask(service, "/surprise", spiked.tolist()).json()
    assert len(surprise["map"]) == 600
    assert abs(np.argmax(surprise["map"]) - 400) < 8


def test_gaps_and_a_dead_channel_give_numbers(service):
    series = [[None if step % 7 == 0 else step % 5, None, 4] for step in range(30)]
    assert np.isfinite(np.array(ask(service, "/forecast", series).json(), float)).all()
    assert np.isfinite(np.array(ask(service, "/embed", series).json(), float)).all()
    refused = ask(service, "/forecast", [[1, 2], [3]])
    assert refused.status_code == 400
    assert "step 1 does not have 2 channels" in refused.json()["error"]


def test_the_console_plots_a_series_with_its_forecast_and_surprise(service, tmp_path):
    (tmp_path / "plant.csv").write_bytes(SAVED["semicolons and decimal commas"])
    with browser.chromium() as chromium, browser.tab(chromium, service.url) as console:
        console.open()
        console.drop(tmp_path / "plant.csv")
        expect(console.card("Forecast").locator("figcaption b")).to_have_text(["load", HTML])
        assert console.card("Forecast").locator("path.future").first.get_attribute("d").count("L") == 25
        expect(console.card("Surprise").locator("canvas.strip")).to_have_attribute("width", "600")

        console.page.get_by_label("Text", exact=True).fill(", ".join(map(str, VALUES[:50, 0])))
        console.page.get_by_role("button", name="Inspect").click()
        expect(console.card("Surprise")).to_contain_text("Of 50 steps")
