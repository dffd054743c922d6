"""A workout on a class's clock. Its bouts are fixed, and only a person's effort is planned."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Self

from pydantic import Field

from coach.domain.timetable import Slot, Timetable, slot_at
from coach.planning.request import Request
from coach.planning.workout import Workout


class ClassWorkout(Workout):
    keeps_time = True

    slots: Timetable = Field(exclude=True, repr=False)  # the class's, or one person's copy

    @property
    def total_s(self) -> int:
        return self.slots[-1].end_s

    def slot_at(self, t_s: int) -> Slot:
        return slot_at(self.slots, t_s)

    def following(self, slots: Timetable) -> Self:
        return self.model_copy(update={"slots": slots})

    @abstractmethod
    def exercises_for(self, request: Request[Workout], turn: int) -> Mapping[str, float]:
        """Those that this person could do, each with how badly it fits: about 0 to 50."""

    @abstractmethod
    def wants_variety(self, turn: int) -> bool:
        """Whether another exercise than before is better, other things being equal."""
