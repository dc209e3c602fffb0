"""The Media Portal, which checks each request's signature, key and rate before AOM sees it."""

import base64
import hashlib
import hmac
from email.utils import mktime_tz, parsedate_tz

from pulumi_patchbay.sandbox.simulator import Call, Clock, Json, Rejection

PORTAL = "portal"
"""The code of a rejection whose body is plain text."""

_OLDEST = 15 * 60
_STATUSES = {
    "Depleted": "mpeAPIKeyCreditsExhausted",
    "Disabled": "mpeAPIKeyDisabled",
    "Suspended": "mpeAPIPrivilegesSuspended",
}


class Portal:
    def __init__(self, state: Json, clock: Clock) -> None:
        self._state = state
        self._clock = clock
        self._counted_until: list[float] = []

    def admit(self, call: Call) -> None:
        key, switches = self._state["key"], self._state["switches"]
        date = parsedate_tz(call.headers.get("date", ""))
        given = call.headers.get("authorization", "").encode()
        if date is None or not hmac.compare_digest(given, _authorization(call, key)):
            raise Rejection(403, "", PORTAL)
        now = self._clock.now()
        if now + switches["clockAheadSec"] - mktime_tz(date) > _OLDEST:
            raise Rejection(403, "mpeRequestTooOld", PORTAL)
        if key["status"] in _STATUSES:
            raise Rejection(403, _STATUSES[key["status"]], PORTAL)
        self._counted_until = [moment for moment in self._counted_until if moment > now]
        if len(self._counted_until) >= switches["requestsPerMinute"]:
            raise Rejection(503, "mpeRequestRateTooHigh", PORTAL)
        self._counted_until.append(self._clock.after(60))


def _authorization(call: Call, key: Json) -> bytes:
    date, content_type, md5 = (
        call.headers.get(name, "") for name in ("date", "content-type", "content-md5")
    )
    text = f"{date}\n/aom{call.path}\n{content_type}\n{call.method}\n{md5}"
    digest = hmac.new(key["secret"].encode(), text.encode(), hashlib.sha1).digest()
    return f"MPA {key['id']}:".encode() + base64.b64encode(digest)
