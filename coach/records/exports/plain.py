"""CSV for a spreadsheet, and JSON with everything."""

import csv
import io
import json
from dataclasses import asdict

from coach.records.record import Record
from coach.records.summary import summarise

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def to_csv(record: Record) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(["t_s", "hr_bpm", "met", "planned_bpm", "kcal", "activity", "label", "athlete"])
    for s in record.samples:
        words = map(_as_text, (s.activity, s.label, record.header.name))
        writer.writerow([s.t_s, s.hr, s.met, s.planned_hr, round(s.kcal, 2), *words])
    text = out.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def to_json(record: Record) -> bytes:
    whole = asdict(record.header) | summarise(record).model_dump()
    whole["events"] = [{"t_s": e.t_s, "kind": e.kind, "text": e.text} for e in record.events]
    whole["samples"] = [asdict(sample) for sample in record.samples]
    whole["paused_samples"] = [asdict(sample) for sample in record.paused]
    return json.dumps({"v": 1} | whole | {"plans": record.plans}).encode()


def _as_text(text: str) -> str:
    return f"'{text}" if text.lstrip(" ").startswith(FORMULA_STARTS) else text
