"""Takes over an object that exists already. Adoption never deletes or replaces."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pulumi_patchbay.core.canonical import plain
from pulumi_patchbay.core.diff import Change
from pulumi_patchbay.core.entry import Entry
from pulumi_patchbay.core.errors import Refused
from pulumi_patchbay.core.kind import AnyKind, Observed
from pulumi_patchbay.core.models import Inputs
from pulumi_patchbay.core.operation import note
from pulumi_patchbay.core.planning import changes_to, ignoring
from pulumi_patchbay.core.projection import project
from pulumi_patchbay.core.settings import Source
from pulumi_patchbay.core.validation import require_valid
from pulumi_patchbay.core.values import UNKNOWN

Adopted = tuple[Observed[Any], Inputs]
"""The object, and what is desired of it once it keeps its own values for the ignored fields."""


def how_to_adopt(kind: AnyKind, id: str) -> str:
    by_id = f"ResourceOptions(import_={json.dumps(id)})"
    if not kind.natural_key:
        return f"To bring it into the stack, set {by_id} on the resource."
    ways = f"adopt=True or {by_id}" if kind.importable(id) else "adopt=True"
    return (
        f"To bring it into the stack, set {ways} on the resource, "
        "or run once with PATCHBAY_ADOPT=true."
    )


def may_adopt(entry: Entry, source: Source) -> bool:
    """The resource's own `adopt` comes before the stack's."""
    whole_stack = source.flag("patchbay:adopt")
    return whole_stack if entry.adopt is None else bool(entry.adopt)


def adopt_by_id(kind: AnyKind, id: str, entry: Entry, desired: Inputs) -> Adopted:
    if (found := kind.locate(id, desired)) is None:
        raise Refused(
            f"import_ names {id}, but {kind.client.title} has no such {type(kind).__name__}.",
            "Correct the id, or remove import_ to create a new object.",
        )
    return _adopt(kind, found, entry)


def adopt_by_key(
    kind: AnyKind, holders: Sequence[Observed[Any]], entry: Entry, desired: Inputs, *, allowed: bool
) -> Adopted:
    """Deals with the objects that hold the natural key of one that was to be created."""
    taken = f"The {kind.natural_key} is taken at {kind.client.title}"
    if len(holders) > 1:
        raise Refused(
            f"{taken} by {len(holders)} objects: {', '.join(sorted(h.id for h in holders))}.",
            "Pick one with ResourceOptions(import_=ID), or change the resource.",
        )
    (found,) = holders
    if allowed or not (kind.deletable or shortfall(kind, found, desired)):
        return _adopt(kind, found, entry)
    raise Refused(
        f"{taken} by {found.id}. Nothing was changed.",
        how_to_adopt(kind, found.id),
        "If this is a forced replacement, set ResourceOptions(delete_before_replace=True).",
    )


def shortfall(kind: AnyKind, found: Observed[Any], desired: Inputs) -> list[Change]:
    """The changes that the vendor must make for an object with no history to be as desired."""
    wanted = plain(desired)
    told = replace(found, inputs=project(kind.inputs, found.inputs, wanted, keep_untold=True))
    # What the vendor does not tell is written if it can be, and is otherwise taken on trust.
    return [
        change
        for change in changes_to(kind, told, wanted)
        if not change.local
        and not (change.observed is UNKNOWN and (change.replaces or change.desired is None))
    ]


def _adopt(kind: AnyKind, found: Observed[Any], entry: Entry) -> Adopted:
    if reason := kind.off_limits(found):
        raise Refused(f"{found.id} cannot be adopted: {reason}.", "Name another object.")
    found = kind.settle(found)
    held = project(kind.inputs, found.inputs, entry.values)
    desired = require_valid(kind.inputs, ignoring(entry, held))
    changes = shortfall(kind, found, desired)
    if conflicts := [change for change in changes if change.replaces]:
        raise Refused(
            f"{found.id} cannot be adopted, since it would have to be replaced:",
            *(
                f"  {c.field} is {_show(c.observed)} at the vendor and {_show(c.desired)} here"
                for c in conflicts
            ),
            "Give the resource the vendor's values, adopt it, and change them afterwards.",
        )
    if not changes:
        note(f"adopted {found.id}, which is already as desired")
        return found, desired
    # As state would hold it: a field that the program leaves to the vendor is not one to clear.
    managed = project(kind.inputs, found.inputs, plain(desired), keep_untold=True)
    known = replace(found, inputs=project(kind.inputs, managed, None))
    updated: Observed[Any] = kind.update(known, desired)
    note(f"adopted {found.id}, and updated {', '.join(change.field for change in changes)}")
    return updated, desired


def _show(value: Any) -> str:
    return "unset" if value is None else json.dumps(value, ensure_ascii=False, default=str)
