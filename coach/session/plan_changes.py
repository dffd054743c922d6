"""What to say of a new plan: only what it changes in the next minutes, or in the next round."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from coach.domain.notices import Notice, Reason
from coach.domain.plan import Plan, Step, Timeline
from coach.domain.timeline import first_difference, joined, since, until
from coach.session.schedule import is_long_rest

SOON_S = 120


class _Round(NamedTuple):
    step: Step
    start_s: int
    seconds: int


def notice_of_change(before: Timeline, plan: Plan, now_s: int) -> Notice | None:
    """An effort shows in its cue, and moves all the time, so a change of effort is no news."""
    if first_difference(before, plan.bouts, now_s) is None:
        return None
    if plan.status == "fallback":
        return Notice(Reason.SOLVER_FAILED)
    found = itertools.chain(
        _in_the_work(before, plan, now_s),
        _in_hand(before, since(plan.bouts, now_s)),
    )
    return next(found, None)


def _in_the_work(before: Timeline, plan: Plan, now_s: int) -> Iterator[Notice]:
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
        yield from _in_a_round(old, new, plan, is_now=start_s <= now_s)


def _in_a_round(
    old: _Round | None, new: _Round | None, plan: Plan, *, is_now: bool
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


def _in_hand(before: Timeline, coming: Timeline) -> Iterator[Notice]:
    """For a warm-up, a recovery or a cool-down."""
    was = joined(before, Step.same_bout)[0]
    becomes = joined(coming, Step.same_bout)[0]
    if becomes.end_s != was.end_s and not is_long_rest(was.step, was.duration_s):
        reason = Reason.LONGER_NOW if becomes.end_s > was.end_s else Reason.SHORTER_NOW
        yield Notice(reason, because=Reason.TO_FIT_WHAT_FOLLOWS)


def _rounds(bouts: Timeline) -> list[_Round]:
    work = itertools.groupby(
        bouts, lambda b: b.step.role == "work" and (b.step.set, b.step.activity)
    )
    runs = (list(run) for is_work, run in work if is_work)
    return [_Round(run[0].step, run[0].start_s, run[-1].end_s - run[0].start_s) for run in runs]
