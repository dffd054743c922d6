"""A record as a file, in the format that an extension names."""

from collections.abc import Callable

from coach.records.exports.fit import to_fit
from coach.records.exports.plain import to_csv, to_json
from coach.records.exports.report import to_html
from coach.records.exports.tcx import to_tcx
from coach.records.record import Record

FORMATS: dict[str, Callable[[Record], bytes]] = {
    "fit": to_fit,
    "tcx": to_tcx,
    "csv": to_csv,
    "json": to_json,
    "html": to_html,
}


def export(record: Record, format: str) -> bytes:
    return FORMATS[format](record)
