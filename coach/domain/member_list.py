"""A gym's list of members, read from a spreadsheet's CSV as people really save it."""

import csv
import io
import re
import statistics
import unicodedata
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from coach.domain.birth_dates import age_on, is_day_first
from coach.domain.enrolment import parse_weight
from coach.domain.members import MAX_MEMBERS, partial_profile
from coach.system.errors import InputError
from coach.system.text import decoded, printable
from devices.source import PHONE, ant_number, is_ant, is_on_the_air, strap_key

LIMIT_MB = 2
HEADING_WITHIN = 20  # rows
LONGEST_NAME = 60
HEAVY_KG = 120  # a list whose median is above this is not in kilograms
SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
BLANKS = ("", "-", "--", "n/a", "na", "none", "null", "?", "#n/a", "unknown")
# A maximum heart rate is not among them: a list's is mostly a formula's, and would lift a ceiling.
HEADINGS = {
    "name": r"(full|member|members|client|customer|athlete|display)?name|member|client|athlete",
    "first": r"(first|given|fore)names?|first",
    "last": r"(last|family|sur)name|last",
    "age": r"age(years|yrs)?",
    "born": r"dateofbirth|birth(date|day|year)|yearofbirth|dob|born",
    "weight": r"(body)?(weight|mass)(in)?(?P<unit>kgs?|kilos?|kilograms|lbs?|pounds|st|stones?)?",
    "fitness": r"fitness(level)?",
    "hr_rest": r"(hrrest|rest(ing)?(hr|heartrate|pulse)|rhr)(bpm)?",
    "strap": r"(hr|chest)?(strap|belt|sensor)(id|no|number|name)?|ant(device)?(id|no|number)?",
}


class Listed(NamedTuple):
    """One good row, as the keys of an athlete file."""

    row: int
    answers: dict[str, Any]


class MemberList(NamedTuple):
    """What a list holds."""

    people: list[Listed]
    problems: dict[int, str]  # by row, as a spreadsheet numbers them
    notes: list[str]  # what was assumed or left out


def read_member_list(data: bytes, path: Path, today: date) -> MemberList:
    """Raises InputError if none of it can be used."""
    if data.startswith(SPREADSHEETS):
        raise InputError(f"{path}: is a spreadsheet's own file. Save it as CSV.")
    notes = []
    try:
        text = decoded(data, path)
    except InputError:
        text = decoded(data, path, legacy=True)
        notes.append("It is not UTF-8, so it was read as Western European. Check any accents.")
    heading, rows = _table(text, path)
    if len(rows) > MAX_MEMBERS:
        raise InputError(f"{path}: has {len(rows):,} rows, and the limit is {MAX_MEMBERS:,}.")
    reader = _RowReader(heading, list(rows.values()), today)
    people = []
    problems = {}
    for number, cells in rows.items():
        try:
            people.append(Listed(number, reader.answers(cells)))
        except InputError as error:
            problems[number] = printable(str(error))
    return MemberList(people, problems, [*notes, *map(printable, reader.notes)])


def _table(text: str, path: Path) -> tuple[list[str], dict[int, list[str]]]:
    """The heading, and the rows under it by their numbers."""
    text = re.sub(r'\A"?sep=."?\n', "", text.replace("\0", ""))
    found = [
        (len(cells), -index, delimiter)
        for delimiter in ",;\t|"
        for index, cells in zip(range(HEADING_WITHIN), _rows(text, delimiter, path), strict=False)
        if _columns(cells).keys() & {"name", "first"}
    ]
    if not found:
        raise InputError(
            f"{path}: no column is headed Name, or First name. Put a row of headings at the top, "
            "such as: Name, Age, Weight (kg), Strap"
        )
    _, place, delimiter = max(found, key=lambda way: (way[0] > 1, way[1], way[0]))
    heading, *rows = list(_rows(text, delimiter, path))[-place:]
    numbered = enumerate(rows, 2 - place)
    return heading, {n: cells for n, cells in numbered if any(cells) and cells != heading}


def _rows(text: str, delimiter: str, path: Path) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield [unicodedata.normalize("NFC", cell).strip() for cell in cells]
    except csv.Error:
        raise InputError(f"{path}, line {reader.line_num}: is not CSV. Save it again.") from None


def _matches(heading: list[str]) -> Iterator[tuple[int, str, re.Match[str]]]:
    for index, cell in enumerate(heading):
        letters = re.sub(r"[\W_]", "", cell.casefold())
        for key, pattern in HEADINGS.items():
            if match := re.fullmatch(pattern, letters):
                yield index, key, match


def _columns(heading: list[str]) -> dict[str, int]:
    """Of two alike, the first; but any Name comes before a Member, which may be a number."""
    matches = sorted(_matches(heading), key=lambda found: ("name" in found[2][0], -found[0]))
    return {key: index for index, key, _ in matches}


