"""Checking a plan that was saved as JSON, against the kind of workout that it names."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from coach.domain.athlete import Athlete
from coach.domain.parsing import read_json, validate
from coach.domain.plan import Bout, Pulse, Step, Timeline
from coach.domain.timeline import by_minute, end_of, from_minutes, joined, until
from coach.heart.factory import heart_model_for
from coach.heart.model import HeartState
from coach.planning.breach import Breach
from coach.planning.checker import NEVER_GIVE_WAY, check
from coach.planning.from_past import refuse_unknown
from coach.planning.inputs import PlanningInputs
from coach.planning.message import BoutMessage, Minute, PlanMessage
from coach.planning.request import Request
from coach.planning.workout import Workout
from coach.planning.workout_files import DEFAULT_WORKOUT, load_workout, workout_from
from coach.safety.effort_limit import EffortLimit
from coach.system.errors import InputError

ROUNDING = 0.051

Stated = list[tuple[int, Minute | BoutMessage]]  # each with the second at which it ends


@dataclass(frozen=True)
class PlanCheck:
    """What `coach check` found in a saved plan."""

    workout: Workout
    bouts: Timeline
    broken: list[Breach]
    admitted: list[Breach]  # rules that the plan says had to give way


@dataclass(frozen=True)
class _Account:
    """The plan as its bouts tell it, or as its minutes do."""

    bouts: Timeline
    stated: Stated
    done_s: int
    done_hr: float | None
    objective: float | None
    is_blurred: bool = False


def check_file(
    path: Path, workout: Workout | None, athlete: Athlete | None, catalogues: list[Path]
) -> PlanCheck:
    """Against `workout`, or else the rules that the file names."""
    message = validate(PlanMessage, read_json(path), path)
    if workout is None and message.workout:
        workout = workout_from(message.workout, path, catalogues)
    elif workout is None:
        first = (message.minutes or message.bouts)[0]
        workout = load_workout(DEFAULT_WORKOUT if first.role else "paper")
    request = _request(message, workout, athlete)
    accounts = _accounts(message, workout, path)
    breaches = dict.fromkeys(
        breach
        for account in accounts
        for breach in _breaches(request, account)
        if not (account.is_blurred and breach.rule in workout.rules_of_rounds)
    )
    excused = set(message.relaxed) - NEVER_GIVE_WAY - {"hr", "objective"}
    return PlanCheck(
        workout,
        accounts[0].bouts,
        [breach for breach in breaches if breach.rule not in excused],
        [breach for breach in breaches if breach.rule in excused],
    )


def _accounts(message: PlanMessage, workout: Workout, path: Path) -> list[_Account]:
    """Minutes that only mirror the bouts are no plan of their own. If they differ, both are."""
    minutes = _steps(workout, message.minutes, f"{path}, minute")
    steps = _steps(workout, message.bouts, f"{path}, bout")
    by_minutes: Stated = [(60 * n, minute) for n, minute in enumerate(message.minutes, 1)]
    by_bouts: Stated = [(bout.start_s + bout.duration_s, bout) for bout in message.bouts]
    done_s = _done_s(message)
    done_hr = next((said.hr for end_s, said in by_minutes + by_bouts if end_s == done_s), None)
    in_minutes = _Account(
        _within(from_minutes(minutes), workout), by_minutes, done_s, done_hr, message.objective
    )
    in_minutes = replace(in_minutes, is_blurred=not workout.shows_by_minute(in_minutes.bouts))
    if not steps:
        return [in_minutes]
    spans = ((bout.start_s, bout.start_s + bout.duration_s) for bout in message.bouts)
    bouts = tuple(Bout(step, *span) for step, span in zip(steps, spans, strict=True))
    if message.done_s is not None:
        done_s = message.done_s
        done_hr = message.done_hr
    in_bouts = _Account(bouts, by_bouts, done_s, done_hr, message.objective)
    if not minutes or [s[:5] for s in by_minute(bouts)] == [s[:5] for s in minutes]:
        return [replace(in_bouts, stated=by_bouts + by_minutes)]
    return [in_minutes, replace(in_bouts, objective=None)]


def _within(minutes: Timeline, workout: Workout) -> Timeline:
    """A workout may end within its last minute."""
    return until(minutes, workout.total_s) if end_of(minutes) == 60 * workout.minutes else minutes


def _done_s(message: PlanMessage) -> int:
    if message.done is not None:
        return 60 * message.done
    # Minutes with no heart rate are done, and so is the measured one after them.
    rated = [index for index, minute in enumerate(message.minutes) if minute.hr is not None]
    return 60 * (rated[0] + 1) if rated and rated[0] else 0


def _steps(workout: Workout, said: Sequence[Minute | BoutMessage], place: str) -> list[Step]:
    refuse_unknown(workout, (entry.activity for entry in said), place)
    steps = []
    for number, entry in enumerate(said, 1):
        shape = entry.set.shape() if entry.set else None
        try:
            steps.append(workout.step_as_saved(entry.activity, entry.met, entry.role, shape))
        except ValueError as error:
            raise InputError(f"{place} {number}: {error}") from None
    return steps


def _request(message: PlanMessage, workout: Workout, athlete: Athlete | None) -> Request[Workout]:
    ceiling = min(message.hr_ceiling or 999, workout.hr_max or 999)
    forecaster = workout.forecaster(HeartState(heart_model_for(None)), ceiling, None)
    request = Request(workout, ceiling, frozenset(workout.catalogue), forecaster)
    if athlete:
        inputs = PlanningInputs(athlete, workout)
        request = replace(request, ceiling=min(ceiling, inputs.ceiling), allowed=inputs.allowed)
        if athlete.max_met:  # the rest of the limit moves in a session, so no file is held to it
            request = replace(request, limit=EffortLimit(max_met=athlete.max_met))
    return request


def _breaches(first: Request[Workout], account: _Account) -> Iterator[Breach]:
    bouts = account.bouts
    if all(a.end_s == b.start_s for a, b in itertools.pairwise(bouts)):
        bouts = joined(bouts)
    request = replace(first, bouts=bouts, done_s=min(account.done_s, end_of(bouts)))
    coming = sorted((e for e in account.stated if e[0] > request.done_s), key=lambda e: e[0])
    if request.forecaster.is_exact:
        return _worked_out_again(request, account, coming)
    return _taken_as_stated(request, account, coming)


def _taken_as_stated(
    request: Request[Workout], account: _Account, coming: Stated
) -> Iterator[Breach]:
    pulses: dict[int, Pulse] = {}
    for end_s, said in account.stated:
        if said.hr is not None:
            pulse = Pulse(said.hr, max(said.hr, said.hr_high or 0))
            pulses[end_s] = max(pulse, pulses.get(end_s, pulse), key=lambda p: p.high)
    yield from check(request, request.bouts, pulses)
    unrated = [end_s for end_s, said in coming if said.hr is None]
    yield from (Breach("hr", end_s - 1, "has no heart rate") for end_s in unrated[:1])


def _worked_out_again(
    request: Request[Workout], account: _Account, coming: Stated
) -> Iterator[Breach]:
    bouts = account.bouts
    if account.done_hr is not None:
        forecaster = request.forecaster.starting_at(account.done_hr, request.done_s)
        request = replace(request, forecaster=forecaster)
    pulses = request.forecast(bouts)
    yield from check(request, request.bouts, pulses)
    for end_s, said in coming:
        found = pulses.get(end_s)
        if found and said.hr is not None and abs(said.hr - found.bpm) > ROUNDING:
            yield Breach("hr", end_s - 1, f"should be {round(found.bpm, 1):g} bpm")
            break
    value = request.workout.objective(request, bouts, pulses)
    claimed = account.objective
    if claimed and abs(claimed - value) > ROUNDING:
        yield Breach("objective", None, f"is worth {value:g}, not {claimed:g}")
