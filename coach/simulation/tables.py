"""Scores for a terminal, and every second for a spreadsheet."""

import codecs
import csv
import io
import itertools
import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

from rich.cells import cell_len

from coach.simulation.run import Figures, Run
from coach.simulation.scores import SCORES, Spread
from coach.system.text import as_cell, printable

Spreads = Mapping[str, Mapping[str, Spread]]  # by controller, and by score

GAP = 2
CSV_COLUMNS = (
    *("controller", "person", "t_s", "true_bpm", "hr_bpm", "ceiling_bpm", "met"),
    *("done_met", "watts", "written_watts", "zone_low_bpm", "zone_high_bpm"),
    *("activity", "role", "alert", "notice"),
)


def score_rows(spreads: Spreads) -> dict[str, list[tuple[str, str]]]:
    """By the score's label: each controller's mean and range, in words."""
    return {
        SCORES[key].label: [_cell(key, own.get(key)) for own in spreads.values()]
        for key in SCORES
        if any(key in own for own in spreads.values())
    }


def _cell(key: str, spread: Spread | None) -> tuple[str, str]:
    if spread is None:
        return "", ""
    score = SCORES[key]
    least, most = map(score.one, (spread.min, spread.max))
    return score.shown(spread.mean), "" if least == most else f"{least} to {most}"


def score_table(title: str, spreads: Spreads, width: int) -> str:
    """Controllers that do not fit beside the others go on beneath."""
    rows = score_rows(spreads)
    labels = ["", *rows]
    blocks: list[list[str]] = []
    for index, name in enumerate(spreads):
        means = _padded([printable(name), *(cells[index][0] for cells in rows.values())], ">")
        ranges = ["", *(cells[index][1] for cells in rows.values())]
        column = _beside(means, _padded([text and f"({text})" for text in ranges]), 1)
        if not blocks or cell_len(blocks[-1][0] + column[0]) + GAP > width:
            blocks.append(_padded(labels))
        blocks[-1] = _beside(blocks[-1], column, GAP)
    tables = ("\n".join(line.rstrip() for line in block) for block in blocks)
    legend = "Means over people (least to most), on the true pulse."
    return "\n\n".join([textwrap.fill(printable(title), width), *tables, legend])


def _padded(cells: list[str], align: str = "<") -> list[str]:
    width = max(map(cell_len, cells))
    return [format(cell, f"{align}{width + len(cell) - cell_len(cell)}") for cell in cells]


def _beside(left: list[str], right: list[str], gap: int) -> list[str]:
    return [first + " " * gap + second for first, second in zip(left, right, strict=True)]


def csv_lines(runs: Sequence[Run]) -> Iterator[bytes]:
    """A run at a time, since a large study has millions of rows."""
    words = ({run.controller, run.person, *run.activity, *run.notice} for run in runs)
    if not all(word is None or word.isascii() for own in words for word in own):
        yield codecs.BOM_UTF8  # Excel needs the mark
    yield _encoded([CSV_COLUMNS])
    for run in runs:
        figures = (run.met, run.done_met, run.watts, run.written_watts)
        columns: list[Iterable[object]] = [
            itertools.repeat(as_cell(run.controller)),
            itertools.repeat(as_cell(run.person)),
            itertools.count(),
            *map(_numbers, (run.true_bpm, run.hr_bpm)),
            itertools.repeat(run.ceiling_bpm),
            *map(_numbers, (*figures, run.zone_low_bpm, run.zone_high_bpm)),
            *map(_texts, (run.activity, run.role)),
            *map(_texts, (run.alert, run.notice)),
        ]
        yield _encoded(zip(*columns, strict=False))


def _numbers(column: Figures) -> list[str]:
    return ["" if math.isnan(value) else f"{value:g}" for value in column.tolist()]


def _texts(column: Sequence[str | None]) -> list[str]:
    cells = {text: as_cell(text or "") for text in set(column)}
    return [cells[text] for text in column]


def _encoded(rows: Iterable[Iterable[object]]) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows(rows)
    return out.getvalue().encode(errors="replace")
