"""Numbers and times, as they are spelled in one cell."""

import math
import re
import unicodedata
from datetime import UTC, datetime
from typing import NamedTuple

_BLANK = re.compile(r"[-\u2013\u2014.?]*|#?n/?a|nan|null|none|nil|undefined|\\n")
_CLOCK = re.compile(
    r"(?P<date>.*\d.*?[ t_,])??(?:(?P<h>\d{1,3}):)?(?P<m>\d{1,4}):(?P<s>\d\d)"
    r"(?:[.,:](?P<part>\d+))?(?: ?(?P<half>[ap])\.? ?m\.?)?(?:[ z+-].*)?"
)
_DOTTED_CLOCK = re.compile(r"(?<![\d.])([0-2]?\d)\.([0-5]\d)\.([0-5]\d)$")
_PACKED_DATE = re.compile(r"(20\d\d[01]\d[0-3]\d)[t_ ]?([0-2]\d[0-5]\d[0-5]\d.*)")
_ISO = re.compile(r"\d{4}-\d\d-\d\d.\d\d:\d\d")
_LONGEST_TIME = 60
_CURE = "Correct it, or leave the cell empty."


class ClockTime(NamedTuple):
    """With only two parts and no more to go by, `seconds` takes them for minutes and seconds."""

    seconds: float
    date: str = ""  # as written, unless `seconds` counts from 1970
    is_absolute: bool = False
    has_two_parts: bool = False


def cleaned(cell: str) -> str:
    plain = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    return plain.strip(" \t\n\0'\"=\u200b\u200e\ufeff").lower()


def is_blank(cell: str) -> bool:
    return _BLANK.fullmatch(cell) is not None


def number(cell: str) -> float | None:
    try:
        value = float(cell)
    except ValueError:
        digits = re.sub(r"(?<=\d)[ '\u2019](?=\d{3})", "", cell)
        if "," in digits and "." in digits:  # whichever comes first groups thousands
            digits = digits.replace(min(",.", key=digits.index), "")
        try:
            value = float(digits.replace(",", "."))
        except ValueError:
            return None
    return value if math.isfinite(value) else None


def reading(cell: str, what: str, limit: float) -> float | None:
    """Some apps write -1 where there was none."""
    if is_blank(cell):
        return None
    value = number(cell.removesuffix("bpm").removesuffix("count/min").strip())
    if value is None or not -1 <= value <= limit:
        raise ValueError(f"{cell[:40]!r} is not a {what} of up to {limit:g}. {_CURE}")
    return value if value >= 0 else None


def clock(cell: str) -> ClockTime | None:
    if len(cell) > _LONGEST_TIME:
        return None
    packed = _PACKED_DATE.fullmatch(cell)
    if packed or _ISO.match(cell):
        try:
            when = datetime.fromisoformat(("T".join(packed.groups()) if packed else cell).upper())
            return ClockTime(when.replace(tzinfo=when.tzinfo or UTC).timestamp(), is_absolute=True)
        except (ValueError, OverflowError):
            pass
    found = _CLOCK.fullmatch(cell if ":" in cell else _DOTTED_CLOCK.sub(r"\1:\2:\3", cell))
    if found is None:
        return None
    date = found["date"] or ""
    part = float(f"0.{found['part'] or 0}")
    hours = int(found["h"] or 0)
    minutes = int(found["m"])
    seconds = int(found["s"])
    if found["h"] is None:
        if not (date or found["half"]):
            return ClockTime(60 * minutes + seconds + part, has_two_parts=found["part"] is None)
        hours = minutes
        minutes = seconds
        seconds = 0
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"] == "p")
    return ClockTime(3600 * hours + 60 * minutes + seconds + part, date)
