"""The keys of the file of a workout made of sets."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from coach.heart.outlook import Outlook
from coach.kinds.values import Positive, Range, Share, in_order
from coach.planning.request import Request
from coach.planning.walk import Walk
from coach.planning.workout import Workout
from coach.spec.reading import Text


class SetsSettings(Workout):
    model: Literal["sets"]
    minutes: int = Field(ge=15, le=120)
    goal: Literal["calories", "band"]
    band_reserve: Annotated[tuple[Share, Share], AfterValidator(in_order)] = (0.5, 0.65)
    hr_max: int | None = Field(None, ge=70, le=230)
    reserve_share: Annotated[float, Field(ge=0.3, le=1)] | None = None
    exercises: tuple[Text, ...] | None = None
    exclude: tuple[Text, ...] = ()
    stations: tuple[Text, ...] | None = None
    high_impact: bool = True
    warmup_with: tuple[Text, ...]
    warmup_minutes: Annotated[int, Field(ge=1, le=30)] | None = None
    cooldown_minutes: Annotated[int, Field(ge=1, le=30)] | None = None
    work_minutes: Range
    recovery_minutes: Range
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
        for key in ("exercises", "exclude", "warmup_with"):
            self.must_exist(key, getattr(self, key) or ())
        if self.warmup + self.cooldown + 2 >= self.minutes:
            raise ValueError(
                "`warmup_minutes` and `cooldown_minutes` leave no time to work. "
                "Shorten them, or raise `minutes`."
            )
        if self.recovery_minutes[1] > 10 or self.rounds[1] > 30:
            raise ValueError("`recovery_minutes` go up to 10, and `rounds` up to 30. Lower them.")
        return self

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

    def is_made_of(self, exercise: str) -> bool:
        return self.exercises is None or exercise in self.exercises

    @property
    def fewest_exercises(self) -> int:
        """Unless it is set: four, or as many as the time and the other settings leave room for."""
        if self.min_exercises:
            return self.min_exercises
        families = {self.family(e) for e in self.exercises or self.catalogue}
        room = (self.cooldown_start - self.warmup - 1) // (self.set_minutes[0] + 2)
        return max(1, min(4, room, self.max_exercises - 1, len(families)))

    @property
    def most_sets_alike(self) -> int:
        """Unless it is set: two, except where the sets are too short to differ."""
        return self.max_sets_alike or (2 if self.minutes >= 45 else 4)

    @property
    def near_ceiling_minutes(self) -> int:
        return int(self.max_near_ceiling_share * self.minutes)


SetsRequest = Request[SetsSettings]
SetsWalk = Walk[SetsSettings]


def outlook_in(request: SetsRequest) -> Outlook:
    assert isinstance(request.outlook, Outlook)
    return request.outlook
