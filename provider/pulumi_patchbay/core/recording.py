"""Between an entry in state and the object that a kind works with."""

from dataclasses import replace
from typing import Any

from pulumi_patchbay.core import planning
from pulumi_patchbay.core.entry import Entry
from pulumi_patchbay.core.kind import AnyKind, Observed
from pulumi_patchbay.core.operation import warn
from pulumi_patchbay.core.projection import project
from pulumi_patchbay.core.secrecy import sealed
from pulumi_patchbay.core.values import Values
from pulumi_patchbay.core.vendor import load_kind


def known_from(kind: AnyKind, id: str, entry: Entry) -> Observed[Any]:
    return kind.observed(id, entry.values, kind.outputs.model_validate(entry.values))


def state_after_write(kind: AnyKind, found: Observed[Any], entry: Entry, wanted: Values) -> Entry:
    """State after a write: what the vendor now holds, even where that is not what was sent."""
    inputs = project(kind.inputs, found.inputs, wanted)
    if missed := planning.changes_to(kind, replace(found, inputs=inputs), wanted):
        fields = ", ".join(change.field for change in missed)
        warn(f"the vendor did not take {fields} as sent, so the next plan shows it again.")
    return state_of(entry, inputs, found)


def state_of(entry: Entry, inputs: Values, found: Observed[Any]) -> Entry:
    values = inputs | found.outputs.model_dump(mode="json", exclude_none=True)
    return with_seals(replace(entry.without_options(), values=values))


def with_seals(entry: Entry) -> Entry:
    _, kind = load_kind(entry.kind)
    return replace(entry, values=sealed(kind.outputs, sealed(kind.inputs, entry.values)))
