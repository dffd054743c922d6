"""Heart-rate tables as spreadsheets and apps save them."""

import csv
import re
import statistics
from collections.abc import Iterator, Sequence

from devices.recordings import cells
from devices.recordings.clocks import Timing, straighten, timing_of
from devices.recordings.headers import AVERAGED, SURE, UNNAMED
from devices.recordings.layout import Layout, find_layout, is_words
from devices.recordings.rows import BELIEVABLE_BPM, LIMIT_ROWS, Remarks, Row, counted
from devices.recordings.seconds import HOLDS_S

LONGEST_LINE = 1_000_000
MOST_CANDIDATES = 6  # for the time, and for the pulse
SUMMARY_STEP_S = 60
EXTRA_CELLS = "Some rows have more cells than the header. Those at their ends were left out."


def table_rows(text: str, remarks: Remarks) -> list[Row]:
    if text.count("\n") > LIMIT_ROWS:
        raise remarks.too_many("rows")
    lines = text.split("\n")
    if max(map(len, lines)) > LONGEST_LINE:
        raise remarks.error("has a line of over a million characters. Is it a table?")
    table = _Table(lines, find_layout(lines, remarks), remarks)
    pulse = table.pulse_column()
    numbers = list(map(cells.number, table.columns[pulse]))
    timing = table.timing(pulse, list(filter(None, numbers)))
    pulses = table.readings(pulse, timing, "heart rate", 1000)
    mets = table.readings(table.met, timing, "MET", 100)
    untimed = [n for n, t_s in enumerate(timing.times) if t_s is None and numbers[n]]
    if untimed:
        remarks.note(
            f"Left out {counted(len(untimed), 'row')} with no time in `{timing.header.name}`, "
            f"from line {table.line_numbers[untimed[0]]}."
        )
    rows = zip(timing.times, pulses, mets, strict=True)
    zero_s = 0 if timing.is_count else min(timing.known)
    return [Row(t_s - zero_s, bpm, met) for t_s, bpm, met in rows if t_s is not None]


