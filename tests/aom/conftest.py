import pytest

from tests.aom.cases import lift_the_rate_limit


@pytest.fixture
def aom(sandbox):
    """AOM's state in the sandbox."""
    lift_the_rate_limit(sandbox)
    return sandbox.state["aom"]
