"""Waits for a vendor's asynchronous work, with progress and a deadline."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from pulumi_patchbay.core.clock import Clock
from pulumi_patchbay.core.errors import NothingDone, OutcomeUnknown, WaitRanOut
from pulumi_patchbay.core.operation import current, note

T = TypeVar("T")

DEFAULT_TIMEOUT = 30 * 60
_REMIND_EVERY = 30


@dataclass(frozen=True)
class Pending:
    """A poll's answer while the work goes on, with the state in the vendor's words."""

    state: str
    retry_after: float = 0
    """Seconds before which the vendor wants no further poll."""


def wait_for(
    what: str, poll: Callable[[], T | Pending], clock: Clock, *, every: float, patience: float = 0
) -> T:
    """Polls until the answer is not `Pending`. A poll raises to end the wait in failure.

    `every` is in the vendor's seconds, and so is `patience`: how long polls may go on getting no
    usable reply. The deadline is in real ones, and is the resource's `custom_timeouts` if it has
    any. For one request to serve all waiters, poll a `Listing` with `max_age=every`.
    """
    remaining = current().remaining()
    allowed = DEFAULT_TIMEOUT if remaining is None else remaining
    started = reminded = clock.now()
    deadline = started + allowed * clock.scale
    state = None
    poll = _bearing_silence(poll, clock, patience)
    while isinstance(answer := poll(), Pending):
        now = clock.now()
        waited = f"{(now - started) / clock.scale:.0f} s"
        if now >= deadline:
            raise WaitRanOut(
                f"Gave up waiting for {what} after {waited}: it is still {answer.state}.",
                "The vendor carries on with it. To wait longer, set custom_timeouts.",
            )
        if answer.state != state or now - reminded >= _REMIND_EVERY * clock.scale:
            note(f"waiting for {what}: {answer.state} ({waited})")
            state, reminded = answer.state, now
        clock.sleep(min(max(every, answer.retry_after), deadline - now))
    return answer


def _bearing_silence(
    poll: Callable[[], T | Pending], clock: Clock, patience: float
) -> Callable[[], T | Pending]:
    """The vendor's work goes on while its API is down, so that need not end the wait."""
    silent_since: float | None = None

    def patient_poll() -> T | Pending:
        nonlocal silent_since
        try:
            answer = poll()
        except (OutcomeUnknown, NothingDone) as error:
            retry_after = error.retry_after or 0
            silent_since = clock.now() if silent_since is None else silent_since
            if clock.now() + retry_after >= silent_since + patience:
                raise
            return Pending("unknown, as the vendor gives no usable reply", retry_after)
        silent_since = None
        return answer

    return patient_poll
