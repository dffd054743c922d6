"""What can take a step's place at once, with no solver."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from coach.spec.catalogue import Effort, Exercise
from coach.spec.plan import Role, Step


@dataclass(frozen=True)
class Menu:
    """An empty one has no other effort and no floor work, so that only rest can stand in."""

    exercises: Mapping[str, Exercise] = field(default_factory=dict)
    allowed: frozenset[str] = frozenset()
    liked: tuple[str, ...] = ()  # the first choices for floor work

    @cached_property
    def floor(self) -> list[str]:
        """The exercises that need no station: those liked, and then the lightest first."""
        others = sorted(self.allowed, key=lambda name: (self.exercises[name].efforts[0].met, name))
        names = (name for name in (*self.liked, *others) if name in self.allowed)
        return [name for name in names if self.exercises[name].station is None]

    def effort_of(self, step: Step) -> Effort | None:
        exercise = self.exercises.get(step.activity)
        return next((e for e in exercise.efforts if e.met == step.met), None) if exercise else None

    def efforts_of(self, step: Step) -> list[Step]:
        """The step at each effort of its exercise, lightest first."""
        if (exercise := self.exercises.get(step.activity)) is None:
            return [step]
        return [Step.of(step.activity, exercise, e, step.role, step.set) for e in exercise.efforts]

    def notched(self, step: Step, notches: int) -> Step:
        """The same exercise a few efforts up or down, as far as it goes."""
        efforts = self.efforts_of(step)
        index = sum(effort.met < step.met for effort in efforts) + notches
        return efforts[min(max(index, 0), len(efforts) - 1)]

    def cut_to(self, step: Step, most_met: float) -> Step:
        """A lighter effort of the same exercise; or else floor work, or else rest."""
        lighter = [e for e in self.efforts_of(step) if e.met <= min(step.met, most_met)]
        return lighter[-1] if lighter else self.on_the_floor(step, most_met)

    def on_the_floor(self, step: Step, most_met: float = math.inf) -> Step:
        """Work that needs no station and is no harder than `step`; or rest, if there is none."""
        role: Role = step.role if step.role in ("warmup", "cooldown") else "easy"
        for name in self.floor:
            exercise = self.exercises[name]
            lighter = [e for e in exercise.efforts if e.met <= min(step.met, most_met)]
            if lighter:
                return Step.of(name, exercise, lighter[-1], role, step.set)
        return step.rested()
