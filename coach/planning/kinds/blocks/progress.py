"""How far a session has come through its blocks, and what is left of them."""

import itertools
from collections import defaultdict
from typing import NamedTuple

from coach.domain.plan import SetShape, Step, Timeline
from coach.domain.timeline import set_worked_in, since
from coach.planning.kinds.blocks.settings import BlocksBuilder, Part

WAITING_S = 120  # a rest this much longer than was written has no known end


class RemainingBlock(NamedTuple):
    """What is left to do of one block."""

    part: Part
    rounds: int  # at most
    owed: int  # at least
    first_s: int  # less than written, for what is left of a long bout that was stopped
    planned: Step | None  # the effort that its next round had in the last plan
    just_done: Step | None  # a round of it whose recovery has yet to be laid


def rounds_in(bouts: Timeline) -> dict[SetShape, list[Timeline]]:
    """Each set's rounds. A change of effort begins none."""
    found = defaultdict(list)
    for shape, run in itertools.groupby(bouts, set_worked_in):
        if shape:
            found[shape].append(tuple(run))
    return dict(found)


def pending(start: BlocksBuilder) -> list[RemainingBlock]:
    request = start.request
    last = start.step if start.bouts else Step.rest()
    if last.role == "cooldown" and not last.set:
        return []
    coming = rounds_in(since(request.bouts, start.end_s))
    (number, begun) = _reached(start)
    found = []
    for part in request.workout.parts[max(number - 1, 0) :]:
        if last.role == "cooldown" != part.role:
            continue
        (least, most) = part.block.rounds
        runs = coming.get(part.shape, [])
        done = begun * (part.shape.number == number)
        first_s = part.block.work
        if runs and done:
            first_s = min(runs[0][-1].end_s - runs[0][0].start_s, first_s)
        rounds = max(most - done, len(runs) if first_s < part.block.work or done else 0)
        if done and _is_told(start, part):
            rounds = min(rounds, len(runs))
        if rounds > 0:
            planned = max(
                (b.step for run in runs[:3] for b in run), key=lambda s: s.met, default=None
            )
            just_done = last if last.set == part.shape and not last.is_break else None
            owed = max(rounds - (most - least), 0)
            found.append(RemainingBlock(part, rounds, owed, first_s, planned, just_done))
    return found


def _is_told(start: BlocksBuilder, part: Part) -> bool:
    """Whether the last plan said how many rounds are left, and nothing has voided that."""
    coming = start.request.coming
    longest_s = max(part.block.recovery[1], part.block.after_s) + WAITING_S
    is_waiting = any(bout.step.is_rest and bout.duration_s > longest_s for bout in coming)
    work = [bout.step for bout in start.bouts if bout.step.role == "work"]
    is_swapped = bool(work) and work[-1].activity not in start.request.allowed
    return not (is_waiting or is_swapped) and any(not bout.step.is_break for bout in coming)


def _reached(start: BlocksBuilder) -> tuple[int, int]:
    """The latest part to have begun by the end of these bouts, and how many of its rounds have."""
    if not start.bouts:
        return 0, 0
    request = start.request
    places = [(start.request.last_set, start.request.last_round)]
    shape = start.step.set
    if shape and start.step.is_break:  # its round was given up for a rest
        places.append((shape.number, 1))
    for shape, runs in rounds_in(start.bouts).items():
        places.append((shape.number, len(runs)))
        if shape.number == request.last_set:  # the session also knows of rounds that were skipped
            later = sum(run[0].start_s > request.done_s for run in runs)
            places.append((shape.number, request.last_round + later))
    return max(places)