class _Table:
    """Only the columns that may matter are kept."""

    def __init__(self, lines: Sequence[str], layout: Layout, remarks: Remarks) -> None:
        self._layout = layout
        self._headers = layout.headers
        self._remarks = remarks
        ranked = [(h.time_rank, n) for n, h in enumerate(self._headers) if h.time_rank is not None]
        self._clocks = [n for _, n in sorted(ranked)[:MOST_CANDIDATES]]
        named = [n for n, header in enumerate(self._headers) if header.name == "t_s"]
        self._clocks = named[:1] or self._clocks
        self._pulses = layout.pulses[:MOST_CANDIDATES]
        self.met = next((n for n, header in enumerate(self._headers) if header.is_met), None)
        wanted = (*self._clocks, *self._pulses, self.met)
        self.columns: dict[int, list[str]] = {n: [] for n in wanted if n is not None}
        self.line_numbers: list[int] = []
        for line_number, row in self._rows(lines):
            self.line_numbers.append(line_number)
            for n, column in self.columns.items():
                column.append(cells.cleaned(row[n]) if n < len(row) else "")

    def pulse_column(self) -> int:
        """The likeliest column that holds a believable pulse, or else the likeliest."""
        first = self._headers[self._pulses[0]]
        if [header.key for header in self._headers].count(first.key) > 1:
            raise self._remarks.error(
                f"two columns are called {first.name!r}. Delete one.",
                f"line {self._layout.first_line}",
            )
        believable = [n for n in self._pulses if _is_a_pulse(self.columns[n])]
        if self._layout.is_guessed and not believable:
            raise self._remarks.error("no header row names a heart rate. Name it hr_bpm.")
        chosen = (believable or self._pulses)[0]
        rank = self._headers[chosen].pulse_rank
        if len(believable) > 1 or not rank or chosen != self._pulses[0]:
            self._remarks.note(
                f"`{self._headers[chosen].name}` was taken for the heart rate. "
                "For another column, name that one hr_bpm."
            )
        return chosen

    def timing(self, pulse: int, pulses: Sequence[float]) -> Timing:
        best: tuple[tuple[bool, ...], Timing] | None = None
        for n in (n for n in self._clocks if n != pulse):
            timing = timing_of(self._headers[n], self.columns[n], pulses)
            faults = timing.faults()
            is_usable = not any(faults[:3]) or timing.header.time_rank != UNNAMED
            if timing.known and is_usable and (best is None or faults < best[0]):
                best = faults, timing
            if not any(faults):
                break
        if best is None or best[0][0]:
            raise self._remarks.error(
                "no column behaves like the time. Give seconds, clock times or dates, under t_s.",
                f"line {self._layout.first_line + 1}",
            )
        straighten(best[1], pulses)
        return self._accepted(best[1], pulse)

    def _accepted(self, timing: Timing, pulse: int) -> Timing:
        header = timing.header
        rank = self._headers[pulse].pulse_rank or (SURE, 0)
        has_laps = any(each.is_of_laps for each in self._headers)
        is_summary = timing.step > (HOLDS_S if has_laps else SUMMARY_STEP_S)
        is_summary |= len(self.line_numbers) == 1
        if rank[0] == AVERAGED and is_summary:
            raise self._remarks.error(
                "has only averages, of laps or of workouts. Export one workout as FIT, TCX or GPX."
            )
        if header.time_rank == UNNAMED and timing.is_count and not timing.is_dated:
            self._remarks.note(f"`{header.name}` was taken for the time. If it is not, add t_s.")
        self._remarks.notes += timing.notes
        return timing

    def readings(
        self, column: int | None, timing: Timing, what: str, limit: float
    ) -> list[float | None]:
        """A row with no time may hold anything."""
        if column is None:
            return [None] * len(timing.times)
        found = []
        rows = zip(self.line_numbers, timing.times, self.columns[column], strict=True)
        for line_number, t_s, cell in rows:
            try:
                found.append(None if t_s is None else cells.reading(cell, what, limit))
            except ValueError as error:
                raise self._remarks.error(str(error), f"line {line_number}") from None
        return found

    def _rows(self, lines: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
        """Those with values, up to the header of any other table."""
        layout = self._layout
        width = len(self._headers)
        trimmed = (line.strip(" ") for line in lines[layout.first_line :])
        reader = csv.reader(trimmed, delimiter=layout.delimiter, skipinitialspace=True)
        names = {header.name for header in self._headers}
        is_after_gap = False
        try:
            for row in reader:
                line_number = layout.first_line + reader.line_num
                filled = [cell.strip() for cell in row if cell.strip()]
                if not filled or filled[0].startswith("#"):
                    is_after_gap = bool(self.line_numbers)
                elif is_words(filled):
                    if is_after_gap and len(filled) > 1 and not names.issuperset(filled):
                        self._remarks.note(f"Left out another table, from line {line_number}.")
                        return
                else:
                    if any(cell.strip() for cell in row[width:]):
                        self._weigh_extra_cells(row, line_number)
                    is_after_gap = False
                    yield line_number, row
        except csv.Error as error:
            place = f"line {layout.first_line + reader.line_num}"
            raise self._remarks.error(f"{error}.", place) from None

    def _weigh_extra_cells(self, row: Sequence[str], line_number: int) -> None:
        """A list may end a row; but decimal commas would move every column."""
        if self._layout.delimiter == "," and not any(re.search(r"\d\.\d", cell) for cell in row):
            raise self._remarks.error(
                "more cells than the header has. With decimal commas, separate columns by "
                "semicolons.",
                f"line {line_number}",
            )
        if EXTRA_CELLS not in self._remarks.notes:
            self._remarks.note(EXTRA_CELLS)


def _is_a_pulse(column: Sequence[str]) -> bool:
    values = [value for value in map(cells.number, column) if value and value > 0]
    return bool(values) and BELIEVABLE_BPM[0] <= statistics.median(values) <= BELIEVABLE_BPM[1]
