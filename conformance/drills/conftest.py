"""Drills replay a deployment on this machine. They need root, and are too slow for `.ci/run`: run `pytest drills`."""

import pytest

from harness import images


@pytest.fixture(scope="session")
def builder(tmp_path_factory):
    with images.replay(tmp_path_factory.mktemp("images")) as builder:
        yield builder
