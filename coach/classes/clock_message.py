"""A lesson's clock and rotation, as the wall is told them."""

from collections import defaultdict

from coach.classes.message import Clock, Interval, Place
from coach.classes.session import Lesson
from coach.domain.timetable import Slot, index_at


def clock_of(lesson: Lesson) -> Clock:
    slots, now_s = lesson.workout.slots, lesson.elapsed_s
    index = index_at(slots, now_s)
    slot, later = slots[index], slots[index + 1 :]
    change_s = next((each.start_s for each in later if each.turn > slot.turn), None)
    is_over = slot.role == "cooldown" and slot.shape is None  # it is done on the floor
    return Clock(
        elapsed_s=now_s,
        total_s=lesson.workout.total_s,
        remaining_s=slot.end_s - now_s,
        now=_interval(slot),
        next=_interval(later[0]) if later else None,
        places=[] if is_over else _places(lesson, slot.turn),
        is_moving=slot.role == "recovery" and slots[index - 1].turn < slot.turn,
        next_places=_places(lesson, slot.turn + 1),
        next_turn_in_s=None if change_s is None else change_s - now_s,
        notches=lesson.notches,
    )


def _interval(slot: Slot) -> Interval:
    counts = {"round": slot.round or None, "rounds": slot.rounds or None}
    return Interval(role=slot.role, duration_s=slot.duration_s, **counts)


def _places(lesson: Lesson, turn: int) -> list[Place]:
    """The smallest group first."""
    by_exercise, catalogue = defaultdict(list), lesson.workout.catalogue
    for id, member in lesson.members.items():
        if name := member.standing.turns.get(turn):
            by_exercise[name].append(id)
    return [
        Place(
            exercise=name,
            label=catalogue[name].label,
            station=catalogue[name].station,
            athletes=ids,
        )
        for name, ids in sorted(by_exercise.items(), key=lambda pair: (len(pair[1]), pair[0]))
    ]
