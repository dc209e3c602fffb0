import pytest

TRACE = r"Trace id for the vendor's support: [0-9a-f-]{36}"


def over(*cases):
    return pytest.mark.parametrize("case", cases, indirect=True)


def orders(sandbox):
    return [logged for logged in sandbox.requests if logged.method == "POST"]
