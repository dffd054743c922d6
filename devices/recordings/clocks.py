"""A column of a table as seconds, and how well it behaves as the table's clock."""

import itertools
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field

from devices.recordings import cells
from devices.recordings.headers import UNNAMED, ColumnHeader

HOUR_S = 3600
DAY_S = 86_400
UNITS = {1.0: "seconds", 1e-3: "milliseconds", 60.0: "minutes", DAY_S: "a spreadsheet's days"}
SINCE_1970 = (6e8, 4e9)  # in seconds; it takes in FIT's count from 1990
USUAL_STEPS_S = (0.2, 200)
FASTEST_BPM_PER_S = 5  # averaged over a whole recording
DISORDERED_SHARE = 0.25
RESTART_STEPS = 3  # how far a restarted clock falls
RESTARTS_WITHIN_S = 30  # and how near its start
SORTED_BY_CHANCE = 50  # a pulse may rise for so many rows; with more, the table is sorted by it
_GROUPED = re.compile(r"\d{1,3}([.,]\d{3})+")


@dataclass
class Timing:
    """`times` has one entry for each row, which is None where the cell is no time."""

    header: ColumnHeader
    times: list[float | None]
    is_count: bool = False  # plain numbers, and no clock or date
    is_dated: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def known(self) -> list[float]:
        return [t_s for t_s in self.times if t_s is not None]

    @property
    def steps(self) -> list[float]:
        return [b - a for a, b in itertools.pairwise(self.known)]

    @property
    def step(self) -> float:
        return statistics.median_low([abs(step) for step in self.steps if step] or [0])

    def faults(self) -> tuple[bool, ...]:
        """The worst first, so that the least of these tuples is the best clock."""
        steps = self.steps
        forward = sum(step > 0 for step in steps)
        back = sum(step < 0 for step in steps)
        return (
            len(self.known) < len(self.times) / 2,
            not forward + back,
            min(forward, back) > DISORDERED_SHARE * (forward + back),
            self.header.time_rank == UNNAMED and not self.is_dated,
            back > forward,
            forward + back < len(steps) / 20,  # only the day, the hour or the minute
            bool(forward and back),
            bool(forward and back) and not self.is_dated,  # a date cannot have started again
        )

    def replace_known(self, times: Sequence[float]) -> None:
        each = iter(times)
        self.times = [None if t_s is None else next(each) for t_s in self.times]


