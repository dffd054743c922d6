"""Heart-rate tables as spreadsheets and apps save them."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

HEADER_WITHIN_LINES = 50
LIMIT_ROWS = 500_000
DAY_S = 24 * 3600

# Headers with all but letters and digits removed, the most telling first.
_SECONDS = ("ts", "times", "timesec", "timesecs", "timeseconds", "elapseds", "elapsedtimes")
_TIMES = ("seconds", "secs", "sec", "elapsed", "elapsedtime", "elapsedtimesec", "timestampsec")
_CLOCKS = ("timestamp", "time", "timehhmmss", "timemmss", "datetime", "t")
_SCALED = {"timems": 0.001, "tms": 0.001, "timestampms": 0.001, "timemin": 60, "minutes": 60}
TIME_HEADERS = (*_SECONDS, *_TIMES, *_CLOCKS, *_SCALED)
HR_HEADERS = ("hrbpm", "heartratebpm", "heartrate", "hr", "bpm", "pulsebpm", "pulse", "hrcurbpm")
MET_HEADERS = ("met", "mets")

_BLANKS = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none"}
_GROUPED = re.compile(r"\d{1,3}([.,]\d{3})+")
_CLOCK = re.compile(r"(?:(\d{1,2}):)?(\d{1,4}):(\d\d(?:[.,]\d+)?)\s*(am|pm)?")
_DATE = re.compile(r"\d{1,4}[./-]\d{1,2}[./-]\d{1,4},?[ t]+")


class RecordingError(ValueError):
    """The message names the file, the place and the cure."""


class Row(NamedTuple):
    t_s: float
    hr_bpm: float | None
    met: float | None


@dataclass(frozen=True)
class _Layout:
    first_line: int
    delimiter: str
    width: int
    time: int
    time_scale: float
    hr: int
    met: int | None


def read_rows(path: Path, text: str) -> Iterator[Row]:
    lines = text.split("\n")
    if len(lines) > LIMIT_ROWS:
        raise RecordingError(f"{path}: more than {LIMIT_ROWS:,} rows. Cut it to one workout.")
    layout = _find_layout(path, lines)
    reader = csv.reader(
        lines[layout.first_line :], delimiter=layout.delimiter, skipinitialspace=True
    )
    clock = _TimeColumn(layout.time_scale)
    try:
        for cells in reader:
            row = _row([_clean(cell) for cell in cells], layout, clock)
            if row is not None:
                yield row
    except (ValueError, csv.Error) as error:
        raise RecordingError(
            f"{path}, line {layout.first_line + reader.line_num}: {error}"
        ) from None


def _row(cells: list[str], layout: _Layout, clock: "_TimeColumn") -> Row | None:
    if any(cells[layout.width :]):
        raise ValueError(
            "more cells than the header has. With decimal commas, separate columns by semicolons."
        )
    cells += [""] * (layout.width - len(cells))
    time, hr = cells[layout.time], cells[layout.hr]
    is_note = cells[0].startswith("#") or (hr in _BLANKS and not re.match(r"[-+]?\d", time))
    if is_note or _key(time) in TIME_HEADERS:
        return None
    met = None if layout.met is None else read_number(cells[layout.met], "MET", 100)
    return Row(
        clock.seconds(time), read_number(hr.removesuffix("bpm").strip(), "heart rate", 1000), met
    )


class _TimeColumn:
    """Seconds, clock times or dates. It remembers the last row, to carry past midnight."""

    def __init__(self, scale: float) -> None:
        self._scale = scale
        self._last_s: float | None = None
        self._first_clock_s: float | None = None
        self._days = 0

    def seconds(self, cell: str) -> float:
        clock_s = self._clock_seconds(cell)
        if clock_s is not None:
            if self._first_clock_s is None:
                self._first_clock_s = clock_s
            self._last_s = clock_s
            return clock_s - self._first_clock_s
        if _GROUPED.fullmatch(cell):
            self._last_s = self._grouped_or_decimal(cell)
        else:
            self._last_s = read_number(cell, "time", 1e14)
        if self._last_s is None:
            raise ValueError("the time is missing. Fill it in, or delete the row.")
        return self._last_s * self._scale

    def _grouped_or_decimal(self, cell: str) -> float:
        """1,000 after 999 is a thousand; after 0,500 it is one."""
        grouped = float(re.sub("[.,]", "", cell))
        if len(cell.replace(",", ".").split(".")) > 2:
            return grouped
        decimal = float(cell.replace(",", "."))
        return grouped if self._last_s is not None and decimal < self._last_s / 100 else decimal

    def _clock_seconds(self, cell: str) -> float | None:
        if ":" not in cell:
            return None
        try:
            when = datetime.fromisoformat(cell.upper())
            return when.replace(tzinfo=when.tzinfo or UTC).timestamp()
        except ValueError:
            pass
        # One workout is shorter than a day, so whether a date is day-first does not matter.
        dated = _DATE.match(cell)
        match = _CLOCK.fullmatch(cell[dated.end() :] if dated else cell)
        if match is None or (match[1] is None and (dated or match[4])):
            raise ValueError(
                f"cannot read the time {cell[:40]!r}. Use seconds, or a clock time with seconds."
            )
        hours = int(match[1] or 0)
        if match[4]:
            hours = hours % 12 + (12 if match[4] == "pm" else 0)
        of_day_s = hours * 3600 + int(match[2]) * 60 + float(match[3].replace(",", "."))
        if self._last_s is not None and of_day_s + self._days * DAY_S < self._last_s - DAY_S / 2:
            self._days += 1
        return of_day_s + self._days * DAY_S


def read_number(cell: str, what: str, limit: float) -> float | None:
    if cell in _BLANKS:
        return None
    digits = re.sub(r"(?<=\d)[ '\u2019](?=\d{3})", "", cell)
    if "," in digits and "." in digits:  # whichever comes first groups thousands
        digits = digits.replace(min(",.", key=digits.index), "")
    try:
        value = float(digits.replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value <= limit:
        raise ValueError(f"{cell[:40]!r} is not a {what}. Correct it, or leave the cell empty.")
    return value


def _find_layout(path: Path, lines: list[str]) -> _Layout:
    for number, line in enumerate(lines[:HEADER_WITHIN_LINES], 1):
        for delimiter in ",;\t|":
            cells = next(
                csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), []
            )
            keys = [_key(cell) for cell in cells]
            time, hr, met = (_column(keys, n) for n in (TIME_HEADERS, HR_HEADERS, MET_HEADERS))
            if time is None or hr is None:
                continue
            if keys.count(keys[hr]) > 1:
                raise RecordingError(
                    f"{path}, line {number}: two columns are called {cells[hr]!r}. Delete one."
                )
            return _Layout(number, delimiter, len(keys), time, _SCALED.get(keys[time], 1), hr, met)
    raise RecordingError(
        f"{path}: no header row with a time and a heart-rate column in the first "
        f"{HEADER_WITHIN_LINES} lines. Name them t_s and hr_bpm."
    )


def _column(keys: list[str], names: tuple[str, ...]) -> int | None:
    return next((keys.index(name) for name in names if name in keys), None)


def _clean(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip().lower()


def _key(header: str) -> str:
    return re.sub("[^a-z0-9]", "", header.lower())
