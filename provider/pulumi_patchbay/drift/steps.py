"""Reads the steps of `pulumi preview --json`, and joins them with the provider's journal."""

import json
from collections.abc import Iterator
from typing import Any

from pulumi_patchbay.core.entry import NOTES
from pulumi_patchbay.core.secrecy import MASK
from pulumi_patchbay.core.values import FieldPath, Values, format_path, leaves
from pulumi_patchbay.drift.report import NOT_YET_KNOWN, FieldDrift, ResourceDrift

_ENGINE_UNKNOWN = "04da6b54-80e4-46f7-96ec-b56ff0331ba9"
_OURS = "pulumi-python:dynamic/"
_ACTIONS = {
    "create": "create",
    "import": "adopt",
    "update": "update",
    "replace": "replace",
    "delete": "delete",
    "delete-replaced": "delete",
}


class Steps:
    def __init__(self, steps: list[Values], plans: list[Values]) -> None:
        # Only custom resources that the stack manages stand for objects at a vendor.
        self._steps = [step for step in steps if _is_managed(step)]
        self._plans = {(plan["kind"], plan["id"]): plan for plan in plans}
        self._ids = {s["urn"]: s["oldState"].get("id") for s in self._steps if "oldState" in s}

    def count(self) -> int:
        return len({step["urn"] for step in self._steps})

    def held(self) -> Iterator[tuple[str, dict[str, str], str]]:
        """The kind, owner and id of each of our objects that state holds."""
        for step in self._steps:
            old = step.get("oldState", {})
            if "owner" in (notes := _notes(old.get("outputs", {}))):
                yield notes["kind"], notes["owner"], old["id"]

    def drifted(self) -> list[ResourceDrift]:
        # A replacement that an earlier run cut short leaves a delete that stands alone.
        replaced = {step["oldState"]["id"] for step in self._steps if step["op"] == "replace"}
        found = [
            self._resource(step)
            for step in self._steps
            if step["op"] in _ACTIONS
            and not (step["op"] == "delete-replaced" and step["oldState"]["id"] in replaced)
        ]
        harmless = {"replace": 0, "delete": 1}
        return sorted(found, key=lambda r: (harmless.get(r.action, 2), r.kind, r.name, r.urn))

    def _resource(self, step: Values) -> ResourceDrift:
        old, new = step.get("oldState", {}), step.get("newState", {})
        kind = (new or old)["type"]
        if kind.startswith(_OURS):
            kind = kind.removeprefix(_OURS).replace(":", ".")
        desired, observed = new.get("inputs", {}), old.get("inputs", {})
        action: Any = _ACTIONS[step["op"]]
        if action == "create" and "import_id" in _notes(desired) and step["urn"] not in self._ids:
            action = "adopt"
        if action == "delete" and old.get("retainOnDelete"):
            action = "forget"
        plan = self._plans.get((kind, old.get("id")), {}) if new else {}
        # For another provider's resource, the engine's own reasons are all that there is.
        replacing = step.get("replaceReasons") or []
        reasons = [([key], key in replacing) for key in step.get("diffReasons") or replacing]
        return ResourceDrift(
            urn=step["urn"],
            kind=kind,
            name=step["urn"].split("::", 3)[3],
            id=old.get("id") or self._ids.get(step["urn"]),
            action=action,
            deletes_first=plan.get("deletes_first", False),
            refusal=plan.get("refusal") or _protection(action, old),
            fields=tuple(
                _field(tuple(path), desired, observed, replaces)
                for path, replaces in plan.get("changes", reasons)
            ),
        )


def _notes(properties: Values) -> Values:
    notes: Values = json.loads(properties.get(NOTES, "{}"))
    return notes


def _is_managed(step: Values) -> bool:
    state = step.get("newState") or step.get("oldState") or {}
    return (
        bool(state.get("custom"))
        and not state.get("external")
        and not state["type"].startswith("pulumi:providers:")
    )


def _protection(action: str, old: Values) -> str | None:
    is_stopped = old.get("protect") and action in ("replace", "delete")
    return "The resource is protected. `pulumi state unprotect` lifts that." if is_stopped else None


def _field(path: FieldPath, desired: Values, observed: Values, replaces: bool) -> FieldDrift:
    values = [_at(desired, path), _at(observed, path)]
    if MASK in leaves(values):  # Either side may be the only one that the engine knows as secret.
        values = [None if value is None else MASK for value in values]
    return FieldDrift(
        path=format_path(path), desired=values[0], observed=values[1], replaces=replaces
    )


def _at(value: Any, path: FieldPath) -> Any:
    for step in path:
        if isinstance(value, dict):
            value = value.get(step)
        elif isinstance(value, list) and isinstance(step, int):
            value = value[step] if step < len(value) else None
    return _with_unknowns_named(value)


def _with_unknowns_named(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_unknowns_named(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_unknowns_named(item) for item in value]
    return NOT_YET_KNOWN if value == _ENGINE_UNKNOWN else value
