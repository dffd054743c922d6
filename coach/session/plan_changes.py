"""What to say of a new plan: only what it changes in the next minutes, or in the next round."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from coach.domain.notices import Notice, Reason
from coach.domain.plan import Plan, Step, Timeline
from coach.domain.timeline import cues, first_difference, since, until
from coach.session.schedule import is_long_rest

SOON_S = 120
FELT_SHARE = 0.06  # a smaller change of effort shows in the cue, and needs no notice


class _Round(NamedTuple):
    step: Step
    start_s: int
    seconds: int


def notice_of_change(
    before: Timeline, plan: Plan, now_s: int, *, is_steered: bool
) -> Notice | None:
    """`is_steered` says that the load goes by the pulse, so that the plan's efforts are no news."""
    if first_difference(before, plan.bouts, now_s) is None:
        return None
    if plan.status == "fallback":
        return Notice(Reason.SOLVER_FAILED)
    found = itertools.chain(
        _in_the_work(before, plan, now_s, is_steered),
        _in_hand(before, since(plan.bouts, now_s), is_steered),
    )
    return next(found, None)


def _in_the_work(before: Timeline, plan: Plan, now_s: int, is_steered: bool) -> Iterator[Notice]:
    olds = _rounds(before)
    news = _rounds(since(plan.bouts, now_s))
    last = [bout.step for bout in until(plan.bouts, now_s) if bout.step.role == "work"][-1:]
    for shape in (step.set for step in last if step.set):
        fewer = sum(r.step.set == shape for r in olds) - sum(r.step.set == shape for r in news)
        if fewer > 0:
            why = Reason.NEEDS_MORE_REST if plan.for_safety else Reason.TO_FIT_THE_TIME
            yield Notice(Reason.A_ROUND_LESS if fewer == 1 else Reason.ROUNDS_LESS, fewer, why)
    for number, (old, new) in enumerate(itertools.zip_longest(olds, news)):
        start_s = min(each.start_s for each in (old, new) if each)
        if number and start_s >= now_s + SOON_S:
            return
        yield from _in_a_round(old, new, last, plan, is_now=start_s <= now_s, is_steered=is_steered)


def _in_a_round(
    old: _Round | None,
    new: _Round | None,
    last: list[Step],
    plan: Plan,
    *,
    is_now: bool,
    is_steered: bool,
) -> Iterator[Notice]:
    why = Reason.RUNNING_HIGH if plan.for_safety else Reason.TO_FIT_THE_TIME
    if new is None:
        yield Notice(Reason.NO_MORE_ROUNDS, because=why)
        return
    if old is None or (new.step.activity, new.step.set) != (old.step.activity, old.step.set):
        yield Notice(Reason.OTHER_EXERCISE, new.step.label)
        return
    if new.start_s > old.start_s:
        yield Notice(Reason.LONGER_REST)
    if new.seconds < old.seconds:
        yield Notice(Reason.SHORTER_NOW if is_now else Reason.SHORTER_NEXT, because=why)
    if is_steered:
        return
    # A build-up that comes later than planned is no change to the person.
    mets = [old.step.met, *(step.met for step in last if step.set == new.step.set)]
    if new.step.met < min(mets) * (1 - FELT_SHARE):
        why = Reason.RUNNING_HIGH if plan.for_safety else Reason.TO_STAY_ON_TARGET
        yield Notice(Reason.LIGHTER_NOW if is_now else Reason.LIGHTER_NEXT, because=why)
    if new.step.met > max(mets) * (1 + FELT_SHARE):
        why = Reason.ROOM_FOR_MORE
        yield Notice(Reason.HARDER_NOW if is_now else Reason.HARDER_NEXT, because=why)


def _in_hand(before: Timeline, coming: Timeline, is_steered: bool) -> Iterator[Notice]:
    """For a warm-up, a recovery or a cool-down."""
    was = cues(before)[0]
    becomes = cues(coming)[0]
    if becomes.step.met < was.step.met and not is_steered:
        yield Notice(Reason.LIGHTER_NOW, because=Reason.TO_STAY_ON_TARGET)
    if becomes.end_s != was.end_s and not is_long_rest(was.step, was.duration_s):
        reason = Reason.LONGER_NOW if becomes.end_s > was.end_s else Reason.SHORTER_NOW
        yield Notice(reason, because=Reason.TO_FIT_WHAT_FOLLOWS)


def _rounds(bouts: Timeline) -> list[_Round]:
    work = itertools.groupby(
        bouts, lambda b: b.step.role == "work" and (b.step.set, b.step.activity)
    )
    runs = (list(run) for is_work, run in work if is_work)
    return [_Round(run[0].step, run[0].start_s, run[-1].end_s - run[0].start_s) for run in runs]
