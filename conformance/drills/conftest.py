"""Drills work at full size, and most replay a deployment as root. Too slow for `.ci/run`, they are `pytest drills`."""

import pytest

from harness import images


@pytest.fixture(scope="session")
def builder(tmp_path_factory):
    with images.replay(tmp_path_factory.mktemp("images")) as builder:
        yield builder
