"""What each command does to a session, or why it cannot."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import get_args

from coach.planning.checker import hard_breaches
from coach.planning.request import forecast
from coach.safety import alerts
from coach.session.engine import Engine
from coach.session.state import UNDER_WAY, Answer, Phase
from coach.session.substitutes import notched, on_the_floor
from coach.session.wishes import EASIEST, HARDEST
from coach.spec.plan import Step, bouts


class _RefusedError(Exception):
    pass


def obey(engine: Engine, command: str) -> Answer:
    try:
        if command not in COMMANDS:
            raise _RefusedError(f"Unknown command. Choose from: {', '.join(COMMANDS)}")
        action, phases = COMMANDS[command]
        if engine.phase not in phases:
            raise _RefusedError(_WRONG_PHASE[engine.phase])
        answer = Answer(accepted=True, reason=action(engine))
    except _RefusedError as refusal:
        answer = Answer(accepted=False, reason=str(refusal))
    if command in COMMANDS and (engine.under_way or (answer.accepted and command == "stop")):
        engine.note("command", f"{command}: {answer.reason}")
    if answer.accepted:
        engine.say(answer.reason if command in _CHANGE_THE_PLAN else None)
    engine.react()
    return answer


def _start(engine: Engine) -> str:
    _refuse_if_halted(engine)
    engine.phase = "running"
    engine.book()
    engine.want_plan()
    return "Started"


def _pause(engine: Engine) -> str:
    engine.phase = "paused"
    engine.book()
    return "Paused"


def _resume(engine: Engine) -> str:
    engine.phase = "running"
    engine.replan()
    return "Resumed"


def _stop(engine: Engine) -> str:
    engine.finish()
    return "Stopped"


def _confirm(engine: Engine) -> str:
    watch = engine.watch
    if not engine.has_something_to_confirm:
        raise _RefusedError(alerts.NOTHING_TO_CONFIRM)
    if not watch.reads_normally:
        raise _RefusedError(alerts.NOT_NORMAL_YET)
    watch.confirm()
    engine.replan()
    return alerts.CONFIRMED


def _skip(engine: Engine) -> str:
    """On to the next bout now. The clock does not jump, so the time goes to the later sets."""
    _refuse_if_halted(engine)
    schedule = engine.schedule
    skipped, end = schedule.step, schedule.bout.end
    if end == len(schedule.steps):
        return _stop(engine)
    following, minutes = schedule.steps[end], schedule.rest_of_bout()
    if not (engine.watch.demands_rest or engine.watch.demands_light_work):
        following = engine.shown(following)
    if not following.is_rest and not _is_safe(engine, minutes[:2], following):
        if skipped.is_rest:
            raise _RefusedError("Not yet: your heart rate needs this rest, or the station is taken")
        following = skipped.rested()
    schedule.edit(minutes, lambda _: following)
    engine.replan(schedule.short_minutes)
    return f"Skipped to: {following.label}"


def _easier(engine: Engine) -> str:
    _refuse_if_halted(engine)
    wishes, workout = engine.wishes, engine.brief.workout
    minutes, step = _work_in_hand(engine)
    lighter = engine.schedule.edit(minutes, lambda s: notched(workout, s, -1))
    if wishes.notches <= EASIEST and not lighter:
        raise _RefusedError("This is the easiest setting. Pause or stop whenever you need to")
    held_set = step.set.number if step and step.set else None
    engine.wishes = replace(wishes, notches=max(wishes.notches - 1, EASIEST), held_set=held_set)
    engine.replan()
    return "Easier, as you asked"


def _harder(engine: Engine) -> str:
    _refuse_if_halted(engine)
    wishes, workout = engine.wishes, engine.brief.workout
    if engine.watch.demands_rest or engine.watch.concern or engine.bpm is None:
        raise _RefusedError("Not while you are at your ceiling, or your heart rate is in doubt")
    if wishes.notches >= (0 if engine.is_paper else HARDEST):
        raise _RefusedError("This is as hard as it goes today")
    engine.wishes = replace(wishes, notches=wishes.notches + 1, held_set=None)
    minutes, step = _work_in_hand(engine)
    if step and step.role == "work" and _is_safe(engine, minutes, notched(workout, step, +1)):
        engine.schedule.edit(minutes, lambda _: notched(workout, step, +1))
    engine.replan()
    return "Harder, as far as your ceiling allows"


def _swap(engine: Engine) -> str:
    _refuse_if_halted(engine)
    brief, schedule, workout = engine.brief, engine.schedule, engine.brief.workout
    _, step = _work_in_hand(engine)
    if step is None:
        raise _RefusedError("There is no exercise left to swap")
    family = workout.family(step.activity)
    wishes = replace(engine.wishes, dropped=(*engine.wishes.dropped, family))
    allowed = wishes.allowed(brief)
    if not brief.choices(allowed):
        raise _RefusedError("This workout has no other exercise for you")
    engine.wishes = wishes

    def without(old: Step) -> Step:
        if old.is_rest or workout.family(old.activity) != family:
            return old
        return old.rested() if old.role == "work" else on_the_floor(workout, allowed, old)

    schedule.edit(schedule.coming(), without)
    engine.replan(schedule.short_minutes)
    return f"Swapped: no more {workout.catalogue[step.activity].label} today"


def _refuse_if_halted(engine: Engine) -> None:
    if engine.halted:
        raise _RefusedError(alerts.CONFIRM_FIRST)


def _work_in_hand(engine: Engine) -> tuple[list[int], Step | None]:
    """The present bout, or in a rest the next, with the later bouts of its set."""
    steps, minute = engine.schedule.steps, engine.schedule.minute
    bout = next((b for b in bouts(steps, minute) if not b.step.is_rest), None)
    if bout is None:
        return [], None
    end = len(steps) if bout.step.set else bout.end
    return [m for m in range(bout.start, end) if steps[m] == bout.step], bout.step


def _is_safe(engine: Engine, minutes: Sequence[int], step: Step) -> bool:
    if engine.shown(step) != step:
        return False
    request = replace(engine.request(), steps=tuple(engine.schedule.steps))
    steps = [step if m in minutes else old for m, old in enumerate(request.steps)]
    breaches = hard_breaches(request, steps, forecast(request, steps))
    return not any(breach.minute in minutes for breach in breaches)


_CHANGE_THE_PLAN = ("skip", "easier", "harder", "swap", "confirm")
COMMANDS: dict[str, tuple[Callable[[Engine], str], tuple[Phase, ...]]] = {
    "start": (_start, ("waiting",)),
    "pause": (_pause, ("running",)),
    "resume": (_resume, ("paused",)),
    "skip": (_skip, ("running",)),
    "easier": (_easier, UNDER_WAY),
    "harder": (_harder, UNDER_WAY),
    "swap": (_swap, UNDER_WAY),
    "stop": (_stop, UNDER_WAY),
    "confirm": (_confirm, get_args(Phase)),
}
_WRONG_PHASE: dict[Phase, str] = {
    "waiting": "The workout has not started",
    "running": "The workout is already running",
    "paused": "The workout is paused: resume it",
    "finished": "The workout has finished",
}
