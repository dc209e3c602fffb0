"""The lifecycle of every kind, in the terms of a Pulumi provider but free of any host."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from pulumi_patchbay.core import adoption, checking, creation, planning
from pulumi_patchbay.core.accounts import Accounts, owner, owns, require_host, require_owner
from pulumi_patchbay.core.canonical import canonical, plain
from pulumi_patchbay.core.claims import Claims
from pulumi_patchbay.core.diff import Change, diff
from pulumi_patchbay.core.entry import Entry
from pulumi_patchbay.core.errors import InputError, NotFound, PatchbayError, Problem, Refused
from pulumi_patchbay.core.journal import VARIABLE, Journal
from pulumi_patchbay.core.kind import AnyKind, Observed
from pulumi_patchbay.core.operation import Operation, current, note, performing
from pulumi_patchbay.core.planning import Plan
from pulumi_patchbay.core.projection import project
from pulumi_patchbay.core.recording import known_from, state_after_write, state_of, with_seals
from pulumi_patchbay.core.secrecy import MASK, secrets_in
from pulumi_patchbay.core.settings import Source
from pulumi_patchbay.core.validation import require_valid
from pulumi_patchbay.core.values import UNKNOWN, has_unknown, leaves, parse_path, values_at
from pulumi_patchbay.core.vendor import load_kind


class Reconciler:
    """Serves one run, from many threads. Secret fields of what it returns are `Secret`s."""

    def __init__(self, source: Source, journal: Journal | None = None) -> None:
        """With a journal this is a drift run: it reports what it would refuse, and never writes."""
        self._journal = journal
        self._accounts = Accounts(source)
        self._claims = Claims()
        self._checked: set[str] = set()
        self._imports: set[tuple[str, str]] = set()
        self._created: set[tuple[str, str, str]] = set()

    def check(self, new: Entry, *, exists: bool) -> tuple[Entry, list[Problem]]:
        with _step("check", new) as operation:
            checked, problems = checking.check(new, self._accounts, self._claims, exists=exists)
            self._checked.add(new.subject)
            if new.import_id:
                self._imports.add((new.kind, new.import_id))
            if new.import_id and not exists and not problems:
                note(f"adopts {new.import_id}; the engine calls this a create")
            return with_seals(checked), [Problem(*map(operation.safe, each)) for each in problems]

    def diff(self, id: str, old: Entry, new: Entry) -> Plan:
        with _step("plan", new, old):
            if old.kind != new.kind:
                raise Refused(
                    f"State holds {id} as a {old.kind}.", "Remove the alias that joins the two."
                )
            kind = self._kind(old if new.account is UNKNOWN else new)
            known = known_from(kind, id, old)
            new = replace(new, values=canonical(kind.inputs, new.values))
            moves = old.account != new.account and (
                new.account is UNKNOWN or not owns(kind.client, old.owner or {})
            )
            # The engine also diffs what it has not checked: after a refresh, only to show the
            # drift, and with unknowns, to find the dependents that a delete must take with it.
            unknown = has_unknown(new.properties())
            checked = new.subject in self._checked
            planned = planning.plan(
                kind, known, old, new, moves=moves, probing=unknown and not checked
            )
            if checked or unknown:
                self._vet(kind, known, new, planned)
            if not (unknown or planned.replaces):
                self._hold(id, old)
            return planned

    def create(self, new: Entry) -> tuple[str, Entry]:
        with _step("create", new):
            self._require_real_run()
            kind = self._kind(new)
            desired = require_valid(kind.inputs, new.values)
            if new.import_id:
                made, desired = adoption.adopt_by_id(kind, new.import_id, new, desired)
            elif kind.natural_key and (holders := creation.holders(kind, desired)):
                allowed = adoption.may_adopt(new, self._accounts.source)
                made, desired = adoption.adopt_by_key(kind, holders, new, desired, allowed=allowed)
            else:
                made = creation.create(kind, new.kind, desired, self._claims)
            claimed = replace(new, owner=owner(kind.client), claim=secrets.token_hex(4))
            self._hold(made.id, claimed)
            self._created.add((new.kind, new.place, made.id))
            return made.id, state_after_write(kind, made, claimed, plain(desired))

    def read(self, id: str, old: Entry) -> tuple[Entry | None, Entry] | None:
        """The object's inputs, if it is managed, and its state. `None` if it is gone."""
        with _step("read", old):
            if self._journal:
                self._journal.write("read")
            kind = self._kind(old)
            if old.owner is None:
                known, found = None, kind.read(id, None)
                if found is None:
                    raise Refused(f"{kind.client.title} has no {old.kind} {id}.", "Check the id.")
            else:
                require_host(kind.client, old.owner)
                known = known_from(kind, id, old)
                try:
                    found = kind.read(id, known)
                except Refused:
                    require_owner(kind.client, old.owner)  # Another account is the likelier cause.
                    raise
                require_owner(kind.client, old.owner)
                if found is None:
                    return None
            managed = known.inputs if known and old.claim else None
            inputs = project(kind.inputs, found.inputs, managed)
            state = state_of(replace(old, owner=owner(kind.client)), inputs, found)
            if managed is None:
                return None, state  # As inputs, its values would escape additional_secret_outputs.
            _name_secrets(diff(kind.inputs, managed, inputs), "changed at the vendor")
            return with_seals(replace(old, values=inputs, owner=None, claim=None)), state

    def update(self, id: str, old: Entry, new: Entry) -> Entry:
        with _step("update", new, old):
            self._require_real_run()
            kind = self._kind(new)
            known = known_from(kind, id, old)
            desired = require_valid(kind.inputs, planning.ignoring(new, known.inputs))
            wanted = plain(desired)
            claimed = replace(new, owner=old.owner, claim=old.claim)
            if all(change.local for change in planning.changes_to(kind, known, wanted)):
                return state_of(claimed, project(kind.inputs, known.inputs, wanted), known)
            _require_writable(kind, known, old)
            try:
                updated = kind.update(known, desired)
            except NotFound as error:
                raise Refused(
                    str(error).partition("\n")[0],
                    "If it was deleted at the vendor, `pulumi up --refresh` makes it again.",
                ) from None
            return state_after_write(kind, updated, claimed, wanted)

    def delete(self, id: str, old: Entry) -> None:
        with _step("delete", old):
            self._require_real_run()
            if not self._claims.release(old.kind, old.owner or {}, id, old.claim or ""):
                # A forced replacement skips the plan, so only here does it meet an adoption.
                if (old.kind, old.place, id) in self._created:
                    raise Refused(
                        f"{id} was not replaced: the resource took the same object over again.",
                        "Remove import_ or adopt, run `pulumi up`, then force it again.",
                    )
                note(f"{id} stays at the vendor, since another resource holds it now")
                return
            if (old.kind, id) in self._imports:
                raise Refused(
                    f"import_ still names {id}, so nothing could take its place.",
                    "Remove import_ from the resource's options to let it be replaced.",
                )
            kind = self._kind(old)
            known = known_from(kind, id, old)
            _require_writable(kind, known, old)
            with suppress(NotFound):
                kind.delete(known)

    def _vet(self, kind: AnyKind, known: Observed[Any], new: Entry, planned: Plan) -> None:
        _name_secrets(planned.changes, "will be changed")
        refusal = None
        try:
            planning.vet(kind, known, new, planned)
        except (Refused, InputError) as error:
            if not self._journal:
                raise
            refusal = current().safe(str(error))
        if self._journal and planned.changes:
            changes = [(change.path, change.replaces) for change in planned.changes]
            facts = {"deletes_first": planned.deletes_first, "refusal": refusal}
            self._journal.write("plan", kind=new.kind, id=known.id, changes=changes, **facts)

    def _require_real_run(self) -> None:
        if self._journal:
            raise Refused(f"{VARIABLE} is set, which is for `patchbay drift` alone. Unset it.")

    def _kind(self, entry: Entry) -> AnyKind:
        kind = self._accounts.kind(entry.kind, entry.account)
        current().secrets |= kind.client.secrets
        return kind

    def _hold(self, id: str, entry: Entry) -> None:
        if entry.owner and entry.claim:
            self._claims.hold(entry.kind, entry.owner, id, entry.claim)


