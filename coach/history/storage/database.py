"""Opening the database: its schema, its version, and what is never written to."""

import contextlib
import heapq
import operator
import os
import sqlite3
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import platformdirs

from coach.history.record import OUTSIDE
from coach.history.storage import upgrades
from coach.system.errors import CannotError

FILE_NAME = "coach.db"
FULL_CHECK_BYTES = 50_000_000  # a larger file takes too long to check at every start

# Entry n takes version n to n + 1. Add to the list; never change what a release has shipped.
MIGRATIONS: list[list[str | Callable[[sqlite3.Connection], None]]] = [
    [
        """CREATE TABLE sessions (
            id TEXT PRIMARY KEY, athlete TEXT NOT NULL, name TEXT NOT NULL, workout TEXT NOT NULL,
            source TEXT NOT NULL, simulated INTEGER NOT NULL, started_at REAL NOT NULL,
            hr_rest INTEGER NOT NULL, hr_max INTEGER NOT NULL, hr_ceiling INTEGER NOT NULL,
            weight_kg REAL NOT NULL, ending TEXT NOT NULL DEFAULT 'open', updated_at REAL NOT NULL,
            duration_s INTEGER NOT NULL DEFAULT 0, kcal REAL NOT NULL DEFAULT 0, hr_avg INTEGER,
            hr_peak INTEGER, recovery_bpm INTEGER, guard_stops INTEGER)""",
        """CREATE TABLE samples (
            session TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE, t_s INTEGER NOT NULL,
            hr INTEGER, readings TEXT NOT NULL, planned_hr REAL, activity TEXT NOT NULL,
            label TEXT NOT NULL, met REAL NOT NULL, role TEXT NOT NULL, kcal REAL NOT NULL,
            PRIMARY KEY (session, t_s)) WITHOUT ROWID""",
        """CREATE TABLE events (
            session TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE, t_s INTEGER NOT NULL,
            kind TEXT NOT NULL, text TEXT NOT NULL, plan_json_zlib BLOB)""",
        "CREATE INDEX events_of_a_session ON events (session)",
        """CREATE TABLE snapshots (
            session TEXT PRIMARY KEY REFERENCES sessions ON DELETE CASCADE,
            terms TEXT NOT NULL, snapshot TEXT NOT NULL)""",
        """CREATE TABLE hearts (
            athlete TEXT PRIMARY KEY, saved_at REAL NOT NULL, memory TEXT NOT NULL)""",
    ],
    [
        """CREATE TABLE paused_samples (
            session TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE, t_s INTEGER NOT NULL,
            hr INTEGER, readings TEXT NOT NULL)""",
        "CREATE INDEX paused_samples_of_a_session ON paused_samples (session)",
        """CREATE TABLE halts (
            athlete TEXT NOT NULL, simulated INTEGER NOT NULL, cause TEXT NOT NULL,
            PRIMARY KEY (athlete, simulated))""",
        "ALTER TABLE hearts ADD COLUMN earned REAL NOT NULL DEFAULT 1",
        "ALTER TABLE hearts ADD COLUMN earned_as TEXT NOT NULL DEFAULT ''",
        upgrades.to_version_2,
    ],
    [upgrades.to_version_3],
    [
        "ALTER TABLE sessions ADD COLUMN felt TEXT",
        # Worked out from the samples, and again when missing, so a new method need only empty it.
        """CREATE TABLE measures (
            session TEXT PRIMARY KEY REFERENCES sessions ON DELETE CASCADE,
            measures TEXT NOT NULL)""",
        """CREATE TABLE selections (
            athlete TEXT PRIMARY KEY, workout TEXT NOT NULL, minutes INTEGER,
            equipment TEXT NOT NULL, file_equipment TEXT NOT NULL)""",
        """CREATE TABLE workouts (
            athlete TEXT NOT NULL, name TEXT NOT NULL, file_name TEXT NOT NULL, data BLOB NOT NULL,
            PRIMARY KEY (athlete, name))""",
    ],
    [
        """CREATE TABLE classes (
            daemon TEXT PRIMARY KEY, saved_at REAL NOT NULL, class TEXT NOT NULL)""",
        """CREATE TABLE hidden (
            athlete TEXT PRIMARY KEY, name INTEGER NOT NULL, pulse INTEGER NOT NULL)""",
    ],
    [
        "ALTER TABLE samples ADD COLUMN machine TEXT",
        "ALTER TABLE samples ADD COLUMN measured_met REAL",
        "ALTER TABLE samples ADD COLUMN power_w REAL",
        "ALTER TABLE samples ADD COLUMN cadence_rpm REAL",
        "ALTER TABLE samples ADD COLUMN speed_kmh REAL",
        "ALTER TABLE samples ADD COLUMN distance_m REAL",
    ],
    [
        """CREATE TABLE pauses (
            session TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE, t_s INTEGER NOT NULL,
            seconds INTEGER NOT NULL, PRIMARY KEY (session, t_s))""",
        # Of earlier pauses, only the seconds in which the strap was heard are known.
        "INSERT INTO pauses SELECT session, t_s, count(*) FROM paused_samples GROUP BY 1, 2",
    ],
    [
        "CREATE INDEX halts_of_a_session ON events (session) WHERE kind = 'halt'",
        "CREATE TABLE used_ids (digest TEXT PRIMARY KEY) WITHOUT ROWID",
        upgrades.to_version_8,
    ],
    [
        "ALTER TABLE selections ADD COLUMN activity TEXT",
        "ALTER TABLE selections ADD COLUMN as_written INTEGER NOT NULL DEFAULT 0",
    ],
    [
        "DELETE FROM measures",
        "CREATE INDEX sessions_of_an_athlete ON sessions (athlete, started_at)",
        # An imported activity's seconds, packed, in place of rows in `samples`.
        """CREATE TABLE outside (
            session TEXT PRIMARY KEY REFERENCES sessions ON DELETE CASCADE,
            seconds BLOB NOT NULL)""",
        "CREATE TABLE programmes (athlete TEXT PRIMARY KEY, programme TEXT NOT NULL)",
        "CREATE TABLE changes (athlete TEXT PRIMARY KEY, mark INTEGER NOT NULL)",
        """CREATE TABLE synced (
            athlete TEXT NOT NULL, item TEXT NOT NULL,
            PRIMARY KEY (athlete, item)) WITHOUT ROWID""",
    ],
    [
        """CREATE TABLE attendance (
            session TEXT PRIMARY KEY REFERENCES sessions ON DELETE CASCADE, class TEXT NOT NULL,
            room TEXT NOT NULL, together INTEGER NOT NULL, wall_name TEXT NOT NULL,
            in_target_s INTEGER NOT NULL)""",
        "CREATE INDEX attendance_of_a_class ON attendance (class)",
        """CREATE TABLE class_alarms (
            class TEXT NOT NULL, athlete TEXT NOT NULL, elapsed_s INTEGER NOT NULL,
            seen TEXT NOT NULL, name TEXT NOT NULL, UNIQUE (class, athlete, elapsed_s, seen))""",
    ],
]


