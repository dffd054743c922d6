"""Where a table begins, what separates its cells, and what its columns are called."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from devices.recordings import cells
from devices.recordings.headers import AVERAGED, SURE, UNNAMED, Header
from devices.recordings.rows import Remarks

HEADER_WITHIN_LINES = 300
DELIMITERS = ",;\t| "
_LONGEST_HEADER = 10_000
_SPEAKS_OF_A_PULSE = re.compile(r"(?i)heart.?rate|\bbpm\b|count/min")


@dataclass(frozen=True)
class Layout:
    first_line: int  # of the values, from 0
    delimiter: str
    headers: tuple[Header, ...]
    pulses: tuple[int, ...]  # the columns that may be the pulse, the likeliest first
    is_guessed: bool = False


def find_layout(lines: Sequence[str], remarks: Remarks) -> Layout:
    """Of several tables in a file, such as a summary and the readings, that of the readings."""
    best = min(_layouts(lines, remarks), key=lambda found: found[0], default=None)
    if best is None:
        raise remarks.error(
            f"no header row with a time and a heart-rate column in the first {HEADER_WITHIN_LINES} "
            "lines. Name them t_s and hr_bpm, or export the workout as FIT, TCX or GPX."
        )
    return best[1]


def is_words(row: Sequence[str]) -> bool:
    return not any(re.match(r"[-+]?[.,]?\d", cell) for cell in map(cells.cleaned, row))


def _layouts(lines: Sequence[str], remarks: Remarks) -> Iterator[tuple[tuple[int, ...], Layout]]:
    head = [
        (number, line[:_LONGEST_HEADER])
        for number, line in enumerate(lines[: HEADER_WITHIN_LINES + 5])
        if line.strip(DELIMITERS)
    ]
    hints = " ".join([remarks.path.name, *(line for _, line in head[:5])])
    for delimiter in DELIMITERS:
        rows = [(number, _split(line, delimiter)) for number, line in head if delimiter in line]
        for at, (number, names) in enumerate(rows):
            beneath = [row for _, row in rows[at + 1 : at + 6]]
            values = next((row for row in beneath if not is_words(row)), None)
            if values is None or all(map(_is_a_value, names)):
                if values and number == head[0][0] and len(names) == 2:
                    nameless = (Header("column 1"), Header("column 2"))
                    yield (2,), Layout(number, delimiter, nameless, (1,), is_guessed=True)
                continue
            has_units = is_words(beneath[0]) and len(beneath[0]) == len(names)
            units = beneath[0] if has_units else [""] * len(names)
            headers = tuple(map(Header, map(str.strip, names), units))
            ranked = sorted((h.pulse_rank, n) for n, h in enumerate(headers) if h.pulse_rank)
            plain = [n for n, header in enumerate(headers) if header.key == "value"]
            if not ranked and plain and _SPEAKS_OF_A_PULSE.search(hints):
                ranked = [((UNNAMED, 0), plain[0])]
            if not ranked or (delimiter == " " and ranked[0][0][0] != SURE):
                continue
            has_time = any(header.time_rank not in (None, UNNAMED) for header in headers)
            sureness, is_ragged = ranked[0][0][0], len(values) != len(names)
            doubts = (not has_time, delimiter == " ", sureness >= AVERAGED, is_ragged, sureness)
            pulses = tuple(n for _, n in ranked)
            layout = Layout(number + 1, delimiter, headers, pulses, sureness == UNNAMED)
            yield (*doubts, number), layout


def _is_a_value(cell: str) -> bool:
    plain = cells.cleaned(cell)
    return cells.number(plain) is not None or cells.clock(plain) is not None


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
