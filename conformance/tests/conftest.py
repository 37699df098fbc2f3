import os
from pathlib import Path

import pytest

from harness import browser, product


def pytest_addoption(parser):
    parser.addoption("--data", type=Path, help="the folder that holds camvid/, flowers/ and image_formats/")
    parser.addoption("--all-photos", action="store_true", help="check published models on 120 photos, not 20")


@pytest.fixture(scope="session")
def data(request):
    folder = request.config.getoption("--data")
    if folder is None:
        pytest.skip("needs --data")
    return folder.resolve()


@pytest.fixture(scope="session", autouse=True)
def built(tmp_path_factory):
    """Builds now, so that no test sees the launcher's notice, and keeps conversions out of the user's cache."""
    os.environ["JEPA4J_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    product.run("--help")
    product.run("serve", "--help")


@pytest.fixture(scope="module")
def chromium():
    with browser.chromium() as running:
        yield running


@pytest.fixture
def console(chromium, service):
    """A tab on the service of the test's own module."""
    with browser.tab(chromium, service.url) as tab:
        yield tab