class StorageError(CannotError):
    """The database cannot be used. The message says why, and what to do."""


class UnusableDatabaseError(StorageError):
    """Damaged, foreign or newer: waiting will not help, and it must be left as it is."""


def data_folder() -> Path:
    chosen = os.environ.get("COACH_DATA_DIR")
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("interval-coach")


def open_database(folder: Path, *, write: bool) -> sqlite3.Connection:
    """Raises StorageError. For reading, a database that does not exist is an empty one."""
    path = folder / FILE_NAME
    with explained(path), contextlib.ExitStack() as on_failure:
        if write:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        db = _connect(path if write or path.exists() else ":memory:")
        on_failure.callback(db.close)
        version = _version(db, path)
        if write:
            _check(db, path)
            db.execute("PRAGMA journal_mode = WAL")
        elif version < len(MIGRATIONS):  # reading changes nothing, and works on a read-only disk
            stored = db
            db = on_failure.enter_context(contextlib.closing(_connect(":memory:")))
            with contextlib.closing(stored):
                stored.backup(db)
        if version < len(MIGRATIONS):
            _migrate(db)
        db.execute("PRAGMA foreign_keys = ON")
        db.execute("PRAGMA secure_delete = ON")
        on_failure.pop_all()
    return db


def list_sessions(db: sqlite3.Connection, athlete: str | None = None) -> list[dict[str, Any]]:
    query = """SELECT *, EXISTS (SELECT 1 FROM events WHERE session = id AND kind = 'halt') halted
        FROM sessions WHERE :who IS NULL OR athlete = :who ORDER BY rowid DESC"""
    rows = newest_first(db.execute(query, {"who": athlete}).fetchall())
    return [dict(row) | {key: bool(row[key]) for key in ("simulated", "halted")} for row in rows]


