"""Runs a vendor's lookups in the user's program. The host has no invokes to serve them."""

from typing import Any
from weakref import WeakKeyDictionary

import pulumi
from pulumi.runtime import config
from pulumi.runtime.mocks import MockMonitor
from pulumi.runtime.settings import get_monitor, get_root_resource

from pulumi_patchbay.core.errors import PatchbayError
from pulumi_patchbay.core.naming import namespace
from pulumi_patchbay.core.values import Values
from pulumi_patchbay.dynamic.config import require_safe_config
from pulumi_patchbay.dynamic.host import forward_logs

# By the run's stack: the Automation API runs many programs in one process.
_accounts: WeakKeyDictionary[pulumi.Resource, Any] = WeakKeyDictionary()


def look_up(vendor: str, name: str, account: str | None, arguments: Values) -> Any:
    # A program with no lookups never loads httpx or pydantic.
    from pulumi_patchbay.core.accounts import Accounts
    from pulumi_patchbay.core.lookups import run_lookup
    from pulumi_patchbay.core.settings import Source

    require_safe_config()
    forward_logs()
    accounts = Accounts(Source(config.get_config))
    if stack := get_root_resource():
        accounts = _accounts.setdefault(stack, accounts)
    try:
        if isinstance(get_monitor(), MockMonitor):
            _require_sandbox(accounts, vendor, name, account)
        return run_lookup(accounts, vendor, name, account, arguments)
    except PatchbayError as error:
        raise pulumi.RunError(str(error)) from None


def _require_sandbox(accounts: Any, vendor: str, name: str, account: str | None) -> None:
    """Mocks cannot stand in for a lookup, and a unit test must not reach a real vendor."""
    from pulumi_patchbay.core.settings import is_loopback

    url = accounts.source.get(f"{namespace(vendor, account)}:url") or ""
    if not is_loopback(url):
        raise PatchbayError(
            f"{vendor}.{name}: Pulumi's mocks do not serve lookups.",
            "Use the patchbay_sandbox fixture in this test, or patch the function.",
        )


def look_up_later(
    vendor: str, name: str, account: pulumi.Input[str | None], arguments: Values
) -> pulumi.Output[Any]:
    """The lookup once its arguments are known."""
    known = pulumi.Output.all(account, arguments)
    return known.apply(lambda given: look_up(vendor, name, given[0], given[1]))
