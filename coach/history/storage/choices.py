"""What a person chose, added and hides from the wall, into the database and out of it."""

import json
import zlib
from typing import NamedTuple

from coach.domain.activity import ACTIVITIES
from coach.domain.athlete import Athlete
from coach.domain.selection import Selection
from coach.history.storage.store import Store, decoding

_TABLES = ("selections", "workouts", "hidden", "programmes", "synced")


class OwnWorkout(NamedTuple):
    """A workout file that a person added, as they sent it."""

    name: str
    file_name: str
    data: bytes  # as it was sent


class Hidden(NamedTuple):
    """What a person keeps off the wall."""

    name: bool = False
    pulse: bool = False


def alias_of(athlete: str) -> str:
    """In place of a hidden name. It is the same every day, so that they know it."""
    return f"No. {100 + zlib.crc32(athlete.encode()) % 900}"


def save_hidden(store: Store, athlete: str, hidden: Hidden) -> None:
    store.db.execute("INSERT OR REPLACE INTO hidden VALUES (?, ?, ?)", (athlete, *hidden))


def hidden_by(store: Store, athlete: str) -> Hidden:
    query = "SELECT name, pulse FROM hidden WHERE athlete = ?"
    return Hidden(*map(bool, store.db.execute(query, (athlete,)).fetchone() or ()))


def save_selection(store: Store, athlete: Athlete, selection: Selection) -> None:
    lists = map(json.dumps, (selection.equipment, athlete.equipment))
    row = (athlete.id, selection.workout, selection.minutes, *lists)
    query = "INSERT OR REPLACE INTO selections VALUES (?, ?, ?, ?, ?, ?, ?)"
    store.db.execute(query, (*row, selection.activity, selection.as_written))


@decoding()
def last_selection(store: Store, athlete: Athlete) -> Selection | None:
    """Its equipment goes if the athlete file's has been changed since."""
    row = store.db.execute("SELECT * FROM selections WHERE athlete = ?", (athlete.id,)).fetchone()
    if row is None:
        return None
    is_current = row["file_equipment"] == json.dumps(athlete.equipment)
    equipment = json.loads(row["equipment"]) if is_current else None
    return Selection(
        row["workout"],
        row["minutes"],
        None if equipment is None else tuple(equipment),
        activity=row["activity"] if row["activity"] in ACTIVITIES else None,
        as_written=bool(row["as_written"]),
    )


def save_workout(store: Store, athlete: str, workout: OwnWorkout) -> None:
    store.db.execute("INSERT OR REPLACE INTO workouts VALUES (?, ?, ?, ?)", (athlete, *workout))


def delete_workout(store: Store, athlete: str, name: str) -> None:
    store.db.execute("DELETE FROM workouts WHERE athlete = ? AND name = ?", (athlete, name))


def own_workouts(store: Store, athlete: str) -> list[OwnWorkout]:
    query = "SELECT name, file_name, data FROM workouts WHERE athlete = ? ORDER BY rowid"
    return [OwnWorkout(*row) for row in store.db.execute(query, (athlete,))]


def has_choices(store: Store, athlete: str) -> bool:
    queries = (f"SELECT 1 FROM {table} WHERE athlete = ?" for table in _TABLES)
    return any(store.db.execute(query, (athlete,)).fetchone() for query in queries)


def delete_choices(store: Store, athlete: str) -> None:
    for table in _TABLES:
        store.db.execute(f"DELETE FROM {table} WHERE athlete = ?", (athlete,))