def timing_of(header: ColumnHeader, column: Sequence[str], pulses: Sequence[float]) -> Timing:
    sample = [cell for cell in column[:: len(column) // 50 + 1] if not cells.is_blank(cell)]
    is_clock = sum(map(bool, map(cells.clock, sample))) > len(sample) / 2
    return _from_clocks(header, column) if is_clock else _from_counts(header, column, pulses)


def straighten(timing: Timing, pulses: Sequence[float]) -> None:
    """Undo what a clock does in the middle of a workout."""
    _spread_whole_minutes(timing)
    steps = timing.steps
    name = timing.header.name
    back = sum(step < 0 for step in steps)
    is_by_pulse = len(pulses) > SORTED_BY_CHANCE and sorted(pulses) in (pulses, pulses[::-1])
    if 0 < back <= DISORDERED_SHARE * len(steps) and not is_by_pulse:
        _carry_on(timing)
    steps = timing.steps
    far_s = RESTART_STEPS * timing.step
    if any(step > 0 for step in steps) and any(step < -far_s for step in steps):
        timing.notes.append(f"`{name}` is out of order in places. The rows were sorted by it.")


def _carry_on(timing: Timing) -> None:
    known = timing.known
    step = timing.step
    name = timing.header.name
    start = min(known)
    near = RESTART_STEPS * step
    afresh_s = max(near, RESTARTS_WITHIN_S)
    runs = [0, *(n for n in range(1, len(known)) if known[n] < known[n - 1]), len(known)]
    times = known[: runs[1]]
    shift = 0.0
    parts = 1
    turned_back = False
    for first, end in itertools.pairwise(runs[1:]):
        before = known[first - 1]
        now = known[first]
        goes_on = end - first > 1 and known[first + 1] < before  # unlike one misplaced row
        is_afresh = now - start <= min(afresh_s, (before - start) / 2)
        # Between two pieces, a rowing machine times the rest on a clock of its own.
        is_a_rest = end < len(known) and known[end] - start <= afresh_s < known[end - 1] < before
        overlaps = known[0] <= known[end - 1]
        is_an_hour = abs(before + step - now - HOUR_S) <= near and now > RESTARTS_WITHIN_S
        if goes_on and is_an_hour and not timing.is_count:
            shift = shift + HOUR_S
            turned_back = True
        elif goes_on and is_afresh and overlaps and before - now >= near and not timing.is_dated:
            shift = shift + before + step - now
            parts = parts + 1
        elif is_a_rest and not timing.is_dated:
            shift = shift + before
        times += [t_s + shift for t_s in known[first:end]]
    timing.replace_known(times)
    if parts > 1:
        timing.notes.append(
            f"`{name}` starts again, so its {parts} parts were put end to end. If they are not "
            "one after another, sort the rows, or name the true time's column t_s."
        )
    if turned_back:
        timing.notes.append(f"`{name}` goes back an hour, which was taken for summer time's end.")


def _spread_whole_minutes(timing: Timing) -> None:
    """A spreadsheet saves a date and time without its seconds."""
    known = timing.known
    runs = [(t_s, len(list(same))) for t_s, same in itertools.groupby(known)]
    if any(t_s % 60 for t_s in known) or len(runs) < 2 or len(known) < 2 * len(runs):
        return
    step_s = 60 / max(rows for _, rows in runs)
    times = list[float]()
    for t_s, rows in runs:
        late_s = 0 if times else 60 - rows * step_s
        times += [t_s + late_s + row * step_s for row in range(rows)]
    timing.replace_known(times)
    timing.notes.append(
        f"`{timing.header.name}` has no seconds. Rows were spread over each minute."
    )


def _from_clocks(header: ColumnHeader, column: Sequence[str]) -> Timing:
    clocks = list(map(cells.clock, column))
    known = [clock for clock in clocks if clock]
    timing = Timing(header, [clock.seconds if clock else None for clock in clocks])
    timing.is_dated = any(clock.date or clock.is_absolute for clock in known)
    if all(clock.has_two_parts for clock in known):
        _settle_two_parts(timing)
    if not any(clock.is_absolute for clock in known):
        _count_days(timing, [clock.date for clock in known])
    return timing


def _settle_two_parts(timing: Timing) -> None:
    known = timing.known
    unit_s = timing.header.two_parts_s
    if unit_s is None and max(known) < 24 * 60:
        is_repeated = len(known) >= 6 * len(set(known))
        unit_s = 60 if is_repeated else 1
        taken, other = (
            ("hours and minutes", "mm:ss") if is_repeated else ("minutes and seconds", "hh:mm")
        )
        name = timing.header.name
        timing.notes.append(f"`{name}` was read as {taken}. If not, name it `{name} ({other})`.")
    timing.replace_known([t_s * (unit_s or 1) for t_s in known])


def _count_days(timing: Timing, dates: Sequence[str]) -> None:
    """Each new date is the next day, so it does not matter how dates are written."""
    steps = timing.steps
    if timing.is_dated:
        onward = 1 if sum(step > 0 for step in steps) >= sum(step < 0 for step in steps) else -1
        numbers = {date: onward * n for n, date in enumerate(dict.fromkeys(dates))}
        days = [numbers[date] for date in dates]
    else:
        days = list(itertools.accumulate((-round(step / DAY_S) for step in steps), initial=0))
    timing.replace_known([t_s + DAY_S * day for t_s, day in zip(timing.known, days, strict=True)])


def _from_counts(header: ColumnHeader, column: Sequence[str], pulses: Sequence[float]) -> Timing:
    timing = Timing(header, [], is_count=True)
    is_grouped = any(map(_shows_grouping, ["0", *column], column))
    for cell in column:
        plain = re.sub("[.,]", "", cell) if is_grouped and _GROUPED.fullmatch(cell) else cell
        value = cells.number(plain.removesuffix("sec").removesuffix("s").strip())
        timing.times.append(value if value is not None and abs(value) < 1e20 else None)
    if timing.known:
        unit_s = _unit_of(timing, pulses)
        timing.replace_known([value * unit_s for value in timing.known])
    return timing


def _shows_grouping(before: str, cell: str) -> bool:
    """1,000 after 999 is a thousand. After 0,500 or 999,500 it is one."""
    if not _GROUPED.fullmatch(cell):
        return False
    value = cells.number(cell)
    return value is None or (before.isdecimal() and value < float(before) / 100)


def _unit_of(timing: Timing, pulses: Sequence[float]) -> float:
    """By its size, its name, or else the first unit in which the pulse behaves like one."""
    known = timing.known
    step = timing.step
    name = timing.header.name
    for unit_s in (timing.header.unit_s or 1, 1e-3, 1e-6, 1e-9):
        is_date = SINCE_1970[0] < statistics.median_low(known) * unit_s < SINCE_1970[1]
        if is_date and (unit_s >= 1 or step * unit_s >= 1e-3):
            timing.is_dated = True
            return unit_s
    if timing.header.unit_s or not step:
        return timing.header.unit_s or 1
    moved_bpm = sum(abs(b - a) for a, b in itertools.pairwise(pulses))

    def is_believable(unit_s: float) -> bool:
        span_s = (max(known) - min(known)) * unit_s
        is_calm = span_s >= max(moved_bpm / FASTEST_BPM_PER_S, 1)
        return step * unit_s < USUAL_STEPS_S[1] and (step * unit_s >= USUAL_STEPS_S[0] or is_calm)

    unit_s = next(filter(is_believable, UNITS), 1.0)
    if unit_s != 1 or not USUAL_STEPS_S[0] <= step < USUAL_STEPS_S[1]:
        timing.notes.append(
            f"`{name}` was read as {UNITS[unit_s]}. If not, add (s), (ms) or (min) to its name."
        )
    return unit_s
