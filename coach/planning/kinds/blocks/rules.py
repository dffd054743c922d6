"""The rules of a workout made of blocks, stated over a finished plan."""

import itertools
from collections.abc import Iterator

from coach.domain.plan import Timeline
from coach.domain.timeline import runs_of
from coach.planning.breach import Breach
from coach.planning.kinds.blocks.choices import is_asked_for
from coach.planning.kinds.blocks.progress import rounds_in
from coach.planning.kinds.blocks.settings import BlocksRequest, BlocksSettings, Part


def breaches(request: BlocksRequest, bouts: Timeline) -> Iterator[Breach]:
    workout = request.workout
    yield from _ramps(workout, bouts)
    work = [bout for bout in bouts if bout.step.role == "work"]
    if work and not any(bout.step.set for bout in work):
        yield from _without_sets(workout, bouts)
        return
    shapes = {part.shape for part in workout.parts if part.role == "work"}
    for before, (step, start_s, _) in itertools.pairwise([*work[:1], *work]):
        if step.set not in shapes or (before.step.set and step.set and step.set < before.step.set):
            yield Breach("blocks", start_s, "is no block of this workout, or is out of order")
    by_set = rounds_in(bouts)
    last_s = 0
    starts_s = [bout.start_s for bout in bouts if not bout.step.is_break]
    next_s = dict(zip((b.end_s for b in bouts if not b.step.is_break), starts_s[1:], strict=False))
    for part in (part for part in workout.parts if part.role == "work"):
        runs = [run for run in by_set.get(part.shape, []) if run[0].step.role == "work"]
        least, most = part.block.rounds
        if not least <= len(runs) <= most:
            detail = f"block {part.place + 1} has {len(runs)} rounds"
            yield Breach("rounds", runs[0][0].start_s if runs else last_s, detail)
        last_s = runs[-1][-1].end_s - 1 if runs else last_s
        yield from _rounds(request, part, runs)
        if runs and runs[-1][-1].end_s <= work[-1].start_s and runs[-1][-1].end_s in next_s:
            end_s = runs[-1][-1].end_s
            block = part.block
            longest_s = max(block.after_s, block.recovery[1])
            yield from _recovery(end_s, next_s[end_s], (block.after_s, longest_s))


def _ramps(workout: BlocksSettings, bouts: Timeline) -> Iterator[Breach]:
    for step, start_s, end_s in bouts:
        if step.role == "work" and start_s < workout.warmup_s:
            yield Breach("warmup_minutes", start_s, "works before the warm-up is over")
        if step.role == "work" and end_s > workout.last_work_s:
            yield Breach("cooldown_minutes", start_s, "leaves too little of the cool-down")


def _rounds(request: BlocksRequest, part: Part, runs: list[Timeline]) -> Iterator[Breach]:
    for run in runs:
        seconds = run[-1].end_s - run[0].start_s
        if seconds != part.block.work:
            detail = f"begins a bout of {seconds} s, not {part.block.work}"
            yield Breach("work", run[0].start_s, detail)
        for step, start_s, _ in run:
            if step.role == "work" and not is_asked_for(request, part, step.activity):
                yield Breach("exercise", start_s, f"{step.activity} is not one of its block's")
    for before, after in itertools.pairwise(runs):
        yield from _recovery(before[-1].end_s, after[0].start_s, part.block.recovery)


def _recovery(from_s: int, to_s: int, allowed_s: tuple[int, int]) -> Iterator[Breach]:
    if not allowed_s[0] <= to_s - from_s <= allowed_s[1]:
        yield Breach("recovery", from_s - 1, f"ends a bout that has {to_s - from_s} s of recovery")


def _without_sets(workout: BlocksSettings, bouts: Timeline) -> Iterator[Breach]:
    """Where a plan does not say which block a bout is of, its length must be one of theirs."""
    lengths_s = set()
    run_s = 0
    for block in (part.block for part in workout.parts if part.role == "work"):
        lengths_s |= {block.work, run_s + block.work}
        run_s = 0 if block.after_s else block.work + run_s * (block.rounds[1] == 1)
    for run in runs_of(bouts, "work"):
        seconds = run[-1].end_s - run[0].start_s
        if seconds not in lengths_s:
            yield Breach(
                "work", run[0].start_s, f"begins a bout of {seconds} s, which no block has"
            )
