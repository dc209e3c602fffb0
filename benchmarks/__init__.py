"""Measures the provider on the real CLI. docs/performance.md has the method and the figures."""
