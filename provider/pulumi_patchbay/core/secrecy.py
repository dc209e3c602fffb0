"""Finds the secret fields in a model's values, and keeps secrets out of text."""

import base64
import json
import re
from collections.abc import Callable, Iterable
from typing import Any
from urllib.parse import quote

from pydantic import BaseModel

from pulumi_patchbay.core.marks import SECRET
from pulumi_patchbay.core.models import Shape, shapes
from pulumi_patchbay.core.values import UNKNOWN, Secret, Values, leaves

MASK = "[secret]"
_SHORTEST_SECRET = 4  # Masking anything shorter would shred the message.
_LONGEST_QUOTE = 600


def sealed(model: type[BaseModel], values: Values) -> Values:
    """`values` with each secret field wrapped in `Secret`."""
    return _replace(model, values, Secret)


def masked(shape: Shape, value: Any) -> Any:
    """One field's value, fit to show."""
    return _replace_field(shape, value, lambda secret: secret if secret is UNKNOWN else MASK)


def secrets_in(model: type[BaseModel], values: Values) -> list[str]:
    found: list[Any] = []
    _replace(model, values, found.append)
    return [leaf for leaf in leaves(found) if isinstance(leaf, str)]


def _replace(model: type[BaseModel], values: Values, hide: Callable[[Any], Any]) -> Values:
    fields = shapes(model)
    return {
        name: _replace_field(fields[name], value, hide) if name in fields else value
        for name, value in values.items()
    }


def _replace_field(shape: Shape, value: Any, hide: Callable[[Any], Any]) -> Any:
    if SECRET in shape.marks and value is not None:
        return hide(value)
    return shape.each(value, lambda model, values: _replace(model, values, hide))


def scrub(text: str, secrets: Iterable[str]) -> str:
    """Masks each secret in `text`, also where it is escaped or in base64."""
    spellings = {
        spelling
        for secret in secrets
        if len(secret) >= _SHORTEST_SECRET
        for spelling in (
            secret,
            quote(secret, safe=""),
            json.dumps(secret)[1:-1],
            base64.b64encode(secret.encode()).decode(),
        )
    }
    for spelling in sorted(spellings, key=len, reverse=True):
        text = re.sub(re.escape(spelling), MASK, text, flags=re.IGNORECASE)
    return text


def inert(text: str) -> str:
    """`text` with nothing that a terminal, or Pulumi's colour markup, would act on."""
    shown = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
    return shown.replace("<{%", "< {%")


def quotable(text: str, secrets: Iterable[str]) -> str:
    """A vendor's words as one short, harmless line."""
    line = " ".join(scrub(text, secrets).split())
    return inert(line if len(line) <= _LONGEST_QUOTE else f"{line[:_LONGEST_QUOTE]}...")
