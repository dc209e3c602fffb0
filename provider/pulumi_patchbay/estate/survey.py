"""Walks the objects at the vendors. It only reads."""

from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from pulumi_patchbay.core.accounts import Accounts, owner, owns
from pulumi_patchbay.core.errors import PatchbayError
from pulumi_patchbay.core.kind import AnyKind, Observed
from pulumi_patchbay.core.marks import SECRET
from pulumi_patchbay.core.models import shapes
from pulumi_patchbay.core.operation import Operation, note, performing
from pulumi_patchbay.core.vendor import load_vendor
from pulumi_patchbay.estate.settings import Account

_NAMING_FIELDS = ("name", "identifier", "foreign_key", "title", "content_id", "description", "role")


@dataclass(frozen=True)
class Found:
    account: Account
    kind: AnyKind
    observed: Observed[Any]

    @property
    def token(self) -> str:
        return f"{self.account.vendor}.{type(self.kind).__name__}"

    @property
    def label(self) -> str:
        """What a person would call it, if it has anything like a name."""
        fields = shapes(self.kind.inputs)
        for name in _NAMING_FIELDS:
            value = self.observed.inputs.get(name)
            if value and isinstance(value, str) and SECRET not in fields[name].marks:
                return value
        return ""


def survey(
    accounts: Accounts,
    chosen: Iterable[Account],
    held: Callable[[str, AnyKind], Container[str]] = lambda token, kind: (),
) -> Iterator[Found]:
    """Each object that a stack may manage, but for the ids that `held` gives for its kind."""
    seen: list[tuple[str, dict[str, str]]] = []
    for account in chosen:
        vendor = load_vendor(account.vendor)
        with performing(Operation(str(account))) as operation:
            try:
                client = accounts.client(vendor, account.name)
                operation.secrets = client.secrets
                if any(name == vendor.name and owns(client, other) for name, other in seen):
                    continue  # A second name for one account.
                seen.append((vendor.name, owner(client)))
                found = []
                for declared in vendor.kinds:
                    note(f"listing each {declared.__name__}")
                    kind = declared(client, accounts.documents)
                    listed = kind.list_except(held(f"{vendor.name}.{declared.__name__}", kind))
                    ours = [Found(account, kind, o) for o in listed if not kind.off_limits(o)]
                    found += sorted(ours, key=lambda each: (each.label, each.observed.id))
            except PatchbayError as error:
                raise PatchbayError(operation.tell(f"could not be listed.\n{error}")) from None
        yield from found
