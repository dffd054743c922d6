"""A record as a file, in the format that an extension names."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from coach.history.exports.fit import to_fit
from coach.history.exports.plain import to_csv, to_json
from coach.history.exports.report import to_html
from coach.history.exports.tcx import to_tcx
from coach.history.record import Record
from coach.history.storage.database import FILE_NAME, explained, open_database
from coach.history.storage.store import Store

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
