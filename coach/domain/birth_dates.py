"""An age, from a date of birth in the ways that spreadsheets write one."""

import contextlib
import re
from collections.abc import Iterable, Iterator
from datetime import date, timedelta

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
SPREADSHEET_DAY_0 = date(1899, 12, 30)
_TIME = re.compile(r"[ t]\d{1,2}:\d\d.*")


def is_day_first(cells: Iterable[str]) -> bool | None:
    """None unless some date shows it, and no other shows the opposite."""
    numbers = (_numbers(cell) for cell in cells)
    pairs = [(int(n[0]), int(n[1])) for n in numbers if len(n) == 3 and len(n[0]) <= 2]
    shown = {first > 12 for first, second in pairs if (first > 12) != (second > 12)}
    return shown.pop() if len(shown) == 1 else None


def age_on(today: date, cell: str, *, is_day_first: bool | None) -> int:
    """Where it could be either of two, the older, whose ceiling is lower. Raises ValueError."""
    dates = []
    for year, month, day in _readings(cell, today, is_day_first):
        with contextlib.suppress(ValueError):
            dates.append(date(year, month, day))
    if not dates:
        raise ValueError(f"`{cell[:30]}` is not a date of birth. Write it as 1985-03-27.")
    born = min(dates)
    return today.year - born.year - ((today.month, today.day) < (born.month, born.day))


def _numbers(cell: str) -> list[str]:
    return re.findall(r"\d{1,8}", _TIME.sub("", cell.lower()))


def _readings(cell: str, today: date, is_day_first: bool | None) -> Iterator[tuple[int, int, int]]:
    def whole_year(digits: str) -> int:
        return int(digits) if len(digits) > 2 else today.year - (today.year - int(digits)) % 100

    named = [number for number, name in enumerate(MONTHS, 1) if name in cell.lower()]
    match _numbers(cell):
        case [first, last] if named:
            day, year = (last, first) if len(first) == 4 else (first, last)
            yield whole_year(year), named[0], int(day)
        case [year, month, day] if len(year) == 4:
            yield int(year), int(month), int(day)
        case [first, second, year]:
            if is_day_first is not False:
                yield whole_year(year), int(second), int(first)
            if not is_day_first:
                yield whole_year(year), int(first), int(second)
        case [year] if len(year) == 4:
            yield int(year), 1, 1
        case [serial] if len(serial) == 5:
            yield (SPREADSHEET_DAY_0 + timedelta(int(serial))).timetuple()[:3]
        case [digits] if len(digits) == 8:
            yield int(digits[:4]), int(digits[4:6]), int(digits[6:])