@contextmanager
def _step(verb: str, entry: Entry, *others: Entry) -> Iterator[Operation]:
    """Names the resource and the step in each failure, and keeps its secrets out."""
    operation = Operation(entry.subject, entry.timeout(verb))
    try:
        for each in (entry, *others):
            _, kind = load_kind(each.kind)
            for model in (kind.inputs, kind.outputs):
                operation.secrets.update(secrets_in(model, each.values))
            marked = [list(values_at(each.values, parse_path(p))) for p in each.marked or ()]
            operation.secrets.update(leaf for leaf in leaves(marked) if isinstance(leaf, str))
        with performing(operation):
            yield operation
    except PatchbayError as error:
        raise PatchbayError(operation.tell(f"could not {verb}.\n{error}")) from None


def _name_secrets(changes: list[Change], what: str) -> None:
    """The CLI masks both sides of a secret before it compares them, and so shows no field."""
    if fields := [change.field for change in changes if change.observed == change.desired == MASK]:
        note(f"the secret {', '.join(fields)} {what}")


def _require_writable(kind: AnyKind, known: Observed[Any], old: Entry) -> None:
    require_owner(kind.client, old.owner or {})
    if reason := kind.off_limits(known):
        raise Refused(
            f"{known.id} is left alone: {reason}.",
            "Take it out of the stack with `pulumi state delete`.",
        )
