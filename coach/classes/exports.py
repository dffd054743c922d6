"""A class as a file. Whatever someone hides from the wall is hidden here too."""

import csv
import io
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from coach.classes.past import read_class
from coach.classes.results import Results
from coach.classes.stored import RaisedAlarm
from coach.history.exports.plain import for_a_spreadsheet
from coach.history.exports.rendering import render
from coach.history.storage.store import opened_store
from coach.system.errors import CannotError
from coach.system.text import as_cell

OF_THE_PULSE = ("in_target_s", "hr_peak", "above_ceiling_s", "guard_stops")
COLUMNS = ("athlete", "name", "duration_s", "kcal", *OF_THE_PULSE, "alarms")


def to_html(results: Results) -> bytes:
    shown = _shown_alarms(results)
    return render(
        "class.html",
        title=f"Class: {results.workout}",
        ended_at=results.ended_at,
        simulated=results.is_simulated,
        results=[result for _, result in results.ranked()],
        alarms=shown,
        hidden_alarms=len(results.alarms) - len(shown),
    ).encode()


def to_csv(results: Results) -> bytes:
    out = io.StringIO()
    writer = csv.DictWriter(out, COLUMNS)
    writer.writeheader()
    alarms = _shown_alarms(results)
    for row in _rows(results):
        seen = "; ".join(alarm.seen for alarm in alarms if alarm.athlete == row["athlete"])
        words = {key: as_cell(row[key]) for key in ("athlete", "name")}
        writer.writerow(row | words | {"alarms": seen})
    return for_a_spreadsheet(out.getvalue())


def to_json(results: Results) -> bytes:
    alarms = _shown_alarms(results)
    whole = {
        "v": 1,
        **{key: getattr(results, key) for key in ("id", "started_at", "ended_at", "workout")},
        "together": results.together,
        "simulated": results.is_simulated,
        "athletes": sorted(results.by_athlete),
        "results": _rows(results),
        "alarms": [alarm.model_dump() for alarm in alarms],
        "hidden_alarms": len(results.alarms) - len(alarms),
    }
    return json.dumps(whole).encode()


FORMATS: dict[str, Callable[[Results], bytes]] = {"html": to_html, "csv": to_csv, "json": to_json}


def export_stored(folder: Path, id: str, format: str) -> bytes:
    """Raises CannotError."""
    with opened_store(folder, write=False) as store:
        results = read_class(store, id)
    if results is None:
        raise CannotError("That class is no longer kept")
    return FORMATS[format](results)


def _rows(results: Results) -> list[dict[str, Any]]:
    return [
        {"athlete": id, **result.model_dump(include=set(COLUMNS)), "kcal": round(result.kcal, 1)}
        | (dict.fromkeys(OF_THE_PULSE) if result.hides_pulse else {})
        for id, result in results.ranked()
    ]


def _shown_alarms(results: Results) -> list[RaisedAlarm]:
    private = {id for id, result in results.by_athlete.items() if result.hides_pulse}
    return [alarm for alarm in results.alarms if alarm.athlete not in private]
