"""Past classes, into the database and out of it.

Only who took part, their time in target and the alarms are stored for a class. The other figures
are those of each person's session, so they follow it when it is filled in, closed or deleted.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from coach.classes.message import OwnResult
from coach.classes.results import Results
from coach.classes.stored import PersonResult, RaisedAlarm
from coach.history.record import Record
from coach.history.storage.choices import alias_of, hidden_by
from coach.history.storage.store import Store

_TOOK_PART = "attendance JOIN sessions ON session = sessions.id AND duration_s > 0"
_ABOVE = """SELECT (SELECT count(*) FROM samples WHERE session = ?1 AND hr > ?2)
    + (SELECT count(*) FROM paused_samples WHERE session = ?1 AND hr > ?2)"""


class Attendance(NamedTuple):
    """One session's part in a class."""

    record: Record
    name: str
    in_target_s: int


def save_attendance(
    store: Store, id: str, room: str, attendances: Iterable[Attendance], *, together: bool
) -> None:
    rows = [(a.record.header.id, id, room, together, a.name, a.in_target_s) for a in attendances]
    query = """INSERT INTO attendance SELECT ?1, ?2, ?3, ?4, ?5, ?6 FROM sessions WHERE id = ?1
        ON CONFLICT (session) DO UPDATE SET class = ?2, in_target_s = ?6"""
    store.db.executemany(query, rows)


def save_alarms(store: Store, id: str, alarms: Iterable[RaisedAlarm]) -> None:
    rows = [(id, alarm.athlete, alarm.elapsed_s, alarm.seen, alarm.name) for alarm in alarms]
    store.db.executemany("INSERT OR IGNORE INTO class_alarms VALUES (?, ?, ?, ?, ?)", rows)


def list_classes(store: Store, limit: int | None = None) -> list[dict[str, Any]]:
    """Newest first. One that is under way is among them, as far as it has come."""
    query = f"""SELECT class id, min(started_at) started_at, max(updated_at) ended_at, room,
        together, max(simulated) simulated, max(ending = 'open') is_open FROM {_TOOK_PART}
        GROUP BY class ORDER BY min(sessions.rowid) DESC LIMIT ?"""
    found = []
    for row in store.db.execute(query, (limit or -1,)).fetchall():
        parts = _parts_of(store, row["id"])
        alarms = "SELECT count(*) FROM class_alarms WHERE class = ?"
        found.append(
            {key: row[key] for key in ("id", "started_at", "room")}
            | {
                "ended_at": None if row["is_open"] else row["ended_at"],
                "workout": ", ".join(dict.fromkeys(part["workout"] for part in parts)),
                "together": bool(row["together"]),
                "simulated": bool(row["simulated"]),
                "athletes": sorted({part["athlete"] for part in parts}),
                "alarms": store.db.execute(alarms, (row["id"],)).fetchone()[0],
            }
        )
    return found


def read_class(
    store: Store, id: str, *, in_full: bool = True, only_ended: bool = False
) -> Results | None:
    """With what each person hides now. Not `in_full`, nobody's seconds are read."""
    parts = [p for p in _parts_of(store, id) if not (only_ended and p["ending"] == "open")]
    if not parts:
        return None
    results = Results(id, min(part["started_at"] for part in parts), bool(parts[0]["together"]))
    for part in parts:
        hidden = hidden_by(store, part["athlete"])
        above = in_full and store.db.execute(_ABOVE, (part["id"], part["hr_ceiling"])).fetchone()
        result = PersonResult(
            name=alias_of(part["athlete"]) if hidden.name else part["wall_name"],
            hides_pulse=hidden.pulse,
            above_ceiling_s=above[0] if above else 0,
            guard_stops=part["guard_stops"] or 0,
            **{key: part[key] for key in ("duration_s", "in_target_s", "kcal", "hr_peak")},
        )
        results.count(part["athlete"], result)
        results.workouts[part["workout"]] = None
        results.ended_at = max(results.ended_at, part["updated_at"])
        results.is_simulated |= bool(part["simulated"])
    query = "SELECT * FROM class_alarms WHERE class = ? ORDER BY rowid"
    for row in store.db.execute(query, (id,)).fetchall():
        result_of = results.by_athlete.get(row["athlete"])
        name = result_of.name if result_of else row["name"]
        results.alarms.append(RaisedAlarm.model_validate(dict(row) | {"name": name}))
    return results


def last_result(store: Store, athlete: str) -> OwnResult | None:
    """If the last workout that the coach led for them was in a class."""
    query = """SELECT class FROM sessions LEFT JOIN attendance ON session = id
        WHERE athlete = ? AND id NOT IN (SELECT session FROM outside)
        ORDER BY sessions.rowid DESC LIMIT 1"""
    row = store.db.execute(query, (athlete,)).fetchone()
    results = read_class(store, row[0], in_full=False) if row and row[0] else None
    return results.own(athlete) if results else None


def _parts_of(store: Store, id: str) -> list[Any]:
    query = f"SELECT * FROM {_TOOK_PART} WHERE class = ? ORDER BY sessions.rowid"
    return store.db.execute(query, (id,)).fetchall()
