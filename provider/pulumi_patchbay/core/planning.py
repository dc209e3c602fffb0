"""Decides between no change, an update and a replacement."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from pydantic import BaseModel

from pulumi_patchbay.core.canonical import partial
from pulumi_patchbay.core.diff import Change, diff, same
from pulumi_patchbay.core.entry import Entry
from pulumi_patchbay.core.errors import Refused
from pulumi_patchbay.core.kind import AnyKind, Observed
from pulumi_patchbay.core.marks import AT_CREATION, CASCADES
from pulumi_patchbay.core.models import NotKnown, shapes
from pulumi_patchbay.core.operation import warn
from pulumi_patchbay.core.secrecy import MASK
from pulumi_patchbay.core.values import UNKNOWN, Values, has_unknown, overlaps, overlay, parse_path


@dataclass(frozen=True)
class Plan:
    changes: list[Change]
    deletes_first: bool = False

    @property
    def replaces(self) -> list[Change]:
        return [change for change in self.changes if change.replaces]


def changes_to(kind: AnyKind, known: Observed[Any], desired: Values) -> list[Change]:
    """The diff as the kind has reviewed it."""
    changes = diff(kind.inputs, known.inputs, desired)
    with suppress(NotKnown):
        return kind.review(changes, known, partial(kind.inputs, desired)) if changes else []
    return changes


def ignoring(entry: Entry, held: Values) -> Values:
    """The entry's inputs, with the `held` values where it ignores changes.

    The engine does this from its last inputs, which after an adoption were never applied.
    """
    values = entry.values
    for path in entry.ignore_changes or ():
        values = overlay(values, held, parse_path(path))
    return values


def plan(
    kind: AnyKind, known: Observed[Any], old: Entry, new: Entry, *, moves: bool, probing: bool
) -> Plan:
    """`moves` says that the new `account` is another one at the vendor, not just another name.

    `probing` says that each unknown input comes from a resource that is about to be deleted.
    """
    changes = changes_to(kind, known, ignoring(new, known.inputs))
    if old.account != new.account:
        changes.append(Change(("account",), old.account, new.account, moves, local=not moves))
    forced = [parse_path(path) for path in new.replace_on_changes or ()]
    if probing:
        forced += [(name,) for name, s in shapes(kind.inputs).items() if CASCADES in s.marks]
    changes = [
        replace(change, replaces=True) if any(overlaps(p, change.path) for p in forced) else change
        for change in changes
    ]
    # Only an update stores outputs. A delete needs the timeouts there, and a secret its seal.
    for path in sorted({*(new.marked or ())} - {*(old.marked or ())} - {c.field for c in changes}):
        changes.append(Change(parse_path(path), None, MASK, local=True))
    if old.custom_timeouts != new.custom_timeouts:
        timeouts = old.custom_timeouts, new.custom_timeouts
        changes.append(Change(("custom_timeouts",), *timeouts, local=True))
    replaces = any(change.replaces for change in changes)
    ordered = probing or bool(new.delete_before_replace)
    return Plan(changes, replaces and (ordered or (not moves and _clash(kind, known, new.values))))


def _clash(kind: AnyKind, known: Observed[Any], desired: Values) -> bool:
    with suppress(NotKnown):
        return bool(kind.keys(kind.typed(known)) & kind.keys(partial(kind.inputs, desired)))
    return False


def vet(kind: AnyKind, known: Observed[Any], new: Entry, planned: Plan) -> None:
    """Stops a plan that would do harm, and warns of what it leaves undone."""
    if new.import_id and new.import_id != known.id:
        raise Refused(
            f"import_ names {new.import_id}, but this resource already holds {known.id}.",
            "Remove import_, or give the other object a resource of its own.",
        )
    if planned.replaces and new.import_id:
        fields = ", ".join(change.field for change in planned.replaces)
        raise Refused(
            f"A change of {fields} replaces the object, but import_ still names it.",
            "Remove import_ from the resource's options to let it be replaced.",
        )
    if planned.replaces:
        with suppress(NotKnown):
            desired = partial(kind.inputs, new.values)
            kind.before_replace(known, desired, deletes_first=planned.deletes_first)
        return
    for name in _set_too_late(kind.inputs, known.inputs, new.values):
        warn(f"{name} counts at creation only, so the vendor keeps the one that it has.")


def _set_too_late(model: type[BaseModel], known: Values, desired: Values) -> Iterator[str]:
    for name, shape in shapes(model).items():
        value = desired.get(name, UNKNOWN)
        if AT_CREATION in shape.marks and not (
            has_unknown(value) or same(shape, known.get(name), value)
        ):
            yield name
