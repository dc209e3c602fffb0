import pytest

from tests.harness.stack import Stack


@pytest.fixture
def vualto(sandbox):
    """The simulator's state."""
    return sandbox.state["vualto"]


@pytest.fixture
def elsewhere(sandbox):
    """A stack that the one under test knows nothing of."""
    return Stack()
