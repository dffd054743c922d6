"""Today's workout, from the last weeks' sessions."""

import statistics
from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

from coach.domain.athlete import Profile
from coach.history.past import PastSession
from coach.history.progress.week import week_to
from coach.session.state import Message

GENTLE = "beginner"
STEADY = "zone2"
HARD = "intervals"
NOT_HARD = (GENTLE, STEADY, "walk-run", "walk")
LEAST_SESSION_S = 480
HARD_DAY_S = 240
VIGOROUS_INTERVALS_S = 120
NEWCOMER_SESSIONS = 3
SETTLING_SESSIONS = 6
LONG_BREAK_DAYS = 21
DAYS_IN_A_ROW = 6
SHORT = 20
USUAL = 30
LONGEST = 60


class Suggestion(Message):
    """What to do today, and why. With no workout, it is a day of rest."""

    workout: str | None  # None for a rest
    minutes: int | None
    reason: str


class _Advice(NamedTuple):
    workouts: tuple[str, ...]  # the first that is on offer
    minutes: int | None
    reason: str


def suggest_for(
    profile: Profile, past: Sequence[PastSession], today: date, on_offer: Collection[str]
) -> Suggestion | None:
    """None if nothing that is on offer would do."""
    workouts, minutes, reason = _advise(profile, past, today)
    workout = next((name for name in workouts if name in on_offer), None)
    if workouts and workout is None:
        return None
    return Suggestion(workout=workout, minutes=minutes, reason=reason)


def was_hard(day: date, past: Sequence[PastSession]) -> bool:
    """By the pulse or by how it felt, whichever says more."""
    own = [done for done in past if done.day == day]
    told = any(done.felt in ("hard", "too_hard") or done.guard_stops for done in own)
    vigorous_s = sum(done.measures.vigorous_s for done in own if done.workout not in NOT_HARD)
    if told or vigorous_s >= VIGOROUS_INTERVALS_S:
        return True
    return sum(done.measures.hard_s for done in own) >= HARD_DAY_S


def _advise(profile: Profile, every: Sequence[PastSession], today: date) -> _Advice:
    def ago(done: PastSession) -> int:
        return max((today - done.day).days, 0)  # the clock may have been put back

    past = [done for done in every if done.duration_s >= LEAST_SESSION_S]
    days = {ago(done) for done in past}
    if any(done.measures.was_halted and ago(done) <= 1 for done in every):
        return _Advice((), None, "Rest today: your heart rate halted your last workout.")
    if 0 in days:
        return _Advice((), None, "You have trained today. Rest, and come back tomorrow.")
    if days >= set(range(1, DAYS_IN_A_ROW + 1)):
        return _Advice((), None, f"Rest today: you have trained {DAYS_IN_A_ROW} days in a row.")

    run = _since_the_last_break(past, today)
    usual = 5 * round(statistics.median(d.duration_s for d in run[-5:]) / 300) if run else SHORT
    usual = min(max(usual, SHORT), LONGEST)
    if any(was_hard(done.day, every) for done in every if ago(done) <= 1):
        when = "Yesterday" if min(map(ago, every)) else "Your last workout"
        return _Advice((STEADY,), min(usual, USUAL), f"{when} was hard, so today is steady.")
    if not past:
        return _Advice(NOT_HARD, SHORT, "A gentle start, while the coach learns your heart.")
    if not run:
        return _Advice(NOT_HARD, SHORT, f"It has been {min(days)} days, so ease back in.")
    if run[-1].felt == "too_hard":
        return _Advice(NOT_HARD, min(usual, USUAL), "Last time felt too hard, so today is gentle.")
    if len(run) < NEWCOMER_SESSIONS:
        return _Advice(NOT_HARD, SHORT, "The first few sessions are gentle, to build the habit.")

    week = week_to(today, every)
    missing = week.guideline_minutes - week.counted_minutes
    if missing <= 0:
        return _Advice((STEADY,), usual, "You have met the week's guideline, so keep it steady.")
    is_settling = profile.fitness == "low" and len(run) < SETTLING_SESSIONS
    if profile.needs_care or is_settling:
        return _Advice(NOT_HARD, max(usual, USUAL), f"{missing} minutes to go this week: gently.")
    liked = [done.workout for done in reversed(run) if done.workout not in NOT_HARD]
    reason = f"You are rested, with {missing} minutes to go this week."
    return _Advice((*liked, HARD, *NOT_HARD), max(usual, USUAL), reason)


def _since_the_last_break(past: Sequence[PastSession], today: date) -> list[PastSession]:
    run: list[PastSession] = []
    for done in reversed(past):
        if ((run[0].day if run else today) - done.day).days > LONG_BREAK_DAYS:
            break
        run.insert(0, done)
    return run
