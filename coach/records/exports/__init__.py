"""A record as a file, in the format that an extension names."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from coach.records.database import FILE_NAME, explained, open_database
from coach.records.exports.fit import to_fit
from coach.records.exports.plain import to_csv, to_json
from coach.records.exports.report import to_html
from coach.records.exports.tcx import to_tcx
from coach.records.record import Record
from coach.records.store import Store

FORMATS: dict[str, Callable[[Record], bytes]] = {
    "fit": to_fit,
    "tcx": to_tcx,
    "csv": to_csv,
    "json": to_json,
    "html": to_html,
}


def export(record: Record, format: str) -> bytes:
    return FORMATS[format](record)


def export_stored(folder: Path, session: str, format: str) -> bytes:
    with (
        contextlib.closing(open_database(folder, write=False)) as db,
        explained(folder / FILE_NAME),
    ):
        return export(Store(db).record(session, plans=format == "json"), format)
