"""A recorded workout, from a user's file."""

from pathlib import Path

from coach.system.errors import InputError
from coach.system.text import read_bytes, read_text
from devices.recordings import Recording, from_csv, from_fit, from_tcx
from devices.tables import RecordingError

LIMIT_MB = 50


def read_recording(path: Path) -> Recording:
    suffix = path.suffix.lower()
    try:
        if suffix == ".fit":
            return from_fit(path, read_bytes(path, LIMIT_MB))
        parse = from_tcx if suffix == ".tcx" else from_csv
        return parse(path, read_text(path, LIMIT_MB, legacy=True))
    except RecordingError as error:
        raise InputError(str(error)) from None
