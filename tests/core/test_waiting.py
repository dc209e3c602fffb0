import itertools
from dataclasses import dataclass

import pytest

from pulumi_patchbay.core.clock import Clock
from pulumi_patchbay.core.errors import (
    JobFailed,
    OutcomeUnknown,
    Throttled,
    VendorError,
    WaitRanOut,
)
from pulumi_patchbay.core.listing import Listing
from pulumi_patchbay.core.operation import Operation, performing
from pulumi_patchbay.core.waiting import DEFAULT_TIMEOUT, Pending, wait_for

WIP = Pending("wip")


@dataclass
class FakeClock(Clock):
    moment: float = 0

    def now(self):
        return self.moment

    def sleep(self, seconds):
        self.moment += seconds


@dataclass
class Budget(Operation):
    """A step whose `custom_timeouts` has this much left, whatever the real time."""

    def remaining(self):
        return self.timeout


def answers(*script):
    """A poll that gives or raises each in turn, and then the last for ever."""
    steps = itertools.chain(script, itertools.repeat(script[-1]))

    def poll():
        if isinstance(step := next(steps), Exception):
            raise step
        return step

    return poll


@pytest.fixture
def clock():
    return FakeClock()


@pytest.mark.parametrize("answer", ["done", None, False])
def test_any_answer_but_pending_ends_the_wait(clock, answer):
    assert wait_for("job 7", answers(WIP, WIP, answer), clock, every=5) is answer
    assert clock.moment == 10


def test_work_that_is_done_costs_no_sleep(clock):
    assert wait_for("job 7", answers("done"), clock, every=5) == "done"
    assert clock.moment == 0


def test_progress_is_told_on_each_new_state_and_every_half_minute(clock, caplog):
    caplog.set_level("INFO", "pulumi_patchbay")
    with performing(Operation("uplink")):
        wait_for("job 7", answers(Pending("queued"), *[WIP] * 5, "done"), clock, every=10)
    assert caplog.messages == [
        "uplink: waiting for job 7: queued (0 s)",
        "uplink: waiting for job 7: wip (10 s)",
        "uplink: waiting for job 7: wip (40 s)",
    ]


def test_a_wait_runs_out_at_the_default_deadline(clock):
    with pytest.raises(WaitRanOut, match=r"job 7 after 1800 s: it is still wip\.\n.*custom_time"):
        wait_for("job 7", answers(WIP), clock, every=7)
    assert clock.moment == DEFAULT_TIMEOUT


@pytest.mark.parametrize("scale", [1, 60])
def test_custom_timeouts_set_the_deadline_in_real_seconds(scale):
    clock = FakeClock(scale)
    with performing(Budget(timeout=25)), pytest.raises(WaitRanOut, match="after 25 s"):
        wait_for("job 7", answers(WIP), clock, every=10)
    assert clock.moment == 25 * scale


def test_the_last_poll_is_at_the_deadline(clock):
    with performing(Budget(timeout=15)):
        assert wait_for("job 7", answers(WIP, WIP, "done"), clock, every=10) == "done"
    assert clock.moment == 15


def test_a_spent_deadline_still_gets_one_poll(clock):
    with performing(Budget(timeout=-1)):
        assert wait_for("job 7", answers("done"), clock, every=10) == "done"


@pytest.mark.parametrize("error", [JobFailed("no"), VendorError("401")])
def test_a_final_answer_ends_even_a_patient_wait(clock, error):
    with pytest.raises(type(error)):
        wait_for("job 7", answers(WIP, error), clock, every=10, patience=300)
    assert clock.moment == 10


def test_patience_rides_out_each_silence_anew(clock):
    silence = [OutcomeUnknown("502")] * 3
    poll = answers(*silence, WIP, *silence, "done")
    assert wait_for("job 7", poll, clock, every=10, patience=30) == "done"


@pytest.mark.parametrize("patience", [0, 30])
def test_a_longer_silence_ends_the_wait_with_its_cause(clock, patience):
    with pytest.raises(OutcomeUnknown, match="502"):
        wait_for("job 7", answers(OutcomeUnknown("502")), clock, every=10, patience=patience)
    assert clock.moment == patience


@pytest.mark.parametrize("error", [Throttled, OutcomeUnknown])
def test_patience_honours_retry_after(clock, error):
    poll = answers(error("busy", retry_after=120), WIP, "done")
    assert wait_for("job 7", poll, clock, every=10, patience=300) == "done"
    assert clock.moment == 130


def test_a_retry_after_beyond_patience_ends_the_wait_at_once(clock):
    with pytest.raises(Throttled):
        wait_for("job 7", answers(Throttled("429", retry_after=600)), clock, every=10, patience=300)
    assert clock.moment == 0


def test_waiters_that_poll_a_listing_share_its_calls(clock):
    calls = []
    jobs = Listing(lambda: calls.append(clock.moment) or {"done": clock.moment >= 44}, clock)

    def twenty_polls():
        states = [jobs.all(max_age=10)["done"] for _ in range(20)]
        return "done" if all(states) else WIP

    wait_for("the jobs", twenty_polls, clock, every=11)
    assert calls == [0, 11, 22, 33, 44]
