"""The commands over a gym's books: members and classes."""

import json
import sys
import time
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from coach.cli import flags
from coach.cli.history import database_store
from coach.system.errors import InputError
from coach.system.text import printable


def members(
    words: Annotated[
        list[str] | None, Argument(help="Only those with these in their name.")
    ] = None,
    folder: Annotated[
        Path | None, Option("--athlete", metavar="FOLDER", help="If not the data folder's.")
    ] = None,
    import_: Annotated[
        Path | None, Option("--import", metavar="FILE", help="Add those in a spreadsheet's CSV.")
    ] = None,
) -> None:
    """List the people on the books, or bring a list of them in."""
    from coach.domain.enrolment import people_folder
    from coach.domain.member_list import LIMIT_MB
    from coach.domain.members import search
    from coach.history.outside.member_import import import_members, members_in
    from coach.history.storage.database import data_folder
    from coach.system.text import is_there, read_bytes

    if folder and (is_there(folder) or not import_) and not folder.is_dir():
        raise InputError(f"{folder}: is not a folder. Name the one that holds the athlete files.")
    folder = folder or people_folder(data_folder())
    if import_:
        imported = import_members(read_bytes(import_, LIMIT_MB), import_, folder, [], data_folder())
        for line in [*(f"{import_}: {note}" for note in imported.notes), *imported.problems]:
            print(printable(line), file=sys.stderr)
        print(imported.words)
        raise typer.Exit(2 if imported.problems else 0)
    found = search(members_in([folder]), " ".join(words or ()))
    for each in found:
        waits = "health questions to answer" * each.is_unanswered
        line = f"{each.id:<24} {each.name:<28} {each.age or '':>3}  {each.strap or '':<20} {waits}"
        print(printable(line).rstrip())
    if not found:
        print("Nobody was found.")


def classes(
    limit: Annotated[int | None, Option(min=1, metavar="N", help="20, or all with --json.")] = None,
    as_json: flags.Json = False,
) -> None:
    """List past classes, newest first. `coach export` takes their ids."""
    from coach.classes.past import list_classes

    with database_store(write=False) as store:
        found = list_classes(store, limit if as_json else limit or 20)
    if as_json:
        print(json.dumps(found))
        return
    print(f"{'Id':<27} {'Started':<17} People Alarms  Workout" if found else "No classes yet.")
    for each in found:
        began = time.strftime("%Y-%m-%d %H:%M", time.localtime(each["started_at"]))
        counts = f"{len(each['athletes']):>6} {each['alarms']:>6}"
        marks = " (simulated)" * each["simulated"] + " (not ended)" * (each["ended_at"] is None)
        print(printable(f"{each['id']:<27} {began:<17} {counts}  {each['workout']}{marks}"))
