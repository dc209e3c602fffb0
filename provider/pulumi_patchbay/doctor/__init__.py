"""Checks the engine and each configured vendor, read-only."""

from pulumi_patchbay.doctor.checks import Finding, examine

__all__ = ["Finding", "examine"]