class _RowReader:
    """Knows what the columns mean, which for weights and dates takes all the rows."""

    def __init__(self, heading: list[str], rows: list[list[str]], today: date) -> None:
        self.notes: list[str] = []
        self._today = today
        self._width = len(heading)
        self._columns = columns = _columns(heading)
        if {"first", "name"} <= columns.keys():
            name = columns.pop("name")
            columns.setdefault("last", name)
        self._is_day_first = is_day_first(self._cell(row, "born") for row in rows)
        units = (m["unit"] for i, _, m in _matches(heading) if i == columns.get("weight"))
        self._unit = next(units, "kg") or self._likely_unit(rows)
        unused = [cell for i, cell in enumerate(heading) if cell and i not in columns.values()]
        if unused:
            self.notes.append(f"Columns that are not used: {', '.join(unused)[:300]}.")

    def answers(self, cells: list[str]) -> dict[str, Any]:
        """Raises InputError."""
        parts = (self._cell(cells, key) for key in ("name", "first", "last"))
        name = " ".join(printable(" ".join(parts)).split())
        if not any(map(str.isalpha, name)):
            raise InputError("has no name. Give one.")
        who = name[:LONGEST_NAME]
        if re.fullmatch(r"(grand |sub ?)?totals?:?|average:?", name.lower()):
            raise InputError(f"{who}: sums the others up, and is nobody.")
        if any(cells[self._width :]):
            raise InputError(f"{who}: has more cells than headings. Put quotes around any comma.")
        if len(name) > LONGEST_NAME or any(self._has_swallowed_rows(cell) for cell in cells):
            raise InputError(f"{who}: runs on too long. Look for a quote that is not closed.")
        try:
            answers = {"name": name, **self._body(cells), **self._strap(cells)}
        except ValueError as error:
            raise InputError(f"{who}: {error}") from None
        partial_profile(answers, who)
        return answers

    def _has_swallowed_rows(self, cell: str) -> bool:
        later = cell.split("\n")[1:]
        return any(len(re.split(r"[,;\t|]", line)) >= self._width for line in later)

    def _cell(self, cells: list[str], key: str) -> str:
        index = self._columns.get(key, len(cells))
        cell = cells[index] if index < len(cells) else ""
        is_a_name = key in ("name", "first", "last")  # Na is one
        return "" if cell.casefold() in BLANKS and not is_a_name else cell

    def _body(self, cells: list[str]) -> dict[str, Any]:
        answers: dict[str, Any] = {}
        if born := self._cell(cells, "born"):
            answers["age"] = age_on(self._today, born, is_day_first=self._is_day_first)
        elif age := self._cell(cells, "age"):
            answers["age"] = _whole(age, "age")
        if rest := self._cell(cells, "hr_rest"):
            answers["hr_rest"] = _whole(rest, "resting heart rate")
        if fitness := self._cell(cells, "fitness"):
            answers["fitness"] = fitness.lower()
        weight = self._cell(cells, "weight")
        is_bare = _number(weight) is not None
        if weight and (self._unit or not is_bare):
            found = parse_weight(f"{_number(weight):.2f} {self._unit}" if is_bare else weight)
            if found is None:
                raise ValueError(f"`{weight[:30]}` is not a weight. Write it as 72 kg or 160 lb.")
            answers[found[0]] = found[1]
        return answers

    def _strap(self, cells: list[str]) -> dict[str, str]:
        strap = self._cell(cells, "strap").removeprefix("'")
        found = re.fullmatch(r"(?:ant\+?[ :#]*)?(\d[\d ,.]*?)(?:[.,]0{1,2})?", strap, re.IGNORECASE)
        if found:
            strap = "ant:" + re.sub(r"\D", "", found[1])
        if strap.lower() in (PHONE, "mqtt"):
            return {"strap": strap.lower()}
        if not is_on_the_air(strap) or (is_ant(strap) and ant_number(strap) is None):
            raise ValueError(f"`{strap[:30]}` is not a strap. Give it as `coach scan` lists it.")
        return {"strap": strap_key(strap) if is_ant(strap) else strap} if strap else {}

    def _likely_unit(self, rows: list[list[str]]) -> str | None:
        bare = [n for row in rows if (n := _number(self._cell(row, "weight"))) is not None]
        if not bare:
            return None
        if statistics.median(bare) > HEAVY_KG:
            self.notes.append("The weights are left out. Head their column Weight (lb), or (kg).")
            return None
        self.notes.append("The weights have no unit, and are taken as kilograms.")
        return "kg"


def _number(cell: str) -> float | None:
    is_one = re.fullmatch(r"\d{1,4}(?:[.,]\d{1,20})?(?:[eE]\+?0?\d)?", cell)
    return float(cell.replace(",", ".")) if is_one else None


def _whole(cell: str, what: str) -> int:
    number = _number(re.sub(r" *(?:bpm|years?|yrs?)$", "", cell.lower()))
    if number is None:
        raise ValueError(f"the {what} is `{cell[:30]}`. Write it as a number.")
    return int(number)
