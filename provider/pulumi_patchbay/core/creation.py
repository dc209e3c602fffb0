"""Makes an object exactly once, whatever happens to the replies."""

import json
from collections.abc import Callable, Sequence
from typing import Any

from pulumi_patchbay.core.adoption import how_to_adopt, shortfall
from pulumi_patchbay.core.canonical import comparable, plain
from pulumi_patchbay.core.claims import Claims
from pulumi_patchbay.core.errors import JobFailed, NotFound, OutcomeUnknown, PatchbayError
from pulumi_patchbay.core.kind import AnyKind, Observed
from pulumi_patchbay.core.marks import LOCAL
from pulumi_patchbay.core.models import Inputs, shapes
from pulumi_patchbay.core.operation import note
from pulumi_patchbay.core.values import UNKNOWN

MAX_SENDS = 3
_LOOKS = 3

Look = Callable[[], Sequence[Observed[Any]]]


def holders(kind: AnyKind, desired: Inputs) -> Sequence[Observed[Any]]:
    """The objects that hold the natural key, with any that a run killed just now has ordered."""
    if kind.billed:
        clock, listed_at = kind.client.clock, kind.client.opened_at + kind.appears_within
        if (left := listed_at - clock.now()) > 0:
            if left / clock.scale >= 1:
                note(f"waiting {left / clock.scale:.0f} s for any earlier run's order to be listed")
            clock.sleep(left)
        kind.client.doubt_listings(before=listed_at)
    return kind.find(desired)


def create(kind: AnyKind, token: str, desired: Inputs, claims: Claims) -> Observed[Any]:
    """Creates an object whose natural key, if it has one, was just seen to be free."""
    kind.before_create(desired)
    if kind.natural_key:
        made = _send(kind, desired, lambda: kind.find(desired))
    else:
        made = _send_keyless(kind, token, desired, claims)
    return _complete(kind, made, desired)


def _send_keyless(kind: AnyKind, token: str, desired: Inputs, claims: Claims) -> Observed[Any]:
    """With no key, our object is the one that is new, as desired, and no other resource's."""
    wanted = plain(desired)
    likeness = {
        name: comparable(shape, wanted.get(name))
        for name, shape in shapes(kind.inputs).items()
        if LOCAL not in shape.marks
    }
    with claims.turn((token, json.dumps(likeness, sort_keys=True, default=str))):
        before = kind.ids_before(desired)

        def look() -> list[Observed[Any]]:
            return [
                found
                for found in kind.find(desired)
                if found.id not in before
                and not claims.was_made(token, found.id)
                and all(c.observed is UNKNOWN for c in shortfall(kind, found, desired))
            ]

        made = _send(kind, desired, look)
        claims.record_made(token, made.id)
        return made


def _send(kind: AnyKind, desired: Inputs, look: Look) -> Observed[Any]:
    doubt: OutcomeUnknown | None = None
    for _ in range(MAX_SENDS):
        try:
            made: Observed[Any] = kind.create(desired)
        except OutcomeUnknown as error:
            doubt = error
        except PatchbayError:
            # A refusal now may mean that the earlier request has arrived after all.
            if doubt and (found := _search(kind, look, doubt)):
                return found
            raise
        else:
            return made
        if found := _search(kind, look, doubt):
            return found
        if kind.billed:
            raise OutcomeUnknown(
                str(doubt),
                f"{kind.client.title} lists no such order yet. It was not sent again, "
                "since it may still appear and be billed.",
                "Run `pulumi up` again: it looks for the order once more before it sends one.",
            )
        if not doubt.passing:
            break
    raise OutcomeUnknown(str(doubt), f"{kind.client.title} shows no such object, so none was made.")


def _search(kind: AnyKind, look: Look, doubt: OutcomeUnknown) -> Observed[Any] | None:
    """Finds what a create with no usable reply made, if it made anything."""
    for attempt in range(_LOOKS):
        if attempt:
            kind.client.clock.sleep(kind.appears_within / (_LOOKS - 1))
        kind.client.doubt_listings()
        try:
            found = look()
        except PatchbayError as error:
            raise OutcomeUnknown(
                str(doubt).partition("\n")[0],
                f"The object may exist, but looking for it failed too: {error}",
                "Run `pulumi up` again: it finds any such object, and says how to adopt it."
                if kind.natural_key
                else "Look for it at the vendor before the next `pulumi up`. "
                "If it is there, set ResourceOptions(import_=ID) on the resource.",
            ) from None
        if len(found) > 1:
            raise OutcomeUnknown(
                str(doubt).partition("\n")[0],
                f"Any of these may be the new object: {', '.join(sorted(f.id for f in found))}.",
                "Find out which at the vendor; set ResourceOptions(import_=ID) on the resource.",
            )
        if found:
            note(f"the reply to the create was lost, but the object was made: {found[0].id}")
            return found[0]
    return None


def _complete(kind: AnyKind, made: Observed[Any], desired: Inputs) -> Observed[Any]:
    try:
        made = kind.settle(made)
    except JobFailed:
        raise
    except PatchbayError as error:
        raise _left_behind(kind, made, error) from None
    try:
        finished: Observed[Any] = kind.finish(made, desired)
    except PatchbayError as error:
        if _undo(kind, made):
            raise PatchbayError(str(error), f"The half-made {made.id} was deleted again.") from None
        raise _left_behind(kind, made, error) from None
    return finished


def _undo(kind: AnyKind, made: Observed[Any]) -> bool:
    if not kind.deletable:
        return False
    try:
        kind.delete(made)
    except PatchbayError as error:
        return isinstance(error, NotFound)
    return True


def _left_behind(kind: AnyKind, made: Observed[Any], error: PatchbayError) -> PatchbayError:
    return PatchbayError(
        str(error),
        f"{made.id} exists at {kind.client.title}, but is not in the stack.",
        how_to_adopt(kind, made.id),
    )
