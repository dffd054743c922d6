"""Recorded workouts (CSV, FIT, TCX) as one value a second. A `path` is only for errors."""

import io
import itertools
import re
import statistics
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from xml.etree import ElementTree

from devices.tables import RecordingError, Row, read_number, read_rows

LIMIT_S = 24 * 3600
MAX_SAMPLING_S = 10  # "smart recording" watches write a row every few seconds


@dataclass(frozen=True)
class Recording:
    """Index 0 is the first row. A gap is None, and so is `met` throughout if there is none."""

    hr_bpm: list[float | None]
    met: list[float | None]
    first_s: int  # the file's own time at index 0, where it counts in seconds


def from_csv(path: Path, text: str) -> Recording:
    return _recording(path, list(read_rows(path, text)))


def from_fit(path: Path, data: bytes) -> Recording:
    return _recording(path, _fit_rows(path, data))


def from_tcx(path: Path, text: str) -> Recording:
    return _recording(path, list(_tcx_rows(path, text.strip())))


def _recording(path: Path, rows: list[Row]) -> Recording:
    if not any(row.hr_bpm for row in rows):
        raise RecordingError(
            f"{path}: holds no heart rate. Export it again with heart rate included."
        )
    rows.sort(key=lambda row: row.t_s)
    first_s = rows[0].t_s
    if rows[-1].t_s - first_s > LIMIT_S:
        raise RecordingError(
            f"{path}: spans more than the limit of 24 hours. "
            "Check that times are in seconds, or cut the file to one workout."
        )
    by_second: dict[int, Row] = {}
    for row in rows:
        second = round(row.t_s - first_s)
        if row.hr_bpm or second not in by_second:
            by_second[second] = row
    return _resample(by_second, round(first_s) if 0 <= first_s < LIMIT_S else 0)


def _resample(rows: dict[int, Row], first_s: int) -> Recording:
    """A row lasts as long as the file's usual step; a longer silence is a gap."""
    steps = sorted(b - a for a, b in itertools.pairwise(rows)) or [1]
    hold_s = (
        1 if statistics.median(steps) == 1 else min(steps[len(steps) * 9 // 10], MAX_SAMPLING_S)
    )
    hr_bpm: list[float | None] = []
    met: list[float | None] = []
    latest = 0
    for second in range(max(rows) + 1):
        latest = second if second in rows else latest
        row = rows[latest]
        hr_bpm.append((row.hr_bpm or None) if second - latest < hold_s else None)
        met.append(row.met if second - latest < MAX_SAMPLING_S else None)
    return Recording(hr_bpm, met, first_s)


def _fit_rows(path: Path, data: bytes) -> list[Row]:
    import fitdecode

    rows = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # devices write fields that fitdecode merely dislikes
            for frame in fitdecode.FitReader(io.BytesIO(data), check_crc=fitdecode.CrcCheck.RAISE):
                if isinstance(frame, fitdecode.FitDataMessage) and frame.name == "record":
                    when = frame.get_value("timestamp", fallback=None)
                    bpm = frame.get_value("heart_rate", fallback=None)
                    if when is not None:
                        t_s = when.timestamp() if isinstance(when, datetime) else float(when)
                        rows.append(Row(t_s, None if bpm is None else float(bpm), None))
    except Exception as error:  # damaged input raises all sorts from inside fitdecode
        raise RecordingError(f"{path}: not a whole FIT file ({error}). Export it again.") from None
    return rows


def _tcx_rows(path: Path, text: str) -> Iterator[Row]:
    if "<!ENTITY" in text:
        raise RecordingError(
            f"{path}: declares XML entities, which TCX does not use. Export it again."
        )
    try:
        root = ElementTree.fromstring(re.sub(r"^<\?xml.*?\?>", "", text))
    except ElementTree.ParseError as error:
        raise RecordingError(f"{path}: not well-formed XML ({error}). Export it again.") from None
    for number, point in enumerate(root.iterfind(".//{*}Trackpoint"), 1):
        try:
            when = datetime.fromisoformat((point.findtext("{*}Time") or "").strip())
            bpm = (point.findtext("{*}HeartRateBpm/{*}Value") or "").strip()
            t_s = when.replace(tzinfo=when.tzinfo or UTC).timestamp()
            yield Row(t_s, read_number(bpm, "heart rate", 1000), None)
        except (ValueError, OverflowError) as error:
            raise RecordingError(
                f"{path}, trackpoint {number}: {error}. Export it again."
            ) from None
