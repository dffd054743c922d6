"""A person's recent sessions, each with its measures."""

import contextlib
import sqlite3
from datetime import date
from typing import NamedTuple

from coach.history.measures import Measures, measure
from coach.history.storage.store import Store
from coach.safety.feeling import Felt
from coach.system.day import DAY_S

RECENT_DAYS = 90
MOST_SESSIONS = 150


class PastSession(NamedTuple):
    """A finished session, boiled down to what trends and suggestions need."""

    id: str
    workout: str
    started_at: float
    duration_s: int
    guard_stops: int
    felt: Felt | None
    measures: Measures

    @property
    def day(self) -> date:
        return date.fromtimestamp(self.started_at)


def recent_sessions(store: Store, athlete: str, simulated: bool, now: float) -> list[PastSession]:
    """Those that have ended, oldest first. Real and simulated ones are never mixed."""
    rows = store.db.execute(
        "SELECT id, workout, started_at, duration_s, coalesce(guard_stops, 0), felt, measures "
        "FROM sessions LEFT JOIN measures ON session = id WHERE athlete = ? AND simulated = ? "
        "AND ending != 'open' AND started_at > ? ORDER BY sessions.rowid DESC LIMIT ?",
        (athlete, simulated, now - RECENT_DAYS * DAY_S, MOST_SESSIONS),
    ).fetchall()
    found = []
    for id, workout, started_at, duration_s, guard_stops, felt, stored in reversed(rows):
        with contextlib.suppress(ValueError, TypeError, sqlite3.DatabaseError):  # a damaged one
            measures = _measures(store, id, stored)
            found.append(
                PastSession(id, workout, started_at, duration_s, guard_stops, felt, measures)
            )
    return found


def _measures(store: Store, session: str, stored: str | None) -> Measures:
    if stored:
        return Measures.model_validate_json(stored)
    return measure(store.record(session, readings=False))
