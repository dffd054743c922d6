"""Why a cue or a plan changed, in words for someone who is out of breath."""

import itertools
from typing import NamedTuple

from coach.session.schedule import is_long_rest
from coach.spec.plan import Plan, Step, Timeline
from coach.spec.timeline import cues, first_difference, since, until

STATION_TAKEN = "Changed: your station is taken"
SOLVER_FAILED = "A simple, safe plan stands in until the next one is ready"
RESTORED = "Your workout was interrupted. Resume when you are ready"
SLEPT = "Paused while the computer slept. Resume when you are ready"

REST_NEEDED = "Not yet: your heart rate needs this rest"
STATION_NOT_FREE = "Not yet: your station is taken"

LIGHT_FOR_NOW = "Light work until something harder is safe and free"
LONGER_REST = "A longer rest, to let your heart rate settle"
NOTHING_AFTER = "Nothing more is planned. Rest, or end the workout now"
NO_WARM_UP = "No light exercise is left for you: warm up in your own way"
NO_STATION = "Your stations are taken. Rest until one is free, or end the workout"

SOON_S = 120
FELT_SHARE = 0.06  # a smaller change of effort shows in the cue, and needs no notice


def no_safe_work(ceiling: float, *, eased: bool) -> str:
    choices = f"Let your pulse fall, {'press Harder, ' * eased}or end the workout"
    return f"No exercise would keep you under {ceiling:.0f} yet. {choices}"


class _Round(NamedTuple):
    step: Step
    start_s: int
    end_s: int


def for_change(before: Timeline, plan: Plan, now_s: int) -> str | None:
    """What changes in the next minutes, or in the next round, if anything does."""
    if first_difference(before, plan.bouts, now_s) is None:
        return None
    if plan.status == "fallback":
        return SOLVER_FAILED
    why = "your heart rate is running higher than planned"
    olds, news = _rounds(before), _rounds(since(plan.bouts, now_s))
    last = [bout for bout in until(plan.bouts, now_s) if bout.step.role == "work"][-1:]
    for number, (old, new) in enumerate(itertools.zip_longest(olds, news)):
        start_s = min(each.start_s for each in (old, new) if each)
        if number and start_s >= now_s + SOON_S:
            break
        when = "now" if start_s <= now_s else "next round"
        if old and (not new or new.step.set != old.step.set):
            return f"A round less: {why if plan.for_safety else 'to fit the time left'}"
        if not old or new.step.activity != old.step.activity:
            return f"{new.step.label} comes next: a better fit for your heart and the time left"
        if new.start_s > old.start_s:
            return LONGER_REST
        if new.end_s < old.end_s:
            return f"Shorter {when}: {why if plan.for_safety else 'to fit the time left'}"
        # A build-up that comes later than planned is no change to the person.
        mets = [old.step.met, *(r.step.met for r in last if r.step.set == new.step.set)]
        if new.step.met < min(mets) * (1 - FELT_SHARE):
            return f"Lighter {when}: {why if plan.for_safety else 'to keep your pulse on target'}"
        if new.step.met > max(mets) * (1 + FELT_SHARE):
            return f"Harder {when}: your heart has room for more"
    was, becomes = cues(before)[0], cues(since(plan.bouts, now_s))[0]
    if becomes.step.met < was.step.met:  # in a warm-up, a recovery or a cool-down
        return f"Lighter now: {why}"
    if becomes.end_s != was.end_s and not is_long_rest(was.step, was.duration_s):
        return f"{'Longer' if becomes.end_s > was.end_s else 'Shorter'} now: to fit what comes next"
    return None


def _rounds(bouts: Timeline) -> list[_Round]:
    work = itertools.groupby(
        bouts, lambda b: b.step.role == "work" and (b.step.set, b.step.activity)
    )
    runs = (list(run) for is_work, run in work if is_work)
    return [_Round(run[0].step, run[0].start_s, run[-1].end_s) for run in runs]
