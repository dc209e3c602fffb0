"""What the tests share: a small engine, the real one, and each kind's lifecycle cases."""

import pytest

pytest.register_assert_rewrite("tests.harness.stack", "tests.harness.project")
