"""One list call that serves every thread of a run."""

import threading
from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

from pulumi_patchbay.core.clock import Clock
from pulumi_patchbay.core.errors import PatchbayError

T = TypeVar("T")


class Listing(Generic[T]):
    """A vendor's objects by id: fetched on first use, then kept in step with our own writes."""

    def __init__(self, fetch: Callable[[], Mapping[str, T]], clock: Clock) -> None:
        self._fetch = fetch
        self._clock = clock
        self._lock = threading.Lock()
        self._objects: dict[str, T] | None = None
        self._asked_at = self._answered_at = self._doubted_at = float("-inf")
        self._failure: PatchbayError | None = None

    def all(self, *, max_age: float = float("inf")) -> Mapping[str, T]:
        """Every object, from a reply that came at most `max_age` of the vendor's seconds ago."""
        called_at, doubted_at = self._clock.now(), self._doubted_at
        with self._lock:
            if self._failure and self._answered_at > called_at:
                raise self._failure  # Those who queued behind a failed fetch do not repeat it.
            if (
                self._objects is None
                or self._asked_at < doubted_at
                or self._answered_at < called_at - max_age
            ):
                self._objects = self._failure = None
                self._asked_at = self._clock.now()
                try:
                    self._objects = dict(self._fetch())
                except PatchbayError as failure:
                    self._failure = failure
                    raise
                finally:
                    self._answered_at = self._clock.now()
            return self._objects

    def put(self, id: str, item: T) -> None:
        with self._lock:
            if self._objects is not None:
                self._objects = {**self._objects, id: item}  # A copy: readers hold the old map.

    def drop(self, id: str) -> None:
        with self._lock:
            if self._objects is not None:
                self._objects = {key: item for key, item in self._objects.items() if key != id}

    def doubt(self, before: float | None = None) -> None:
        """Makes the next reader ask again, if the vendor was last asked `before` then, or now."""
        self._doubted_at = max(self._doubted_at, self._clock.now() if before is None else before)
