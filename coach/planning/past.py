"""Planning from the middle of a workout, given only the names of the minutes done."""

import itertools
from dataclasses import replace
from pathlib import Path

from pydantic import Field

from coach.heart import paper
from coach.planning.request import Request
from coach.spec.catalogue import REST_ID
from coach.spec.plan import Pulse, Role, SetShape, Step
from coach.spec.reading import Settings, Text, read_json, suggest, validate
from coach.spec.workout import PaperWorkout, SetsWorkout, Workout
from coach.system.errors import InputError

ASSUMED_UNDER_CEILING_BPM = 15


class _Past(Settings):
    done: list[Text] = Field([], max_length=1000)
    hr: float | None = Field(None, ge=0, le=300)


def continuing(request: Request[Workout], path: Path) -> Request[Workout]:
    past, workout = validate(_Past, read_json(path), path), request.workout
    if len(past.done) > workout.minutes:
        raise InputError(
            f"{path}: `done` has {len(past.done)} minutes, and {workout.name} only "
            f"{workout.minutes}. Check --workout."
        )
    refuse_unknown(workout, past.done, path)
    hr = past.hr
    if isinstance(workout, PaperWorkout):
        steps = [workout.step(name) for name in past.done]
        hr = paper.trace(workout, past.done, None)[-1] if hr is None and steps else hr
    else:
        steps = _in_sets(request, workout, past.done)
    outlook = request.outlook
    if outlook and hr is not None:
        outlook = replace(outlook, start=Pulse(hr, hr))
    past_hr = (*[None] * (len(steps) - 1), hr) if steps else ()
    return replace(
        request, steps=tuple(steps), done=len(steps), hr=hr, past_hr=past_hr, outlook=outlook
    )


def refuse_unknown(workout: Workout, names: list[str], path: Path) -> None:
    known = {
        REST_ID,
        *(workout.activities if isinstance(workout, PaperWorkout) else workout.catalogue),
    }
    for minute, name in enumerate(names, 1):
        if name not in known:
            raise InputError(
                f"{path}, minute {minute}: unknown activity `{name}`. {suggest(name, known)}"
            )


def _in_sets(request: Request[Workout], workout: SetsWorkout, names: list[str]) -> list[Step]:
    """Bouts of one exercise in a row are a set, at the effort that a plan would have had."""
    assert request.outlook is not None
    outlook, steps = request.outlook, list[Step]()
    shape, in_hand = None, None
    for minute, name in enumerate(names):
        late = minute >= workout.cooldown_start
        role: Role = "warmup" if minute < workout.warmup else "cooldown" if late else "work"
        if name == REST_ID:
            steps.append(Step.rest(shape) if role == "work" else Step.rest(role=role))
            continue
        if role == "work" and name != in_hand:
            bout = len(list(itertools.takewhile(name.__eq__, names[minute:])))
            work = min(max(bout, workout.work_minutes[0]), workout.work_minutes[1])
            number = shape.number + 1 if shape else 1
            shape, in_hand = SetShape(number, work, workout.recovery_minutes[0]), name
        exercise = workout.catalogue[name]
        efforts = [Step.of(name, exercise, effort, role) for effort in exercise.efforts]
        room = request.ceiling - ASSUMED_UNDER_CEILING_BPM - outlook.offsets[minute]
        fitting = [step for step in efforts if outlook.level(step).bpm <= room] or efforts[:1]
        steps.append(fitting[-1].in_set(shape) if role == "work" else efforts[0])
    return steps
