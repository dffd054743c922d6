"""A session's state as others see it."""

import itertools
from collections.abc import Iterator
from typing import Any

from coach.safety.easing import WARN_BPM
from coach.session.engine import Engine
from coach.session.state import Cue, Now, State
from coach.session.substitutes import effort_of
from coach.spec.plan import Bout, Step, bouts, round_starts

BAND_BELOW_BPM, BAND_ABOVE_BPM = 10, 6
REST_INSTRUCTION = "Keep moving gently, and breathe."


def state_of(engine: Engine, seq: int) -> State:
    now, following = _cues(engine)
    watch = engine.watch
    alert, reason = watch.alert(under_way=engine.under_way, working=not engine.cued.is_rest)
    return State(
        seq=seq,
        phase=engine.phase,
        elapsed_s=engine.schedule.elapsed_s,
        total_s=60 * engine.brief.workout.minutes,
        hr=None if engine.bpm is None else round(engine.bpm),
        hr_ceiling=engine.brief.ceiling,
        kcal=round(engine.kcal, 1),
        now=now,
        next=following,
        reason=reason or engine.passing_reason,
        alert=alert,
        concern=watch.concern if alert else None,
        can_confirm=engine.has_something_to_confirm and watch.reads_normally,
    )


def sign_text(state: State) -> str:
    """One short line for a simple sign."""
    pulse = "no signal" if state.hr is None else f"{state.hr} bpm"
    if state.alert == "halt":
        return f"STOP exercising | {pulse}"
    if state.now is None or state.phase == "paused":
        word = {"waiting": "Ready", "paused": "Paused"}.get(state.phase)
        return f"{word} | {pulse}" if word else f"Finished | {state.kcal:.0f} kcal"
    warning = {"guard": "At ceiling! ", "ease_off": "Ease off! "}.get(state.alert or "", "")
    warning = "Check strap! " if state.concern else warning
    return f"{warning}{state.now.label} {clock(state.now.remaining_s)} | {pulse}"


def clock(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(round(seconds), 60))


def _cues(engine: Engine) -> tuple[Now | None, Cue | None]:
    if engine.phase == "finished":
        return None, None
    schedule = engine.schedule
    coming = _as_cued(engine)
    bout = next(coming)
    if engine.phase == "waiting":
        return None, Cue(**_describe(engine, bout))
    following = next(coming, None)
    start = bout.start
    while start and schedule.steps[start - 1].same_cue(bout.step):
        start -= 1
    if engine.phase == "paused":
        bout, following = Bout(Step.rest(bout.step.set), bout.start, bout.end), bout
    rounds = round_starts(schedule.steps, bout.step.set) if bout.step.set else []
    low, high = _band(engine, bout)
    now = Now(
        **_describe(engine, Bout(bout.step, start, bout.end)),
        remaining_s=60 * bout.end - schedule.elapsed_s,
        hr_low=low,
        hr_high=high,
        round=sum(first <= schedule.minute for first in rounds) or None,
        rounds=len(rounds) or None,
    )
    return now, None if following is None else Cue(**_describe(engine, following))


def _as_cued(engine: Engine) -> Iterator[Bout]:
    """The coming bouts, after safety has had its say."""
    planned = bouts(engine.schedule.steps, engine.schedule.minute)
    cued = (Bout(engine.shown(bout.step), bout.start, bout.end) for bout in planned)
    if engine.watch.demands_rest:  # joined up, they would promise rest to the end of the workout
        yield from cued
        return
    for _, alike in itertools.groupby(cued, lambda bout: (bout.step.activity, bout.step.met)):
        run = list(alike)
        yield Bout(run[0].step, run[0].start, run[-1].end)


def _describe(engine: Engine, bout: Bout) -> dict[str, Any]:
    step, workout = bout.step, engine.brief.workout
    effort = effort_of(workout, step)
    exercise = workout.catalogue.get(step.activity)
    return {
        "id": step.activity,
        "label": step.label,
        "met": step.met,
        "station": step.station,
        "role": step.role,
        "duration_s": 60 * bout.minutes,
        "instruction": exercise.instruction if exercise else REST_INSTRUCTION,
        "hint": effort.hint if effort else None,
    }


def _band(engine: Engine, bout: Bout) -> tuple[int, int]:
    """Around where the plan expects the bout to end, and always under the ceiling."""
    brief = engine.brief
    if engine.watch.demands_rest or engine.watch.demands_light_work or engine.phase == "paused":
        high = engine.watch.guard.release_bpm
        return min(brief.athlete.hr_rest, high - BAND_BELOW_BPM), high
    if (band := engine.wishes.band(brief)) and bout.step.role == "work":
        return round(band[0]), round(band[1])
    pulse = engine.plan.pulses[bout.end - 1]
    expected = brief.ceiling if pulse is None else pulse.bpm
    high = min(round(expected) + BAND_ABOVE_BPM, brief.ceiling - WARN_BPM)
    return high - BAND_ABOVE_BPM - BAND_BELOW_BPM, high
