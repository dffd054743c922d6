"""Planning from the middle of a workout, given only the names of the minutes done."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from pydantic import Field

from coach.domain.catalogue import REST_ID
from coach.domain.parsing import Settings, Text, read_json, suggest, validate
from coach.domain.timeline import end_of
from coach.planning.request import Request
from coach.planning.workout import Workout
from coach.system.errors import InputError


class _Past(Settings):
    done: list[Text] = Field([], max_length=1000)
    hr: float | None = Field(None, ge=0, le=300)


def continuing(request: Request[Workout], path: Path) -> Request[Workout]:
    past = validate(_Past, read_json(path), path)
    workout = request.workout
    if len(past.done) > workout.minutes:
        raise InputError(
            f"{path}: `done` has {len(past.done)} minutes, and {workout.name} only "
            f"{workout.minutes}. Check --workout."
        )
    refuse_unknown(workout, past.done, f"{path}, minute")
    return after(request, past.done, past.hr)


def after(first: Request[Workout], activities: list[str], hr: float | None) -> Request[Workout]:
    """`first` is the request for the whole workout."""
    bouts = first.workout.recalled(first, activities)
    done_s = end_of(bouts)
    if hr is None and first.forecaster.is_exact:
        hr = first.forecast(bouts)[done_s].bpm
    request = replace(first, bouts=bouts, done_s=done_s)
    if hr is None:
        return request
    return replace(
        request, forecaster=first.forecaster.starting_at(hr, done_s), past_hr={done_s: hr}
    )


def refuse_unknown(workout: Workout, names: Iterable[str], place: str) -> None:
    known = {REST_ID, *workout.activities_known}
    for number, name in enumerate(names, 1):
        if name not in known:
            raise InputError(f"{place} {number}: unknown activity `{name}`. {suggest(name, known)}")
