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
    from sqlite3 import Connection

    from coach.history.storage.store import Store

SessionId = Annotated[str, Argument(metavar="ID", help="From `coach history`, or `last`.")]


def history(
    athlete: Annotated[str | None, Option(metavar="ID", help="Only this athlete.")] = None,
    limit: Annotated[int | None, Option(min=1, metavar="N", help="20, or all with --json.")] = None,
    as_json: flags.Json = False,
) -> None:
    """List past sessions, newest first, with trends."""
    from coach.history.storage.database import list_sessions

    with _database(write=False) as db:
        sessions = list_sessions(db, athlete and Path(athlete).name.removesuffix(".toml"))
        lines = [json.dumps(sessions[:limit])] if as_json else _in_words(db, sessions, limit or 20)
    print("\n".join(lines))


def export(
    session: SessionId,
    out: Annotated[
        Path, Option(metavar="FILE", help="Ending in .fit, .tcx, .csv, .json or .html.")
    ],
) -> None:
    """Write a session to a file."""
    from coach.history.exports import FORMATS

    format = out.suffix.lower().removeprefix(".")
    if format not in FORMATS:
        raise InputError(f"{out}: end the name with one of .{', .'.join(FORMATS)}.")
    with _store(write=False) as store:
        record = store.record(_find(store, session)["id"], plans=format == "json")
    if not record.samples and format in ("fit", "tcx"):
        raise CannotError(f"{session}: ended before its first second, so it has no activity.")
    save(out, FORMATS[format](record))
    print(f"Wrote {printable(str(out))}")


def delete(session: SessionId, yes: flags.Yes = False) -> None:
    """Delete one session."""
    with _store(write=False) as store:
        found = _find(store, session)
    _confirm(f"Delete the session {found['id']} of {found['name']}?", yes)
    with _erasing(found["athlete"] if found["ending"] == "open" else None) as store:
        store.delete_session(found["id"])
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
    from coach.history.storage.choices import has_choices
    from coach.history.storage.database import list_sessions
    from coach.history.storage.people import forget_person

    athlete = Path(athlete).name.removesuffix(".toml")
    with _store(write=False) as store:
        if not (
            list_sessions(store.db, athlete) or store.heart(athlete) or has_choices(store, athlete)
        ):
            raise InputError(f"{athlete}: nothing is stored under that name. See `coach history`.")
    what = (
        "the learned heart model"
        if model_only
        else "every session, choice and added workout, and the heart model"
    )
    _confirm(f"Delete {what} of {athlete}?", yes)
    with _erasing(athlete) as store:
        store.delete_heart(athlete) if model_only else forget_person(store, athlete)
    print(printable(f"Deleted {what} of {athlete}. The athlete file is as it was."))


def _in_words(db: "Connection", sessions: list[dict[str, Any]], limit: int) -> list[str]:
    from coach.cli.history_view import history_lines, progress_lines
    from coach.history.past import recent_sessions
    from coach.history.storage.store import Store

    lines = history_lines(sessions, limit)
    for id in sorted({row["athlete"] for row in sessions[:limit]}):
        past = recent_sessions(Store(db), id, simulated=False, now=time.time())
        if past:
            lines += progress_lines(id, past)
    return list(map(printable, lines))


def _find(store: "Store", wanted: str) -> dict[str, Any]:
    from coach.history.storage.database import list_sessions

    for session in list_sessions(store.db):
        if wanted in ("last", session["id"]):
            return session
    raise InputError(f"{wanted}: no such session. `coach history` lists them.")


def _confirm(question: str, yes: bool) -> None:
    try:
        agreed = yes or typer.confirm(printable(question))
    except typer.Abort:
        agreed = False
    if not agreed:
        raise CannotError("Nothing was deleted. Answer y, or give --yes.")


@contextlib.contextmanager
def _database(*, write: bool) -> Iterator["Connection"]:
    from coach.history.storage.database import FILE_NAME, data_folder, explained, open_database

    folder = data_folder()
    with (
        contextlib.closing(open_database(folder, write=write)) as db,
        explained(folder / FILE_NAME),
    ):
        yield db


@contextlib.contextmanager
def _store(*, write: bool) -> Iterator["Store"]:
    from coach.history.storage.store import Store

    with _database(write=write) as db:
        yield Store(db)


@contextlib.contextmanager
def _erasing(athlete: str | None) -> Iterator["Store"]:
    """Not while a daemon coaches `athlete`; and leaving no copy in the write-ahead log."""
    from coach.history.storage.database import data_folder, transaction
    from coach.history.storage.people import athlete_lock

    lock = athlete_lock(data_folder(), athlete) if athlete else contextlib.nullcontext()
    with lock, _store(write=True) as store:
        with transaction(store.db):
            yield store
        store.db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
