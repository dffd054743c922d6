"""CSV for a spreadsheet, and JSON with everything."""

import csv
import io
import json
from typing import Any

from coach.history.record import Record
from coach.history.summary import summarise
from coach.session.log import PausedSample, Sample
from coach.system.text import as_cell

CSV_COLUMNS = ("t_s", "hr_bpm", "met", "planned_bpm", "kcal", "activity", "label", "athlete")
# The JSON export's own names, version 1. The summary has the others.
HEADER_KEYS = (
    "id",
    "athlete",
    "source",
    "started_at",
    "hr_rest",
    "hr_max",
    "hr_ceiling",
    "weight_kg",
)
CUE_KEYS = ("planned_hr", "activity", "label", "met", "role", "kcal")
MEASURED_KEYS = ("power_w", "cadence_rpm", "speed_kmh", "distance_m")
READING_KEYS = ("bpm", "contact", "energy_kj", "rr_ticks")


def to_csv(record: Record) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out)
    extra = MEASURED_KEYS if any(sample.measured for sample in record.samples) else ()
    writer.writerow([*CSV_COLUMNS, *extra])
    for s in record.samples:
        words = map(as_cell, (s.activity, s.label, record.header.name))
        figures = (s.measured and getattr(s.measured, key) for key in extra)
        writer.writerow([s.t_s, s.hr, s.done_met, s.planned_hr, round(s.kcal, 2), *words, *figures])
    return for_a_spreadsheet(out.getvalue())


def for_a_spreadsheet(text: str) -> bytes:
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def to_json(record: Record) -> bytes:
    whole = {key: getattr(record.header, key) for key in HEADER_KEYS}
    whole |= summarise(record).model_dump()
    whole["events"] = [{"t_s": e.t_s, "kind": e.kind, "text": e.text} for e in record.events]
    whole["samples"] = [
        _heard(s) | {key: getattr(s, key) for key in CUE_KEYS} | _measured(s)
        for s in record.samples
    ]
    whole["paused_samples"] = list(map(_heard, record.paused))
    return json.dumps({"v": 1} | whole | {"plans": record.plans}).encode()


def _heard(sample: Sample | PausedSample) -> dict[str, Any]:
    readings = [{key: getattr(r, key) for key in READING_KEYS} for r in sample.readings]
    return {"t_s": sample.t_s, "hr": sample.hr, "readings": readings}


def _measured(sample: Sample) -> dict[str, Any]:
    work = sample.measured
    if work is None:
        return {}
    own = {"machine": work.machine, "measured_met": work.met}
    return own | {key: getattr(work, key) for key in MEASURED_KEYS}
