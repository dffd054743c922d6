"""The keys of a paper workout's file."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from coach.domain.catalogue import REST_ID
from coach.domain.parsing import Settings
from coach.domain.plan import Step
from coach.planning.kinds.common.values import Count, Positive
from coach.planning.request import Request
from coach.planning.workout import Workout

WEIGHT_CLASSES_LB = (130, 155, 180, 205)  # the paper gives calories for these

# In the order in which they give way, each with the value that switches it off. What is not
# here can always be met by resting.
GIVES_WAY: dict[str, int | None] = {
    "hr_min": 0,
    "min_exercise_minutes": None,
    "block_minutes": 1,
    "min_exercises": 0,
    "min_kickstart_minutes": 0,
    "max_total_rest": None,
    "max_cooldown_rest": 5,
    "min_work_minutes": 0,
    "max_rest_streak": 240,
}


def _in_tenths(value: float) -> float:
    if abs(value * 10 - round(value * 10)) > 1e-6:
        raise ValueError(f"{value} has too many decimals. Round it to one.")
    return value


Tenths = Annotated[float, Field(ge=0, le=300), AfterValidator(_in_tenths)]


class PaperActivity(Settings):
    """One row of the paper's table of activities."""

    met: Annotated[Tenths, Field(gt=0)]
    kcal: tuple[Tenths, Tenths, Tenths, Tenths]


class PaperSettings(Workout):
    """The file of a paper workout."""

    model: Literal["paper"]
    minutes: int = Field(ge=5, le=120)
    hr_initial: Tenths
    hr_min: Tenths
    hr_max: Tenths
    hr_final_max: Tenths
    hr_recovery: Annotated[Tenths, Field(gt=0)]
    hr_per_met: int = Field(ge=1, le=10)
    min_exercises: Count
    max_exercises: Count
    min_exercise_minutes: Count | None = None
    max_exercise_minutes: Count
    max_total_rest: Count | None = None
    block_minutes: Positive
    min_work_minutes: Count
    min_kickstart_minutes: Count
    max_cooldown_rest: Count
    max_rest_streak: Positive
    rest_penalty: Tenths
    activities: dict[str, PaperActivity] = Field(min_length=1, max_length=100)

    @model_validator(mode="after")
    def _activities_exist(self) -> Self:
        self.must_exist("activities", self.activities)
        return self

    def step(self, activity: str) -> Step:
        if activity == REST_ID:
            return Step.rest()
        exercise = self.catalogue[activity]
        return Step(
            activity, exercise.label, self.activities[activity].met, exercise.station, "work"
        )


PaperRequest = Request[PaperSettings]
