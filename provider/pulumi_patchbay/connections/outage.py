"""The guard on a replacement that has to disconnect first."""

from typing import Annotated

from pulumi_patchbay.core.errors import Refused
from pulumi_patchbay.core.marks import LOCAL
from pulumi_patchbay.core.operation import warn

AllowOutage = Annotated[bool, LOCAL]


def require_consent(id: str, shared_keys: set[str], *, allowed: bool, way_round: str) -> None:
    """Pipelines run unattended, so a warning alone would come too late."""
    if allowed:
        return
    reason = f"the new one needs {min(shared_keys)}" if shared_keys else "what it rests on goes"
    raise Refused(
        f"This change is an outage: the vendor cannot make it in place, and since {reason}, "
        f"{id} would be disconnected first.",
        f"Set allow_outage=True on the resource to accept that, or {way_round} "
        "so that the new one comes up first.",
    )


def announce(id: str) -> None:
    warn(f"outage: {id} is disconnected first, and no traffic flows until its successor is up.")
