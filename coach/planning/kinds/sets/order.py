"""The order of the chosen sets."""

from coach.planning.kinds.common.recovery import SUSTAINED_MINUTES
from coach.planning.kinds.sets.openings import Opening
from coach.planning.kinds.sets.options import SetOption


def in_order(sets: list[SetOption], opening: Opening) -> list[SetOption] | None:
    """As planned, and new ones in contrast; as far as that finds each station free."""
    kept = sorted((o for o in sets if o.place is not None), key=lambda o: o.place or 0)
    new = _contrasted([option for option in sets if option.place is None], opening)
    return _first_fitting([*kept, *new], opening.minute, set())


def _contrasted(sets: list[SetOption], opening: Opening) -> list[SetOption]:
    """A steady one to warm into, and then the short and the long by turns."""
    catalogue = opening.builder.request.workout.catalogue

    def eases_in(option: SetOption) -> tuple[bool, bool, bool, int]:
        exercise = catalogue[option.step.activity]
        is_steady = option.shape.work_s >= 120 and exercise.max_bout_minutes >= SUSTAINED_MINUTES
        return is_steady, exercise.impact == "low", bool(exercise.station), option.shape.work_s

    left = sorted(sets, key=lambda option: option.shape.work_s)
    ordered = []
    if left:
        ordered.append(left.pop(left.index(max(left, key=eases_in))))
    while left:
        ordered.append(left.pop(0 if len(ordered) % 2 else -1))
    return ordered


def _first_fitting(
    sets: list[SetOption], minute: int, dead_ends: set[tuple[int, ...]]
) -> list[SetOption] | None:
    if not sets:
        return []
    key = tuple(map(id, sets))
    if key not in dead_ends and all(option.starts[-1] >= minute for option in sets):
        for index, option in enumerate(sets):
            if minute in option.starts:
                others = sets[:index] + sets[index + 1 :]
                rest = _first_fitting(others, minute + option.shape.minutes, dead_ends)
                if rest is not None:
                    return [option, *rest]
    dead_ends.add(key)
    return None
