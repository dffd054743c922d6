"""The commands over stored sessions: history, export, delete and forget."""

import contextlib
import json
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from coach.cli import flags
from coach.system.errors import CannotError, InputError
from coach.system.saving import save
from coach.system.text import printable

if TYPE_CHECKING:
    from coach.history.storage.store import Store

SessionId = Annotated[str, Argument(metavar="ID", help="From `coach history`, or `last`.")]


def history(
    athlete: Annotated[str | None, Option(metavar="ID", help="Only this athlete.")] = None,
    limit: Annotated[int | None, Option(min=1, metavar="N", help="20, or all with --json.")] = None,
    as_json: flags.Json = False,
) -> None:
    """List past sessions, newest first, with trends."""
    from coach.history.storage.database import list_sessions

    with database_store(write=False) as store:
        sessions = list_sessions(store.db, athlete and Path(athlete).name.removesuffix(".toml"))
        lines = (
            [json.dumps(sessions[:limit])] if as_json else _in_words(store, sessions, limit or 20)
        )
    print("\n".join(lines))


def export(
    session: Annotated[
        str, Argument(metavar="ID", help="From `coach history` or `coach classes`, or `last`.")
    ],
    out: Annotated[
        Path, Option(metavar="FILE", help="Ending in .fit, .tcx, .csv, .json or .html.")
    ],
) -> None:
    """Write a session or a class to a file."""
    from coach.history.exports import FORMATS

    format = out.suffix.lower().removeprefix(".")
    if session.startswith("class-"):
        _export_class(session, out, format)
        return
    if format not in FORMATS:
        raise InputError(f"{out}: end the name with one of .{', .'.join(FORMATS)}.")
    with database_store(write=False) as store:
        record = store.record(_find(store, session)["id"], plans=format == "json")
    if not record.samples and format in ("fit", "tcx"):
        raise CannotError(f"{session}: ended before its first second, so it has no activity.")
    save(out, FORMATS[format](record))
    print(f"Wrote {printable(str(out))}")


def _export_class(id: str, out: Path, format: str) -> None:
    from coach.classes.exports import FORMATS
    from coach.classes.past import read_class

    if format not in FORMATS:
        raise InputError(f"{out}: for a class, end the name with one of .{', .'.join(FORMATS)}.")
    with database_store(write=False) as store:
        results = read_class(store, id)
    if results is None:
        raise InputError(f"{id}: no such class. `coach classes` lists them.")
    save(out, FORMATS[format](results))
    print(f"Wrote {printable(str(out))}")


def delete(session: SessionId, yes: flags.Yes = False) -> None:
    """Delete one session."""
    from coach.history.storage.changes import mark_changed

    with database_store(write=False) as store:
        found = _find(store, session)
    _confirm(f"Delete the session {found['id']} of {found['name']}?", yes)
    with _erasing(found["athlete"] if found["ending"] == "open" else None) as store:
        store.delete_session(found["id"])
        mark_changed(store, found["athlete"])
    print(f"Deleted {found['id']}.")


def forget(
    athlete: Annotated[
        str, Argument(metavar="ATHLETE", help="The athlete file's name, less .toml.")
    ],
    model_only: Annotated[
        bool, Option("--model-only", help="Reset the heart model; keep the sessions.")
    ] = False,
    yes: flags.Yes = False,
) -> None:
    """Delete everything stored about an athlete."""
    from coach.history.outside.keys import key_of
    from coach.history.storage.choices import has_choices
    from coach.history.storage.database import data_folder, list_sessions
    from coach.history.storage.people import forget_person

    athlete = Path(athlete).name.removesuffix(".toml")
    with database_store(write=False) as store:
        has_trained = list_sessions(store.db, athlete) or store.heart(athlete)
        if not (has_trained or has_choices(store, athlete) or key_of(data_folder(), athlete)):
            raise InputError(f"{athlete}: nothing is stored under that name. See `coach history`.")
    what = (
        "the learned heart model"
        if model_only
        else "every session, choice, programme and added workout, and the heart model"
    )
    _confirm(f"Delete {what} of {athlete}?", yes)
    with _erasing(athlete) as store:
        store.delete_heart(athlete) if model_only else forget_person(store, data_folder(), athlete)
    print(printable(f"Deleted {what} of {athlete}. The athlete file is as it was."))


def _in_words(store: "Store", sessions: list[dict[str, Any]], limit: int) -> list[str]:
    from coach.cli.history_view import history_lines, progress_lines
    from coach.history.past import recent_sessions

    lines = history_lines(sessions, limit)
    for id in sorted({row["athlete"] for row in sessions[:limit]}):
        past = recent_sessions(store, id, simulated=False, now=time.time())
        if past:
            lines += progress_lines(id, past)
    return list(map(printable, lines))


def _find(store: "Store", wanted: str) -> dict[str, Any]:
    from coach.history.storage.database import list_sessions

    for session in list_sessions(store.db):
        if wanted in ("last", session["id"]):
            return session
    raise InputError(f"{wanted}: no such session. `coach history` lists them.")


def agrees(question: str, yes: bool) -> bool:
    try:
        return yes or typer.confirm(printable(question))
    except typer.Abort:
        return False


def _confirm(question: str, yes: bool) -> None:
    if not agrees(question, yes):
        raise CannotError("Nothing was deleted. Answer y, or give --yes.")


def database_store(*, write: bool) -> contextlib.AbstractContextManager["Store"]:
    from coach.history.storage.database import data_folder
    from coach.history.storage.store import opened_store

    return opened_store(data_folder(), write=write)


@contextlib.contextmanager
def _erasing(athlete: str | None) -> Iterator["Store"]:
    """Not while a daemon coaches `athlete`; and leaving no copy in the write-ahead log."""
    from coach.history.storage.database import data_folder, transaction
    from coach.history.storage.people import athlete_lock

    lock = athlete_lock(data_folder(), athlete) if athlete else contextlib.nullcontext()
    with lock, database_store(write=True) as store:
        with transaction(store.db):
            yield store
        store.db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
