"""Blocks as a timetable, cut into the turns at which a class can change stations."""

import itertools
from collections import Counter
from collections.abc import Iterator

from coach.domain.plan import Role, SetShape
from coach.domain.timetable import Slot, Timetable
from coach.planning.kinds.blocks.settings import BlocksSettings, Part

SHORTEST_CUT_BOUT_S = 60
MOVE_S = 20  # the shortest break in which a class can change over
TURN_S = 240
LEAST_LEFT_S = 180
UNBROKEN_TURN_S = 480  # work with no break is worth interrupting only this seldom

_Piece = tuple[Role, int, SetShape | None]


def timetable_of(workout: BlocksSettings) -> Timetable:
    pieces: list[_Piece] = [("warmup", workout.warmup_s, None), *_written(workout)]
    pieces.append(("cooldown", workout.total_s, None))
    slots = []
    t_s = 0
    for role, seconds, shape in pieces:
        end_s = min(t_s + seconds, workout.total_s)
        if end_s > t_s:
            slots.append(Slot(role, t_s, end_s, shape))
            t_s = end_s
    return _in_turns(workout, [piece for slot in _numbered(slots) for piece in _split(slot)])


def _written(workout: BlocksSettings) -> Iterator[_Piece]:
    """What there is no time for is left off the end, but never the first bout."""
    t_s = workout.warmup_s
    has_worked = False
    is_squeezed = workout.total_s < workout.written_s
    ends_s = {
        "warmup": workout.total_s // 3 if is_squeezed else workout.total_s,
        "work": workout.cooldown_start_s if is_squeezed else workout.total_s,
        "cooldown": workout.total_s,
    }
    for role, parts in itertools.groupby(workout.parts, lambda part: part.role):
        for work_s, recovery_s, shape in itertools.chain(*map(_rounds, parts)):
            room_s = ends_s[role] - t_s
            if role == "work" and not has_worked:
                room_s = max(room_s, SHORTEST_CUT_BOUT_S)
                has_worked = True
            if room_s < min(work_s, SHORTEST_CUT_BOUT_S):
                break
            work_s = min(work_s, room_s)
            recovery_s = min(recovery_s, room_s - work_s)
            yield from ((role, work_s, shape), ("recovery", recovery_s, shape))
            t_s += work_s + recovery_s


def _rounds(part: Part) -> list[tuple[int, int, SetShape]]:
    """Of a range, the way that the workout's length was worked out from."""
    block = part.block
    ways = zip(block.rounds, reversed(block.recovery), strict=True)
    count, recovery_s = max(ways, key=lambda way: way[0] * block.work + (way[0] - 1) * way[1])
    breaks_s = [*[recovery_s] * (count - 1), block.after_s]
    return [(block.work, seconds, part.shape) for seconds in breaks_s]


def _numbered(slots: list[Slot]) -> Iterator[Slot]:
    """Within the block; or in a circuit, where each block is one round, among them all."""
    counts = Counter(slot.shape for slot in slots if slot.role == "work")
    is_circuit = len(counts) == counts.total()
    begun = Counter[SetShape | None]()
    for slot in slots:
        begun[slot.shape] += slot.role == "work"
        if slot.shape not in counts:
            yield slot
        elif is_circuit:
            yield slot._replace(round=begun.total(), rounds=len(counts))
        else:
            yield slot._replace(round=begun[slot.shape], rounds=counts[slot.shape])


def _split(slot: Slot) -> Iterator[Slot]:
    count = max(slot.duration_s // UNBROKEN_TURN_S, 1) if slot.role == "work" else 1
    inner = (slot.start_s + n * slot.duration_s // count // 5 * 5 for n in range(count))
    for start_s, end_s in itertools.pairwise([*inner, slot.end_s]):
        yield slot._replace(start_s=start_s, end_s=end_s)


def _in_turns(workout: BlocksSettings, slots: list[Slot]) -> Timetable:
    work = [slot for slot in slots if slot.role == "work"]
    block_ends_s = {slot.shape: slot.end_s for slot in work}
    changes_s = []
    began_s = work[0].start_s if work else 0
    for before, slot in itertools.pairwise(work):
        assert before.shape and slot.shape
        was, becomes = (workout.parts[s.number - 1].block for s in (before.shape, slot.shape))
        least_s = TURN_S if slot.start_s - before.end_s >= MOVE_S else UNBROKEN_TURN_S
        end_s = block_ends_s[slot.shape] if slot.shape == before.shape else work[-1].end_s
        is_due = slot.start_s - began_s >= least_s and end_s - slot.start_s >= LEAST_LEFT_S
        if is_due or was.exercise != becomes.exercise:
            changes_s.append(before.end_s)
            began_s = slot.start_s
    return tuple(s._replace(turn=sum(t_s <= s.start_s for t_s in changes_s)) for s in slots)
