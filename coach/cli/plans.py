"""The commands that need no session: plan, check and forecast."""

import json
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from coach.cli import flags
from coach.system.errors import InputError
from coach.system.saving import save
from coach.system.text import printable


def plan(
    workout: flags.Workout = "intervals",
    athlete: flags.Athlete = None,
    minutes: flags.Minutes = None,
    equipment: flags.Equipment = None,
    activity: flags.Activity = None,
    as_written: flags.AsWritten = False,
    past: Annotated[
        Path | None, Option("--from", metavar="FILE", help='JSON: {"done": ["rest"], "hr": 163}.')
    ] = None,
    gym: flags.Gym = None,
    catalogue: flags.Catalogue = None,
    plot: Annotated[Path | None, Option(metavar="FILE.svg", help="Also draw it.")] = None,
    as_json: flags.Json = False,
) -> None:
    """Make one plan."""
    from coach.cli.plan_view import plan_svg, print_plan
    from coach.domain.athlete import example_athlete
    from coach.domain.equipment import read_gym
    from coach.planning.clashes import refuse_clashes
    from coach.planning.cue_text import from_the_file
    from coach.planning.from_past import continuing
    from coach.planning.inputs import request_for
    from coach.planning.message import plan_message
    from coach.planning.planner import make_plan
    from coach.planning.staying import staying_on
    from coach.planning.workout_files import load_workout, shipped_workouts
    from coach.system.day import today

    if plot and plot.suffix.lower() != ".svg":
        raise InputError(f"{plot}: --plot draws SVG. End the name with .svg.")
    rules = load_workout(workout, catalogue).lasting(minutes)
    person = flags.athlete_in(athlete)
    stations = flags.equipment_in(equipment, rules)
    place = read_gym(gym, rules.catalogue) if gym else None
    equipped = (person or example_athlete()).having(stations)
    rules = staying_on(flags.activity_in(activity), rules, equipped, place)
    request = request_for(rules, person, place, today(), stations, as_written=as_written)
    if past:
        request = continuing(request, past)
    if not request.done_s and (minutes or workout not in shipped_workouts()):
        refuse_clashes(rules)
    made = make_plan(request)
    describe = from_the_file(rules, request.athlete)
    if plot:
        save(plot, plan_svg(made, request.ceiling, describe).encode())
    if as_json:
        print(
            plan_message(made, rules, request.ceiling, describe).model_dump_json(ensure_ascii=True)
        )
    else:
        print_plan(made, request, person, describe)


def check(
    file: Annotated[Path, Argument(metavar="PLAN.json")],
    workout: Annotated[
        str | None, Option(metavar="NAME|FILE", help="If not the rules that the plan names.")
    ] = None,
    athlete: flags.Athlete = None,
    catalogue: flags.Catalogue = None,
    as_json: flags.Json = False,
) -> None:
    """Verify a plan against its rules, with no solver."""
    from coach.domain.catalogue import REFERENCE_KG
    from coach.planning.saved_plans import check_file
    from coach.planning.workout_files import load_workout

    rules = load_workout(workout, catalogue) if workout else None
    person = flags.athlete_in(athlete)
    verdict = check_file(file, rules, person, [catalogue] if catalogue else [])
    broken = list(map(str, verdict.broken))
    admitted = list(map(str, verdict.admitted))
    if as_json:
        print(json.dumps({"valid": not broken, "broken": broken, "relaxed": admitted}))
    else:
        name = verdict.workout.name
        lines = [
            f"The plan breaks the rules of {name}:" if broken else f"The plan is valid for {name}."
        ]
        lines += [f"  {line}" for line in broken]
        lines += [f"  Gave way, as the plan says: {line}" for line in admitted]
        kg = person.kg if person else REFERENCE_KG
        lines.append(verdict.workout.calories_line(verdict.bouts, kg))
        print("\n".join(map(printable, lines)))
    raise typer.Exit(1 if broken else 0)


def forecast(
    file: Annotated[Path, Argument(metavar="CSV", help="With the columns t_s, hr_bpm and met.")],
    horizon: Annotated[int, Option(min=1, max=3600, metavar="SECONDS")] = 60,
    athlete: flags.Athlete = None,
    as_json: flags.Json = False,
) -> None:
    """Back-test the heart model on a recording."""
    from coach.domain.recordings import read_recording
    from coach.heart.backtest import backtest, score
    from coach.heart.factory import heart_model_for

    recording = read_recording(file)
    if not any(recording.met):
        raise InputError(f"{file}: has no `met` column, and a forecast needs the work. Add one.")
    forecasts = backtest(recording, horizon, heart_model_for(flags.athlete_in(athlete)))
    if as_json:
        print(json.dumps({"forecasts": [vars(entry) for entry in forecasts]}))
        return
    print(f"Minute  Forecast for {horizon} s later  90% interval  Measured")
    for f in forecasts:
        measured = f"{f.measured:.0f}" if f.measured else "gap"
        print(
            f"{f.t_s // 60:>6}  {f.predicted:>22.0f}  {f.low:>6.0f} to {f.high:<4.0f} {measured:>7}"
        )
    result = score(forecasts)
    if result is None:
        print("The recording is too short to score.")
    else:
        print(
            f"From minute 3: RMSE {result.rmse_bpm:.1f} bpm, {result.covered:.0%} in the interval."
        )
