"""The keys of the file of a workout made of sets."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from coach.planning.kinds.common.values import Positive, Range, Share, in_order
from coach.planning.kinds.common.workout import PersonalWorkout
from coach.planning.request import Request
from coach.planning.timeline_builder import TimelineBuilder

SHORTEST_MINUTES = 10
LONGEST_MINUTES = 120

Minutes = Annotated[int | float, Field(ge=0.25, le=240)]
Lengths = Annotated[tuple[Minutes, Minutes], AfterValidator(in_order)]


class SetsSettings(PersonalWorkout):
    """The file of a workout made of sets."""

    lengths = (SHORTEST_MINUTES, LONGEST_MINUTES)

    model: Literal["sets"]
    minutes: int = Field(ge=SHORTEST_MINUTES, le=LONGEST_MINUTES)
    goal: Literal["calories", "band"]
    band_reserve: Annotated[tuple[Share, Share], AfterValidator(in_order)] = (0.5, 0.65)
    warmup_minutes: Annotated[int, Field(ge=1, le=30)] | None = None
    cooldown_minutes: Annotated[int, Field(ge=1, le=30)] | None = None
    work_minutes: Lengths
    recovery_minutes: Lengths
    rounds: Range
    set_minutes: Range
    sets_per_exercise: Positive = 1
    max_sets_alike: Positive | None = None
    min_exercises: Positive | None = None
    max_exercises: Positive
    max_exercise_minutes: Positive
    near_ceiling_bpm: int = Field(5, ge=0, le=40)
    max_near_ceiling_share: Share
    min_gain: Share

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.warmup + self.cooldown + 2 >= self.minutes:
            raise ValueError(
                "`warmup_minutes` and `cooldown_minutes` leave no time to work. "
                "Shorten them, or raise `minutes`."
            )
        if self.recovery_minutes[1] > 10 or self.rounds[1] > 30:
            raise ValueError("`recovery_minutes` go up to 10, and `rounds` up to 30. Lower them.")
        return self

    def changes_for(self, minutes: int) -> dict[str, Any]:
        if minutes > self.minutes:
            # More exercises where it can, since repeats among many short sets are slow to solve.
            repeats = self.sets_per_exercise > 1 or self.goal == "band"
            counts = (
                ("sets_per_exercise", "max_exercise_minutes") if repeats else ("max_exercises",)
            )
            room = {key: getattr(self, key) for key in counts}
            room["max_sets_alike"] = self.most_sets_alike
            return {key: min(math.ceil(n * minutes / self.minutes), 240) for key, n in room.items()}
        ramp = minutes // 5
        least_set, most_set = self.set_minutes
        return {
            "warmup_minutes": self.warmup_minutes and min(self.warmup_minutes, ramp),
            "cooldown_minutes": self.cooldown_minutes and min(self.cooldown_minutes, ramp),
            "set_minutes": (min(least_set, minutes // 3), most_set),
            "work_minutes": (min(self.work_minutes[0], minutes // 3), self.work_minutes[1]),
            "min_exercises": self.min_exercises and min(self.min_exercises, minutes // 15 or 1),
        }

    def changes_to_keep_to(self, exercises: tuple[str, ...]) -> dict[str, Any]:
        most_sets = max(self.sets_per_exercise, math.ceil(self.minutes / 5))
        return {
            "min_exercises": 1,
            "sets_per_exercise": most_sets,
            "max_exercise_minutes": self.minutes,
        }

    @property
    def warmup(self) -> int:
        return self.warmup_minutes or min(5, self.minutes // 5)

    @property
    def cooldown(self) -> int:
        return self.cooldown_minutes or min(5, self.minutes // 5)

    @property
    def cooldown_start(self) -> int:
        return self.minutes - self.cooldown

    @property
    def cooldown_start_s(self) -> int:
        return 60 * self.cooldown_start

    @property
    def work_s(self) -> tuple[int, int]:
        return _in_seconds(self.work_minutes)

    @property
    def recovery_s(self) -> tuple[int, int]:
        return _in_seconds(self.recovery_minutes)

    @property
    def fewest_exercises(self) -> int:
        """Unless it is set: four, or as many as the time and the other settings leave room for."""
        if self.min_exercises:
            return self.min_exercises
        families = {self.family(e) for e in filter(self.is_made_of, self.catalogue)}
        room = (self.cooldown_start - self.warmup - 1) // (self.set_minutes[0] + 4)
        return max(1, min(4, room, self.max_exercises - 1, len(families)))

    @property
    def most_sets_alike(self) -> int:
        """Unless it is set: two, except where the sets are too short to differ."""
        return self.max_sets_alike or (2 if self.minutes >= 45 else 4)

    @property
    def near_ceiling_minutes(self) -> int:
        return int(self.max_near_ceiling_share * self.minutes)


SetsRequest = Request[SetsSettings]
SetsBuilder = TimelineBuilder[SetsSettings]


def _in_seconds(minutes: tuple[float, float]) -> tuple[int, int]:
    return 5 * round(12 * minutes[0]), 5 * round(12 * minutes[1])
