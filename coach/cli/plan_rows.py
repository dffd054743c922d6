"""A plan's bouts, grouped as a trainer would say them."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from coach.domain.plan import Bout, Plan, Step, Timeline
from coach.domain.timeline import runs_of
from coach.planning.cue_text import Describe
from coach.session.plain_text import clock

STAGES = {"warmup": "Warm up", "cooldown": "Cool down"}


class PlanRow(NamedTuple):
    """One line of a printed plan."""

    start: str
    what: str
    peak: str
    details: tuple[str, ...]


def length(seconds: int) -> str:
    minutes, over = divmod(seconds, 60)
    if seconds < 120 and over:
        return f"{seconds} s"
    return f"{minutes} min {over} s" if over else f"{minutes} min"


def rows_of(plan: Plan, describe: Describe) -> Iterator[PlanRow]:
    for _, group in itertools.groupby(plan.bouts, _part):
        bouts = tuple(group)
        start_s = bouts[0].start_s
        end_s = bouts[-1].end_s
        rates = [pulse.bpm for t_s, pulse in plan.pulses.items() if start_s < t_s <= end_s]
        what, *details = (
            _ramp(bouts, describe) if bouts[0].step.role in STAGES else _set(bouts, describe)
        )
        what += " (done)" * (end_s <= plan.done_s)
        yield PlanRow(clock(start_s), what, f"{max(rates):.0f}" if rates else "", tuple(details))


def _part(bout: Bout) -> object:
    step = bout.step
    return step.role if step.role in STAGES else step.set or step


def _pace(step: Step, describe: Describe) -> str:
    return describe(step).pace or "rest"


def _ramp(bouts: Timeline, describe: Describe) -> Iterator[str]:
    yield f"{STAGES[bouts[0].step.role]}: {length(bouts[-1].end_s - bouts[0].start_s)}"
    stages = []
    for label, run in itertools.groupby(bouts, lambda bout: bout.step.label):
        steps = [bout.step for bout in run]
        paces = dict.fromkeys(_pace(step, describe) for step in (steps[0], steps[-1]))
        change = ", rising to " if steps[-1].met > steps[0].met else ", falling to "
        stages.append(label if steps[0].is_rest else f"{label}, {change.join(paces)}")
    yield "; then ".join(stages)


def _set(bouts: Timeline, describe: Describe) -> Iterator[str]:
    work = [bout.step for bout in bouts if not bout.step.is_break] or [bouts[0].step]
    main = max(work, key=lambda step: (work.count(step), step.met))
    lengths_s = [run[-1].end_s - run[0].start_s for run in runs_of(bouts, main.role)]
    if len(set(lengths_s)) > 1:
        yield f"{' + '.join(map(length, lengths_s))} {describe(main).label}"
    else:
        rounds = f"{len(lengths_s)} × " * (len(lengths_s) > 1)
        yield f"{rounds}{length(lengths_s[0])} {describe(main).label}"
    breaks = [bout for bout in bouts if bout.step.is_break and bout.step != main]
    if main.set and len(lengths_s) == 1 and len(breaks) == 1 and breaks[0].step.is_rest:
        yield f"{describe(main).hint}; then {length(breaks[0].duration_s)} rest"
        return
    hint = describe(main).hint
    if hint:
        ends = ("first", work[0]), ("last", work[-1])
        others = [f"{when} {_pace(step, describe)}" for when, step in ends if step != main]
        yield hint + f" ({', '.join(others)})" * bool(others)
    if main.set and breaks:
        first = next(run for run in runs_of(bouts, breaks[0].step.role) if breaks[0] in run)
        seconds = first[-1].end_s - first[0].start_s
        doing = _doing(breaks[0].step, describe)
        yield f"{'Between' if len(lengths_s) > 1 else 'Then'}: {length(seconds)} {doing}"
        after_s = bouts[-1].end_s - max(b.end_s for b in bouts if b not in breaks)
        if after_s and len(lengths_s) > 1:
            yield f"Then: {length(after_s)} {_doing(bouts[-1].step, describe)}"


def _doing(step: Step, describe: Describe) -> str:
    return "rest" if step.is_rest else f"{step.label}, {_pace(step, describe)}"
