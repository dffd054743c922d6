"""Where a table begins, what separates its cells, and what its columns are called."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from devices.recordings import cells
from devices.recordings.headers import SURE, UNNAMED, ColumnHeader
from devices.recordings.rows import Remarks

HEADER_WITHIN_LINES = 300
FEW_ROWS = 5
DELIMITERS = ",;\t| "
OTHER_FORMATS = {  # by how they begin
    "Type,Local Number,Message": "is a FIT file written out as a table. Use the FIT file itself.",
    "[Params]": "is in Polar's HRM format, which is not read. Export it as FIT, TCX, GPX or CSV.",
    "{": "is JSON, which is not read. Export it as FIT, TCX, GPX or CSV.",
}
_LONGEST_HEADER = 10_000
_SPEAKS_OF_A_PULSE = re.compile(r"(?i)heart.?rate|\bbpm\b|count/min")


@dataclass(frozen=True)
class Layout:
    """One guess at how a table is laid out."""

    first_line: int  # of the values, from 0
    delimiter: str
    headers: tuple[ColumnHeader, ...]
    pulses: tuple[int, ...]  # the columns that may be the pulse, the likeliest first
    sureness: int  # of that one
    is_ragged: bool = False  # the first values do not split as the names do
    is_short: bool = False  # it ends within a few rows, as a summary does

    @property
    def is_guessed(self) -> bool:
        return self.sureness == UNNAMED

    @property
    def doubts(self) -> tuple[int, ...]:
        has_time = any(header.time_rank not in (None, UNNAMED) for header in self.headers)
        return not has_time, self.delimiter == " ", self.is_short, self.sureness


def find_layout(lines: Sequence[str], remarks: Remarks) -> Layout:
    """Of several tables in a file, such as a summary and the readings, that of the readings."""
    for start, problem in OTHER_FORMATS.items():
        if lines[0].lstrip().startswith(start):
            raise remarks.error(problem)
    # A line that can be split in several ways is split as the values beneath it are.
    found = sorted(_layouts(lines, remarks), key=lambda each: (each.is_ragged, each.doubts))
    by_line = {layout.first_line: layout for layout in reversed(found)}
    best = min(by_line.values(), key=lambda each: (each.doubts, each.first_line), default=None)
    if best is None:
        raise remarks.error(
            f"no header row with a time and a heart-rate column in the first {HEADER_WITHIN_LINES} "
            "lines. Name them t_s and hr_bpm, or export the workout as FIT, TCX or GPX."
        )
    return best


def is_words(row: Sequence[str]) -> bool:
    return not any(re.match(r"[-+]?[.,]?\d", cell) for cell in map(cells.cleaned, row))


def _layouts(lines: Sequence[str], remarks: Remarks) -> Iterator[Layout]:
    head = [
        (number, line[:_LONGEST_HEADER])
        for number, line in enumerate(lines[: HEADER_WITHIN_LINES + FEW_ROWS])
        if line.strip(DELIMITERS)
    ]
    hints = " ".join([remarks.path.name, *(line for _, line in head[:5])])
    is_about_a_pulse = _SPEAKS_OF_A_PULSE.search(hints) is not None
    for delimiter in DELIMITERS:
        rows = [(number, _split(line, delimiter)) for number, line in head if delimiter in line]
        for at, (number, names) in enumerate(rows):
            beneath = [row for _, row in rows[at + 1 : at + 1 + FEW_ROWS]]
            values = next((row for row in beneath if not is_words(row)), None)
            if values and number == head[0][0] and list(map(_is_a_value, names)) == [True, True]:
                nameless = (ColumnHeader("column 1"), ColumnHeader("column 2"))
                yield Layout(number, delimiter, nameless, (1,), UNNAMED)
            elif values:
                has_units = is_words(beneath[0]) and len(beneath[0]) == len(names)
                units = beneath[0] if has_units else [""] * len(names)
                headers = tuple(map(ColumnHeader, map(str.strip, names), units))
                pulses, sureness = _pulses_in(headers, may_guess=is_about_a_pulse)
                is_odd = delimiter == " " or any(map(_is_a_value, names))
                if pulses and (sureness == SURE or not is_odd):
                    is_ragged = len(values) != len(names) or ";" in "".join(values)
                    later = beneath[beneath.index(values) :]
                    is_short = any(is_words(row) and row != names for row in later)
                    yield Layout(
                        number + 1, delimiter, headers, pulses, sureness, is_ragged, is_short
                    )


def _pulses_in(headers: Sequence[ColumnHeader], *, may_guess: bool) -> tuple[tuple[int, ...], int]:
    ranked = sorted((h.pulse_rank, n) for n, h in enumerate(headers) if h.pulse_rank)
    if ranked:
        return tuple(n for _, n in ranked), ranked[0][0][0]
    return tuple(n for n, h in enumerate(headers) if h.key == "value" and may_guess), UNNAMED


def _is_a_value(cell: str) -> bool:
    plain = cells.cleaned(cell)
    return cells.number(plain) is not None or cells.clock(plain) is not None


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
