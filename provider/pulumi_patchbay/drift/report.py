"""What a drift run found. `schema/drift-report.json` is generated from these models."""

import json
from typing import Literal

from pydantic import BaseModel, ConfigDict, JsonValue

from pulumi_patchbay.core.secrecy import MASK, inert

NOT_YET_KNOWN = "[known after up]"
_LONGEST_VALUE = 200


class _Part(BaseModel):
    model_config = ConfigDict(
        frozen=True, use_attribute_docstrings=True, json_schema_serialization_defaults_required=True
    )


class FieldDrift(_Part):
    """One field. A value is null if unset, "[secret]" if secret, or "[known after up]"."""

    path: str
    desired: JsonValue
    observed: JsonValue
    replaces: bool
    """Whether this difference is a reason to replace the object."""


class ResourceDrift(_Part):
    """A resource that the next `pulumi up --refresh` would act on."""

    urn: str
    kind: str
    name: str
    id: str | None
    """The vendor's id, if state has one."""
    action: Literal["create", "adopt", "update", "replace", "delete", "forget"]
    """`create` means that the object is missing; `delete`, that the program no longer has it, or
    has replaced it. `forget` is a delete under `retain_on_delete`.
    """
    deletes_first: bool = False
    """Whether a replacement takes the old object down before the new one is there."""
    refusal: str | None = None
    """Why `pulumi up` would stop at this resource, if it would."""
    fields: tuple[FieldDrift, ...] = ()

    @property
    def verdict(self) -> str:
        if self.action == "replace":
            return "up would REPLACE it" + (", deleting the old one first" * self.deletes_first)
        return {
            "create": "missing at the vendor; up would create it",
            "adopt": "not in the stack yet; up would adopt it",
            "update": "up would update it",
            "delete": "no longer in the program; up would DELETE it",
            "forget": "no longer in the program; up would leave it at the vendor",
        }[self.action]


class Unmanaged(_Part):
    """An object at a vendor that the stack does not hold."""

    kind: str
    account: str
    """The namespace of its account's settings, such as `tlex-eu`."""
    id: str
    name: str
    """Empty if it has nothing like a name."""


class Report(_Part):
    """The report of `patchbay drift --format json`."""

    version: Literal[1] = 1
    """Goes up only when a field is removed or changes its meaning."""
    stack: str
    in_step: bool
    checked: int
    """How many resources were compared."""
    resources: tuple[ResourceDrift, ...]
    unmanaged: tuple[Unmanaged, ...] | None
    """Null unless they were asked for."""

    @property
    def summary(self) -> str:
        replaced = sum(resource.action == "replace" for resource in self.resources)
        parts = [f"{len(self.resources)} of {self.checked} resources out of step"]
        if not self.resources:
            parts = [f"all {self.checked} resources in step"]
        if replaced:
            parts.append(f"{replaced} to be replaced")
        if self.unmanaged is not None:
            parts.append(f"{len(self.unmanaged)} unmanaged")
        return ", ".join(parts)


def as_json(report: Report) -> str:
    return report.model_dump_json(indent=2) + "\n"


def one_line(text: str) -> str:
    return inert(text).replace("\n", "\\n")


def shown(value: JsonValue) -> str:
    """A value as one short line for a person."""
    if value is None or value in (MASK, NOT_YET_KNOWN):
        return str(value or "unset")
    text = one_line(json.dumps(value, ensure_ascii=False))
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}..."
