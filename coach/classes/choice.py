"""What the trainer has chosen for a whole room."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from coach.domain.parsing import suggest
from coach.domain.selection import Selection
from coach.planning.workout import Workout
from coach.system.errors import InputError


class ClassChoice(NamedTuple):
    """The trainer's choice. It lies over each person's own choice, and never takes its place."""

    workout: str | None = None  # each their own; or on one clock, the daemon's first
    minutes: int | None = None
    together: bool = False


@dataclass
class RoomChoice:
    """What a room has on offer, and what its trainer has chosen from that."""

    workouts: Sequence[Workout]  # the first is the room's own
    usual_minutes: int | None = None
    equipment: tuple[str, ...] | None = None
    chosen: ClassChoice | None = None

    @property
    def or_usual(self) -> ClassChoice:
        return self.chosen or ClassChoice(minutes=self.usual_minutes)

    @property
    def for_everybody(self) -> Selection | None:
        """The one workout that the trainer's choice comes to, unless each has their own."""
        chosen = self.chosen
        if chosen is None or not (chosen.workout or chosen.together):
            return None
        workout = chosen.workout or self.workouts[0].name
        return Selection(workout, chosen.minutes, self.equipment, chosen.together)

    def over(self, own: Selection) -> Selection:
        """A person's own choice, with the trainer's laid over it."""
        common = self.for_everybody
        if common:
            return common if common.together else common._replace(equipment=own.equipment)
        if self.chosen and self.chosen.minutes:
            return own._replace(minutes=self.chosen.minutes)
        return own

    def workout_of(self, chosen: ClassChoice) -> Workout:
        """Raises InputError."""
        by_name = {workout.name: workout for workout in self.workouts}
        name = chosen.workout or self.workouts[0].name
        if name not in by_name:
            raise InputError(f"{name}: not on offer. {suggest(name, by_name)}")
        return by_name[name].lasting(chosen.minutes)
