"""The command that tries the coach and its rivals on virtual people."""

import contextlib
import json
import os
import shutil
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from coach.cli import flags
from coach.system.errors import InputError
from coach.system.text import printable

People = Annotated[
    int | None, Option(metavar="N", help="100 of a population, or 1 body for an athlete file.")
]
Population = Annotated[
    str | None,
    Option(metavar="NAME", help="everyday (the default), beginners, riders or beta-blocker."),
]
Controllers = Annotated[
    list[str] | None,
    Option(
        "--controller",
        metavar="NAME|FILE.py:CLASS",
        help="To run beside the coach: timer, step, pi, oracle, all, or your own. Repeatable.",
    ),
]
Faults = Annotated[
    list[str] | None,
    Option(
        "--fault",
        metavar="NAME",
        help="gaps, zeros, spikes, freezes, rubbish, halves, slips, fades, flattens, tops_out, "
        "races, slow or uneven. Repeatable.",
    ),
]
Bike = Annotated[
    str | None, Option(metavar="read|set", help="Everyone is on a bike, which is read or also set.")
]


def simulate(
    workout: flags.Workout = "intervals",
    people: People = None,
    seed: Annotated[int, Option(metavar="N", help="Each seed has people of its own.")] = 1,
    population: Population = None,
    athlete: flags.Athlete = None,
    controllers: Controllers = None,
    minutes: flags.Minutes = None,
    equipment: flags.Equipment = None,
    catalogue: flags.Catalogue = None,
    habits: Annotated[bool, Option(help="Whether people stray from their cues.")] = True,
    faults: Faults = None,
    bike: Bike = None,
    session: Annotated[int, Option(metavar="N", help="Score everyone's Nth session.")] = 1,
    as_written: flags.AsWritten = False,
    cores: Annotated[int | None, Option(metavar="N", help="Fewer than all of them.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE.csv", help="Save every second.")] = None,
    report: Annotated[Path | None, Option(metavar="FILE.html", help="Save a report.")] = None,
    as_json: flags.Json = False,
) -> None:
    """Try the coach and other controllers on virtual people."""
    from coach.planning.workout_files import load_workout
    from coach.simulation import api

    _must_be_writable(out, "--out", ".csv")
    _must_be_writable(report, "--report", ".html", ".htm")
    rules = load_workout(workout, catalogue)
    with contextlib.redirect_stdout(sys.stderr):  # whatever a controller prints
        results = api.simulate(
            rules,
            people=people,
            seed=seed,
            population=population,
            athlete=flags.athlete_in(athlete),
            controllers=controllers or (),
            minutes=minutes,
            equipment=flags.equipment_in(equipment, rules),
            habits=habits,
            faults=faults or (),
            bike=bike,
            session=session,
            as_written=as_written,
            cores=cores,
        )
    if as_json:
        print(json.dumps(results.summary))
    else:
        print(results.table(shutil.get_terminal_size((100, 24)).columns))
        if not controllers:
            print("Add --controller all to see it beside a timer, two controllers and the oracle.")
    for path, save in ((out, results.save_csv), (report, results.save_report)):
        if path:
            save(path)
            print(printable(f"Saved {path}"), file=sys.stderr)


def _must_be_writable(path: Path | None, flag: str, *suffixes: str) -> None:
    """Now, and not after a minute's work."""
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: {flag} needs a name that ends in {suffixes[0]}. Change it.")
    if os.path.isdir(path) or not os.access(path.parent, os.W_OK):  # noqa: PTH112  (never raises)
        raise InputError(f"{path}: cannot be written. Name a file in a folder that you can change.")