def newest_first(rows: list[sqlite3.Row]) -> list[sqlite3.Row]:
    """Our own keep their order, as the clock may have jumped. Imports go in by their times."""
    began = operator.itemgetter("started_at")
    own = [row for row in rows if row["source"] != OUTSIDE]
    outside = sorted((row for row in rows if row["source"] == OUTSIDE), key=began, reverse=True)
    return list(heapq.merge(own, outside, key=began, reverse=True))


@contextlib.contextmanager
def transaction(db: sqlite3.Connection) -> Iterator[None]:
    db.execute("BEGIN IMMEDIATE")
    with db:
        yield


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn the failures of a disk or of SQLite into a StorageError."""
    try:
        yield
    except (OSError, sqlite3.OperationalError) as error:
        cause = getattr(error, "strerror", None) or error
        raise StorageError(
            f"{path}: {cause}. Free some space, check the folder's permissions, or point "
            "COACH_DATA_DIR at another folder."
        ) from None
    except sqlite3.DatabaseError as error:
        if type(error) is sqlite3.DatabaseError:  # its subclasses are about one statement
            raise _damaged(path, str(error)) from None
        raise StorageError(f"{path}: a change was refused ({error}). Please report it.") from None


def _connect(path: Path | str) -> sqlite3.Connection:
    db = sqlite3.connect(path, timeout=5, isolation_level=None, check_same_thread=False)
    db.row_factory = sqlite3.Row
    return db


def _version(db: sqlite3.Connection, path: Path) -> int:
    version, tables = db.execute(
        "SELECT user_version, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version"
    ).fetchone()
    if version > len(MIGRATIONS):
        raise UnusableDatabaseError(
            f"{path}: written by a newer Interval Coach (format {version}), so it is left as it "
            "is. Upgrade, or point COACH_DATA_DIR at another folder."
        )
    if version <= 0 and tables:
        raise _damaged(path, "not an Interval Coach database")
    return int(version)


def _check(db: sqlite3.Connection, path: Path) -> None:
    if path.stat().st_size < FULL_CHECK_BYTES:
        verdict = db.execute("PRAGMA quick_check(1)").fetchone()[0]
        if verdict != "ok":
            raise _damaged(path, "it fails SQLite's check")


def _migrate(db: sqlite3.Connection) -> None:
    with transaction(db):  # the version is read again, since another daemon may have got here first
        for statements in MIGRATIONS[db.execute("PRAGMA user_version").fetchone()[0] :]:
            for statement in statements:
                statement(db) if callable(statement) else db.execute(statement)
        db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _damaged(path: Path, cause: str) -> UnusableDatabaseError:
    return UnusableDatabaseError(
        f"{path}: damaged ({cause}), so it is left as it is. Restore it from a backup, or move "
        "it away to begin a new one."
    )
