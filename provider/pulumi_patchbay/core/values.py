"""Plain values as they travel between a program, state and a kind."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Final, TypeAlias

Values: TypeAlias = dict[str, Any]
FieldPath: TypeAlias = tuple[str | int, ...]


class _Unknown:
    """Not an enum, since pydantic would take an enum's value for text or a number."""

    def __repr__(self) -> str:
        return "UNKNOWN"

    def __reduce__(self) -> str:
        return "UNKNOWN"


UNKNOWN: Final = _Unknown()
"""A value that a preview does not have yet, or that a vendor's reply does not tell."""


@dataclass(frozen=True)
class Secret:
    """A value that the host must store encrypted."""

    value: Any = field(repr=False)


def leaves(value: Any) -> Iterator[Any]:
    """Every value inside nested lists and maps."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from leaves(item)
    else:
        yield value


def has_unknown(value: Any) -> bool:
    return any(leaf is UNKNOWN for leaf in leaves(value))


def without_none(value: Any) -> Any:
    """In a map, `None` means unset."""
    if isinstance(value, dict):
        return {key: without_none(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [without_none(item) for item in value]
    return value


def format_path(path: FieldPath) -> str:
    """Spells a path as Pulumi's resource options do: `rules[0].name`, `labels["a b"]`."""
    text = ""
    for step in path:
        if isinstance(step, int):
            text += f"[{step}]"
        elif step.isidentifier():
            text += f".{step}" if text else step
        else:
            text += '["{}"]'.format(step.replace('"', '\\"'))
    return text


def parse_path(text: str) -> FieldPath:
    """The inverse of `format_path`. A wildcard is the step `*`."""
    steps = re.findall(r'\[(\d+)\]|\["((?:\\"|[^"])*)"\]|([^.\[\]]+)', text)
    return tuple(
        int(index) if index else quoted.replace('\\"', '"') or name for index, quoted, name in steps
    )


def overlaps(pattern: FieldPath, path: FieldPath) -> bool:
    """Whether one path lies within the other."""
    return all(step in ("*", other) for step, other in zip(pattern, path, strict=False))
