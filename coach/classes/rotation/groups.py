"""People who are alike move as a group, so that the model's size does not grow with the class."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from coach.classes.rotation.request import Entrant, RotationRequest
from coach.domain.equipment import is_machine
from coach.planning.inputs import PlanningInputs

LEVEL_STEP = 1.35  # between the limits on effort of one group and the next
WORSE_BY_AT_MOST = 30
FLOOR_WAYS = 4

Costs = dict[int, dict[str, int]]  # for each turn: how badly exercises fit


@dataclass(frozen=True, eq=False)
class Group:
    """People whom the rotation can treat as one kind."""

    entrants: list[Entrant]
    machine_turns: int  # that each has had, or has been shown
    costs: Costs  # of the turns that are open


def groups_in(request: RotationRequest) -> list[Group]:
    levels: dict[object, list[Entrant]] = defaultdict(list)
    for entrant in request.entrants:
        level = round(math.log(_most_met(entrant), LEVEL_STEP))
        levels[entrant.allowed, level].append(entrant)
    groups = []
    gentlest = Costs()
    for alike in sorted(levels.values(), key=lambda alike: min(map(_most_met, alike))):
        costs = _costs(request, min(alike, key=_most_met), gentlest)
        gentlest = gentlest or costs
        by_history: dict[tuple[int, tuple[int, ...]], list[Entrant]] = defaultdict(list)
        for entrant in alike:
            turns = (t for t in costs if t >= entrant.first_turn and t not in dict(entrant.kept))
            by_history[_machine_turns(request, entrant), tuple(turns)].append(entrant)
        for (had, open_turns), entrants in by_history.items():
            groups.append(Group(entrants, had, {turn: costs[turn] for turn in open_turns}))
    return groups


def _most_met(entrant: Entrant) -> float:
    return entrant.limit.for_bout(math.inf)


def _machine_turns(request: RotationRequest, entrant: Entrant) -> int:
    names = (*entrant.done, *dict(entrant.kept).values())
    return sum(is_machine(request.workout.catalogue[name].station) for name in names)


def _costs(request: RotationRequest, weakest: Entrant, gentlest: Costs) -> Costs:
    """A short list: what fits at each station, the best few on the floor, and some for anyone.

    Those include the floor work of the `gentlest` group, in case the room must all do the same.
    """
    workout = request.workout
    anyone = weakest.athlete.model_copy(update={"id": "class"})  # one taste for the whole room
    asked = PlanningInputs(anyone, workout, day=request.day).first_request()
    asked = replace(asked, allowed=weakest.allowed, limit=weakest.limit)
    costs = {}
    for turn in request.turns:
        found = workout.exercises_for(asked, turn)
        best = min(found.values(), default=0)
        listed = Counter[str | None]()
        costs[turn] = dict[str, int]()
        for_anyone = {*asked.menu.floor[:1], *gentlest.get(turn, ())}
        for name in sorted(found, key=found.__getitem__):
            station = workout.catalogue[name].station
            fits = found[name] <= best + WORSE_BY_AT_MOST or not (station or listed[None])
            is_listed = fits and listed[station] < (2 if station else FLOOR_WAYS)
            if is_listed or (not station and name in for_anyone):
                # Squared, so that one person's large loss outweighs many small ones.
                costs[turn][name] = round((found[name] - best) ** 2)
                listed[station] += is_listed
    return costs


def dealt(
    request: RotationRequest, group: Group, places: Mapping[int, Mapping[str, int]]
) -> dict[str, dict[int, str]]:
    """The group's places, to its people: machines go to those who have had them least."""
    catalogue = request.workout.catalogue
    turns = {entrant.athlete.id: dict(entrant.kept) for entrant in group.entrants}
    done = {e.athlete.id: Counter([*e.done, *dict(e.kept).values()]) for e in group.entrants}
    on_machines = dict.fromkeys(turns, 0)
    for turn, counts in sorted(places.items()):
        varies = request.workout.wants_variety(turn)
        left = Counter(counts)
        queue = sorted(turns, key=on_machines.__getitem__)
        for wants_machine in (True, False):
            names = [name for name in +left if is_machine(catalogue[name].station) == wants_machine]
            count = sum(left[name] for name in names)
            people = queue[:count]
            queue = queue[count:]
            pairs = sorted(
                ((id, name) for id in people for name in names),
                key=lambda p: done[p[0]][p[1]] if varies else turns[p[0]].get(turn - 1) != p[1],
            )
            for id, name in pairs:
                if left[name] and turn not in turns[id]:
                    turns[id][turn] = name
                    left[name] = left[name] - 1
                    done[id][name] += 1
                    on_machines[id] += wants_machine
    return turns
