"""A person's recent sessions, each with its measures."""

import contextlib
from datetime import date
from typing import Any, NamedTuple

from coach.records.measures import Measures, measure
from coach.records.store import Store
from coach.safety.feeling import Felt

RECENT_DAYS, MOST_SESSIONS = 90, 150


class Done(NamedTuple):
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


def recent_sessions(store: Store, athlete: str, simulated: bool, now: float) -> list[Done]:
    """Those that have ended, oldest first. Real and simulated ones are never mixed."""
    rows = store.db.execute(
        "SELECT id, workout, started_at, duration_s, coalesce(guard_stops, 0), felt, measures "
        "FROM sessions LEFT JOIN measures ON session = id WHERE athlete = ? AND simulated = ? "
        "AND ending != 'open' AND started_at > ? ORDER BY sessions.rowid DESC LIMIT ?",
        (athlete, simulated, now - RECENT_DAYS * 86_400, MOST_SESSIONS),
    ).fetchall()
    return [_done(store, *row) for row in reversed(rows)]


def _done(store: Store, *row: Any) -> Done:
    id, workout, started_at, duration_s, guard_stops, felt, stored = row
    measures = None
    with contextlib.suppress(ValueError):
        measures = Measures.model_validate_json(stored or "")
    measures = measures or measure(store.record(id))
    return Done(id, workout, started_at, duration_s, guard_stops, felt, measures)
