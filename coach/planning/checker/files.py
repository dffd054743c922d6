"""Checking a plan that was saved as JSON."""

from dataclasses import dataclass, replace
from pathlib import Path

from coach.planning.brief import Brief
from coach.planning.checker import NEVER_GIVE_WAY, check, objective
from coach.planning.checker.breach import Breach
from coach.planning.message import Minute, PlanMessage
from coach.planning.past import refuse_unknown
from coach.planning.request import Request, forecast
from coach.safety.effort import Limit
from coach.spec.athlete import Athlete
from coach.spec.catalogue import REST_ID
from coach.spec.plan import Plan, Pulse, Step
from coach.spec.reading import read_json, validate
from coach.spec.workout import PaperWorkout, SetsWorkout, Workout
from coach.spec.workout_files import DEFAULT_WORKOUT, load_workout, workout_from
from coach.system.errors import InputError

ROUNDING = 0.051


@dataclass(frozen=True)
class Verdict:
    request: Request[Workout]
    plan: Plan  # with the heart rates and objective that the checker found
    broken: list[Breach]
    admitted: list[Breach]  # rules that the plan says had to give way


def check_file(
    path: Path, workout: Workout | None, athlete: Athlete | None, catalogues: list[Path]
) -> Verdict:
    """Against `workout`, or else the rules that the file names."""
    message = validate(PlanMessage, read_json(path), path)
    if workout is None and message.workout:
        workout = workout_from(message.workout, path, catalogues)
    elif workout is None:
        workout = load_workout(DEFAULT_WORKOUT if message.minutes[0].role else "paper")
    refuse_unknown(workout, [minute.activity for minute in message.minutes], path)
    request = _request(message, workout, athlete, path)
    stated = [
        None if m.hr is None else Pulse(m.hr, max(m.hr, m.hr_high or 0)) for m in message.minutes
    ]

    # The paper's heart is an equation, so it is worked out again. A person's is taken as stated.
    pulses = forecast(request, request.steps) if isinstance(workout, PaperWorkout) else stated
    breaches = check(request, request.steps, pulses)
    for minute in range(request.done, len(stated)):
        said, found = stated[minute], pulses[minute]
        if found is None or (said and abs(said.bpm - found.bpm) > ROUNDING):
            detail = "has no heart rate" if found is None else f"should be {found.bpm:g} bpm"
            breaches.append(Breach("hr", minute, detail))
            break
    value = objective(request, request.steps, pulses)
    if isinstance(workout, PaperWorkout) and abs((message.objective or value) - value) > ROUNDING:
        breaches.append(Breach("objective", None, f"is worth {value:g}, not {message.objective:g}"))

    excused = set(message.relaxed) - NEVER_GIVE_WAY - {"hr", "objective"}
    return Verdict(
        request,
        Plan(request.steps, tuple(pulses), request.done, message.status, value, None, ()),
        [breach for breach in breaches if breach.rule not in excused],
        [breach for breach in breaches if breach.rule in excused],
    )


def _request(
    message: PlanMessage, workout: Workout, athlete: Athlete | None, path: Path
) -> Request[Workout]:
    minutes = message.minutes
    done = message.done
    if done is None:  # minutes with no heart rate are done, and so is the measured one after them
        rated = [index for index, minute in enumerate(minutes) if minute.hr is not None]
        done = rated[0] + 1 if rated and rated[0] else 0
    done = min(done, len(minutes))
    steps = tuple(_step(workout, m, f"{path}, minute {n}") for n, m in enumerate(minutes, 1))
    past_hr = tuple(minute.hr for minute in minutes[:done])
    ceiling = min(message.hr_ceiling or 999, workout.hr_max or 999)
    request = Request(workout, ceiling, frozenset(workout.catalogue), steps=steps, done=done)
    if athlete:
        brief = Brief(athlete, workout)
        request = replace(request, ceiling=min(ceiling, brief.ceiling), allowed=brief.allowed)
        if athlete.max_met:  # the rest of the limit moves in a session, so no file is held to it
            request = replace(request, limit=Limit(max_met=athlete.max_met))
    return replace(request, past_hr=past_hr, hr=past_hr[-1] if past_hr else None)


def _step(workout: Workout, minute: Minute, place: str) -> Step:
    if not isinstance(workout, SetsWorkout):
        return workout.step(minute.activity)
    if minute.activity == REST_ID:
        return Step.rest(minute.set, minute.role or "recovery")
    exercise = workout.catalogue[minute.activity]
    effort = next((effort for effort in exercise.efforts if effort.met == minute.met), None)
    if effort is None or minute.role is None:
        raise InputError(
            f"{place}: needs a `role`, and a `met` that {minute.activity} has. "
            "Use the output of `coach plan --json`, or give --workout paper."
        )
    return Step.of(minute.activity, exercise, effort, minute.role, minute.set)
