"""What can take a step's place at once, with no solver."""

import bisect
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from coach.domain.catalogue import Exercise
from coach.domain.plan import Role, SetShape, Step

LEAST_CHANGE = 1.02  # nor would the pulse show a smaller one
LEAST_NOTCH = 1.08  # a smaller change of MET would not be felt


@dataclass(frozen=True)
class ExerciseMenu:
    """The efforts and the floor work that are open to one person.

    An empty one has no other effort and no floor work, so that only rest can stand in.
    """

    exercises: Mapping[str, Exercise] = field(default_factory=dict)
    allowed: frozenset[str] = frozenset()
    liked: tuple[str, ...] = ()  # the first choices for floor work

    @cached_property
    def floor(self) -> list[str]:
        """The exercises that need no station: those liked, and then the lightest first."""
        unnamed = (name for name in self.allowed if not self.exercises[name].by_name_only)
        others = sorted(unnamed, key=lambda name: (self.exercises[name].mets[0], name))
        names = (name for name in (*self.liked, *others) if name in self.allowed)
        return [name for name in names if self.exercises[name].station is None]

    def knows(self, step: Step) -> bool:
        """Whether the step is of a listed exercise, so that its MET can be relied on."""
        return step.activity in self.exercises

    def steps(self, name: str, role: Role, shape: SetShape | None = None) -> list[Step]:
        """An exercise at every effort that a plan may ask for, lightest first."""
        exercise = self.exercises[name]
        return [Step.of(name, exercise, met, role, shape) for met in exercise.fine_mets]

    def efforts_of(self, step: Step) -> list[Step]:
        """The step at each effort of its exercise, and at its own, lightest first."""
        exercise = self.exercises.get(step.activity)
        return _at(step, sorted({step.met, *(exercise.fine_mets if exercise else ())}))

    def just_under(self, step: Step, most_met: float) -> Step | None:
        """The same exercise, as near to this effort as it can be set without passing it."""
        exercise = self.exercises.get(step.activity)
        if step.met <= most_met or exercise is None:
            return step if step.met <= most_met else None
        mets = exercise.finest_mets
        if exercise.takes_any_watts and most_met > mets[-1]:
            return step._replace(met=math.floor(10 * most_met) / 10)
        count = bisect.bisect_right(mets, most_met)
        return step._replace(met=mets[count - 1]) if count else None

    def lighter(self, step: Step) -> Iterator[Step]:
        """Each effort of its exercise that is a little lighter than the last, down to the least."""
        while less := self.just_under(step, step.met / LEAST_CHANGE):
            step = less
            yield step

    def notched(self, step: Step, notches: int) -> Step:
        """The same exercise a few clear steps up or down, as far as it goes."""
        mets = self.exercises[step.activity].mets if step.activity in self.exercises else ()
        if notches > 0:
            beyond = [met for met in mets if met >= step.met * LEAST_NOTCH] or mets[-1:]
            return _at(step, [step.met, *(m for m in beyond[:notches] if m > step.met)])[-1]
        beyond = [met for met in reversed(mets) if met * LEAST_NOTCH <= step.met] or mets[:1]
        return _at(step, [step.met, *(m for m in beyond[:-notches] if m < step.met)])[-1]

    def cut_to(self, step: Step, most_met: float) -> Step:
        """A lighter effort of the same exercise; or else floor work, or else rest."""
        return self.just_under(step, most_met) or self.on_the_floor(step, most_met)

    def eased_to(self, step: Step, most_met: float) -> Step:
        """Light work in place of this, in the same place if there is any."""
        exercise = self.exercises.get(step.activity)
        easy = step._replace(role="easy") if step.role == "work" else step
        ways = [easy] if exercise else []
        if exercise and exercise.eases_to in self.allowed:
            ways += self.steps(exercise.eases_to or "", easy.role, step.set)[-1:]
        lighter = (self.just_under(way, most_met) for way in ways)
        return next(filter(None, lighter), None) or self.on_the_floor(step, most_met)

    def on_the_floor(self, step: Step, most_met: float = math.inf) -> Step:
        """Work that needs no station and is no harder than `step`; or rest, if there is none."""
        role: Role = "easy" if step.role == "work" else step.role
        for name in self.floor:
            efforts = self.steps(name, role, step.set)
            lighter = [e for e in efforts if e.met <= min(step.met, most_met)]
            if lighter:
                return lighter[-1]
        return step.rested()


def _at(step: Step, mets: Iterable[float]) -> list[Step]:
    activity, label, _, station, role, shape = step
    return [Step(activity, label, met, station, role, shape) for met in mets]
