"""When a request is sent again, and after how long."""

from collections.abc import Callable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import TypeVar

import httpx
from tenacity import RetryCallState, Retrying, retry_if_exception, wait_exponential_jitter

from pulumi_patchbay.core.clock import Clock
from pulumi_patchbay.core.errors import NothingDone, OutcomeUnknown, Throttled
from pulumi_patchbay.core.operation import current, note

T = TypeVar("T")

MAX_ATTEMPTS = 5
"""For a request that fails. One that is only throttled goes on until `MAX_WAIT` is spent."""
MAX_WAIT = 300
"""Seconds between all the attempts of one request."""

_backoff = wait_exponential_jitter(max=30)
_WORTH_TELLING = 4


def with_retries(attempt: Callable[[], T], clock: Clock, *, repeatable: bool) -> T:
    """Retries what had no effect, and what may have had one if repeating it does no harm."""

    def worth_retrying(error: BaseException) -> bool:
        if isinstance(error, OutcomeUnknown):
            return repeatable and error.passing
        return isinstance(error, NothingDone)

    def spent(state: RetryCallState) -> bool:
        remaining = current().remaining()
        return (
            state.idle_for + state.upcoming_sleep > MAX_WAIT
            or (remaining is not None and state.upcoming_sleep / clock.scale > remaining)
            or (state.attempt_number >= MAX_ATTEMPTS and not isinstance(_error(state), Throttled))
        )

    def tell(state: RetryCallState) -> None:
        if state.upcoming_sleep >= _WORTH_TELLING:
            cause = str(_error(state)).partition("\n")[0]
            note(f"{cause} Trying again in {state.upcoming_sleep / clock.scale:.0f} s.")

    retrying = Retrying(
        retry=retry_if_exception(worth_retrying),
        wait=lambda state: (getattr(_error(state), "retry_after", None) or 0) + _backoff(state),
        stop=spent,
        sleep=clock.sleep,
        before_sleep=tell,
        reraise=True,
    )
    return retrying(attempt)


def _error(state: RetryCallState) -> BaseException | None:
    return state.outcome.exception() if state.outcome else None


def retry_after(response: httpx.Response) -> float | None:
    """The seconds that the header asks for, as a number or as a date."""
    text = response.headers.get("Retry-After", "").strip()
    if text.isdecimal():
        return float(text)
    try:
        return max((parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds(), 0)
    except (TypeError, ValueError):
        return None
