"""The exercises that a block may be done with, the most fitting first."""

import math

from coach.domain.catalogue import NO_LIMIT_MINUTES
from coach.planning.kinds.blocks.aims import band_of, load_of, met_of
from coach.planning.kinds.blocks.settings import BlocksRequest, Part
from coach.planning.kinds.common.adjustable import (
    SHORT_BOUT_S,
    SHORT_BOUTS_GO_HARDER,
    adjustability,
    met_for,
)

# What each costs, in hundredths of a round's worth.
UNADJUSTABLE = 50
LATER_IN_LIST = 5
NO_DIAL = 3
OUT_OF_REACH = 15
TASTE = 2
STANDS_IN = 25
NOT_THEIR_EQUIPMENT = 8  # whoever names a bike expects to ride it
LAST_PLACE_THAT_COUNTS = 4

Group = int | None


def group_of(part: Part) -> Group:
    """A block keeps its exercise from lap to lap, and those that name none share one."""
    return part.place if part.block.exercise else None


def ranked(request: BlocksRequest, group: Group) -> dict[str, float]:
    return ranked_for(request, [p for p in request.workout.parts if group_of(p) == group])


def ranked_for(request: BlocksRequest, parts: list[Part]) -> dict[str, float]:
    """With what each costs. Floor work stands in if none of the block's own will do."""
    workout = request.workout
    longest_s = min(max(part.block.work for part in parts), 60 * NO_LIMIT_MINUTES)
    main = max(
        parts, key=lambda part: (part.role == "work", part.block.work * part.block.rounds[1])
    )
    lasting = [n for n, e in workout.catalogue.items() if 60 * e.max_bout_minutes >= longest_s]
    listed = main.block.exercise or workout.prefer or ()
    own = [] if main.block.exercise else list(filter(workout.is_open_to, lasting))
    costs = {name: float(STANDS_IN) for name in request.menu.floor if name in lasting}
    costs |= dict.fromkeys(own, float(STANDS_IN if listed else 0))
    costs |= {name: LATER_IN_LIST * min(n, LAST_PLACE_THAT_COUNTS) for n, name in enumerate(listed)}
    costs = {
        n: cost + _misfit(request, main, n) for n, cost in costs.items() if n in request.allowed
    }
    is_second_best = {name: name not in (listed or own) for name in costs}
    return dict(sorted(costs.items(), key=lambda pair: (is_second_best[pair[0]], pair[1], pair[0])))


def is_asked_for(request: BlocksRequest, part: Part, name: str) -> bool:
    own = part.block.exercise
    return name in own if own else request.workout.is_open_to(name)


def _misfit(request: BlocksRequest, part: Part, name: str) -> float:
    block = part.block
    athlete = request.athlete
    exercise = request.workout.catalogue[name]
    band = band_of(block, athlete, request.ceiling, request.notches)
    load = load_of(block, athlete)
    top_bpm = band[1] if band else request.ceiling
    met = met_for(request, top_bpm, request.workout.cooldown_start_s // 60)
    met *= SHORT_BOUTS_GO_HARDER if block.work <= SHORT_BOUT_S else 1
    met = min(met, request.limit.for_bout(block.work))
    if load and load.value:
        met = min(met, met_of(load, exercise, athlete))
    cost = UNADJUSTABLE * (1 - adjustability(exercise, met)) + NO_DIAL * (exercise.dial is None)
    cost += OUT_OF_REACH * (exercise.mets[0] > request.limit.for_bout(math.inf))
    if athlete.equipment and exercise.station is None:
        cost += NOT_THEIR_EQUIPMENT
    return cost + TASTE * (1 - request.taste(request.workout.family(name)))
