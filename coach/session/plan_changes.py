"""What to say of a new plan: only what it changes in the next minutes, or in the next round."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from coach.domain.plan import Plan, Step, Timeline
from coach.domain.timeline import cues, first_difference, since, until
from coach.session import wording
from coach.session.schedule import is_long_rest

SOON_S = 120
FELT_SHARE = 0.06  # a smaller change of effort shows in the cue, and needs no notice
RUNNING_HIGH = "your heart rate is running higher than planned"
ROOM_FOR_MORE = "your heart has room for more"


class _Round(NamedTuple):
    step: Step
    start_s: int
    seconds: int


def for_change(before: Timeline, plan: Plan, now_s: int, *, is_steered: bool) -> str | None:
    """`is_steered` says that the load goes by the pulse, so that the plan's efforts are no news."""
    if first_difference(before, plan.bouts, now_s) is None:
        return None
    if plan.status == "fallback":
        return wording.SOLVER_FAILED
    coming = since(plan.bouts, now_s)
    found = itertools.chain(
        _in_the_work(before, plan, now_s, is_steered), _in_hand(before, coming, is_steered)
    )
    return next(found, None)


def is_harder(notice: str | None) -> bool:
    return ROOM_FOR_MORE in (notice or "")


def _in_the_work(before: Timeline, plan: Plan, now_s: int, is_steered: bool) -> Iterator[str]:
    olds, news = _rounds(before), _rounds(since(plan.bouts, now_s))
    last = [bout.step for bout in until(plan.bouts, now_s) if bout.step.role == "work"][-1:]
    for shape in (step.set for step in last if step.set):
        fewer = sum(r.step.set == shape for r in olds) - sum(r.step.set == shape for r in news)
        if fewer > 0:
            why = "your heart needs more rest" if plan.for_safety else "to fit the time left"
            yield f"{'A round less' if fewer == 1 else f'{fewer} rounds less'}: {why}"
    for number, (old, new) in enumerate(itertools.zip_longest(olds, news)):
        start_s = min(each.start_s for each in (old, new) if each)
        if number and start_s >= now_s + SOON_S:
            return
        when = "now" if start_s <= now_s else "next round"
        yield from _in_a_round(old, new, last, when, plan, is_steered)


def _in_a_round(
    old: _Round | None,
    new: _Round | None,
    last: list[Step],
    when: str,
    plan: Plan,
    is_steered: bool,
) -> Iterator[str]:
    why = RUNNING_HIGH if plan.for_safety else "to fit the time left"
    if new is None:
        yield f"No more rounds: {why}"
    elif old is None or (new.step.activity, new.step.set) != (old.step.activity, old.step.set):
        yield f"{new.step.label} comes next: a better fit for your heart and the time left"
    else:
        if new.start_s > old.start_s:
            yield wording.LONGER_REST
        if new.seconds < old.seconds:
            yield f"Shorter {when}: {why}"
        if is_steered:
            return
        # A build-up that comes later than planned is no change to the person.
        mets = [old.step.met, *(step.met for step in last if step.set == new.step.set)]
        if new.step.met < min(mets) * (1 - FELT_SHARE):
            yield f"Lighter {when}: {why if plan.for_safety else 'to keep your pulse on target'}"
        if new.step.met > max(mets) * (1 + FELT_SHARE):
            yield f"Harder {when}: {ROOM_FOR_MORE}"


def _in_hand(before: Timeline, coming: Timeline, is_steered: bool) -> Iterator[str]:
    """For a warm-up, a recovery or a cool-down."""
    was, becomes = cues(before)[0], cues(coming)[0]
    if becomes.step.met < was.step.met and not is_steered:
        yield "Lighter now: to keep your pulse on target"
    if becomes.end_s != was.end_s and not is_long_rest(was.step, was.duration_s):
        yield f"{'Longer' if becomes.end_s > was.end_s else 'Shorter'} now: to fit what comes next"


def _rounds(bouts: Timeline) -> list[_Round]:
    work = itertools.groupby(
        bouts, lambda b: b.step.role == "work" and (b.step.set, b.step.activity)
    )
    runs = (list(run) for is_work, run in work if is_work)
    return [_Round(run[0].step, run[0].start_s, run[-1].end_s - run[0].start_s) for run in runs]
