"""Compares a program with what the vendors hold, and writes nothing."""

from pulumi_patchbay.drift.detection import detect
from pulumi_patchbay.drift.markdown import as_markdown
from pulumi_patchbay.drift.report import Report, as_json
from pulumi_patchbay.drift.text import as_text

__all__ = ["Report", "as_json", "as_markdown", "as_text", "detect"]
