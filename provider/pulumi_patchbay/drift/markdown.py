"""A drift report for a pull request comment."""

import re
from collections.abc import Iterator

from pulumi_patchbay.drift.report import Report, ResourceDrift, one_line, shown

MAX_LENGTH = 60_000
"""GitHub takes 65,536 characters in a comment."""


def as_markdown(report: Report) -> str:
    text, blocks = "", list(_blocks(report))
    for index, block in enumerate(blocks):
        if len(text) + len(block) > MAX_LENGTH:
            return f"{text}\n{len(blocks) - index} more lines are in `--format json`.\n"
        text += f"{block}\n"
    return text


def _blocks(report: Report) -> Iterator[str]:
    yield f"### Stack {_code(report.stack)}: {report.summary}"
    for resource in report.resources:
        yield from _resource(resource)
    if report.unmanaged:
        yield "\n#### At the vendors, but not in this stack"
        yield "\n| kind | name | id | account |\n| --- | --- | --- | --- |"
    for stray in report.unmanaged or ():
        yield _row(*map(_code, (stray.kind, stray.name, stray.id, stray.account)))


def _resource(resource: ResourceDrift) -> Iterator[str]:
    line = f"{_code(resource.kind)} {_code(resource.name)}: {resource.verdict}"
    yield f"\n:warning: **{line}**" if resource.action in ("replace", "delete") else f"\n{line}"
    if resource.fields:
        yield "\n| field | desired | observed |\n| --- | --- | --- |"
    for field in resource.fields:
        path = _code(field.path) + " **replaces**" * field.replaces
        yield _row(path, _code(shown(field.desired)), _code(shown(field.observed)))
    if resource.refusal:
        yield f"\nAs things are, up stops here: {_code(' '.join(resource.refusal.split()))}"


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _code(text: str) -> str:
    """A code span, in which no link, mention, image or HTML comes alive."""
    text = one_line(text)
    # In a table, a backslash before a pipe would undo the pipe's escape in some renderers.
    text = text.replace("\\|", "\\\\u007c")
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    padding = " " * (len(fence) > 1)
    return f"{fence}{padding}{text}{padding}{fence}" if text.strip() else ""
