import pytest

from pulumi_patchbay.sandbox import Sandbox

TIME_SCALE = 100_000
"""These tests make thousands of runs, so even the longest back-off must pass in a moment."""


@pytest.fixture(scope="session")
def hurried_server():
    with Sandbox(time_scale=TIME_SCALE) as server:
        yield server


@pytest.fixture
def sandbox(patchbay_sandbox, hurried_server, monkeypatch):
    hurried_server.reset()
    for name, value in hurried_server.env.items():
        monkeypatch.setenv(name, value)
    return hurried_server
