"""Moments in time, in the spellings that users and vendors have for them."""

from contextlib import suppress
from datetime import UTC, date, datetime
from typing import Annotated, Any

from pydantic import BeforeValidator

from pulumi_patchbay.core.marks import AlsoTakes

MILLISECONDS_FROM = 10**11
"""As seconds this is the year 5138, and as milliseconds 1973."""


def parse_moment(value: Any) -> datetime:
    """ISO 8601, a `datetime` or epoch seconds. With no zone, it is UTC."""
    if (
        isinstance(value, str)
        and value.strip().isdecimal()
        and len(value.strip()) != len("yyyymmdd")
    ):
        value = int(value)
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if is_number and value >= MILLISECONDS_FROM:
        raise ValueError("looks like milliseconds; give epoch seconds, so divide it by 1000")
    with suppress(ValueError, OverflowError, OSError):
        if is_number:
            return datetime.fromtimestamp(value, UTC)
        if isinstance(value, str | date):
            moment = datetime.fromisoformat(str(value).strip().upper())
            return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    raise ValueError("must be a datetime, epoch seconds, or ISO 8601 such as 2027-03-01T18:00:00Z")


def format_moment(moment: datetime) -> str:
    return moment.isoformat(timespec="seconds").replace("+00:00", "Z")


Moment = Annotated[
    str,
    BeforeValidator(lambda value: format_moment(parse_moment(value))),
    AlsoTakes("datetime.date | float"),
]
"""A moment, whose canonical form is ISO 8601 in UTC to the second."""
