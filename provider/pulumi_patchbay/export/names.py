"""Gives each exported object a name that is valid in Python, in config and as a file's."""

import re
import unicodedata

from pydantic.alias_generators import to_snake

from pulumi_patchbay.estate.survey import Found

_LONGEST = 40


class Names:
    def __init__(self) -> None:
        self._taken: set[str] = set()

    def choose(self, found: Found) -> tuple[str, str]:
        """The variable and the resource's name. The kind leads the first, so it is no keyword."""
        kind = to_snake(type(found.kind).__name__)
        tail = (
            found.observed.id.split("-")[0] if len(found.observed.id) >= 32 else found.observed.id
        )
        slug = _slug(found.label) or _slug(tail) or "unnamed"
        variable = self.distinct(
            f"{kind}_{_slug(found.account.name or '')}_{slug}".replace("__", "_")
        )
        return variable, variable.removeprefix(f"{kind}_").replace("_", "-")

    def distinct(self, wanted: str) -> str:
        name, count = wanted, 1
        while name in self._taken:
            count += 1
            name = f"{wanted}_{count}"
        self._taken.add(name)
        return name


def _slug(text: str) -> str:
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "_".join(re.findall("[a-z0-9]+", bare.casefold()))[:_LONGEST].strip("_")
