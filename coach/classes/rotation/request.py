"""Who has which exercise in each turn: what the solver is asked, and the rules without it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from coach.classes.workout.kind import ClassWorkout
from coach.domain.athlete import Athlete
from coach.safety.effort_limit import EffortLimit

MOST_AT_ONCE = 5  # exercises for one trainer to watch, besides the one that all warm up with

Turns = Mapping[int, str]  # one person's exercise in each turn
Rotation = Mapping[str, Turns]  # by athlete


@dataclass(frozen=True)
class Entrant:
    """What the rotation has to know of one person."""

    athlete: Athlete
    allowed: frozenset[str]
    limit: EffortLimit
    first_turn: int = 0
    kept: tuple[tuple[int, str], ...] = ()  # turns that have been shown, and so stand
    done: tuple[str, ...] = ()  # the exercise of each earlier turn in which they worked


@dataclass(frozen=True)
class RotationRequest:
    """Everything that the solver needs to give each person their stations."""

    workout: ClassWorkout
    counts: Mapping[str, int] | None  # with no gym file, there is enough of everything
    entrants: tuple[Entrant, ...]
    day: int = 0

    @property
    def turns(self) -> range:
        first = min((entrant.first_turn for entrant in self.entrants), default=0)
        return range(first, self.workout.slots[-1].turn + 1)


def breaches(request: RotationRequest, rotation: Rotation) -> Iterator[str]:
    """Of the rules that never give way."""
    catalogue = request.workout.catalogue
    in_use = Counter[tuple[int, str | None]]()
    for entrant in request.entrants:
        turns = rotation.get(entrant.athlete.id, {})
        in_use.update((turn, catalogue[name].station) for turn, name in turns.items())
        if not entrant.allowed.issuperset(turns.values()):
            yield f"{entrant.athlete.id} has an exercise that is ruled out"
        if any(turns.get(turn) != name for turn, name in entrant.kept):
            yield f"{entrant.athlete.id} is moved from a turn that was shown"
    for (turn, station), count in in_use.items():
        if station and request.counts is not None and count > request.counts.get(station, 0):
            yield f"{station} is overbooked in turn {turn + 1}"
