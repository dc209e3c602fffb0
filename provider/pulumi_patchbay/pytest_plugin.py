"""The `patchbay_sandbox` fixture. Installing the package registers it with pytest."""

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from pulumi_patchbay.sandbox import Sandbox

TIME_SCALE = 600


@pytest.fixture(scope="session")
def _patchbay_server() -> Iterator["Sandbox"]:
    # pytest loads this plugin in every project, also where the sandbox extra is missing.
    from pulumi_patchbay.sandbox import Sandbox

    with Sandbox(time_scale=TIME_SCALE) as sandbox:
        yield sandbox


@pytest.fixture
def patchbay_sandbox(_patchbay_server: "Sandbox", monkeypatch: pytest.MonkeyPatch) -> "Sandbox":
    """A running sandbox with new accounts. The environment points to it, and to nothing else."""
    _patchbay_server.reset()
    for name in [name for name in os.environ if name.startswith("PATCHBAY_")]:
        monkeypatch.delenv(name)
    for name, value in _patchbay_server.env.items():
        monkeypatch.setenv(name, value)
    return _patchbay_server
