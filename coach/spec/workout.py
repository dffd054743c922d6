"""A workout is the rules. There are two kinds: the paper's, and workouts made of sets."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from coach.spec.athlete import KG_PER_LB
from coach.spec.catalogue import REST_ID, Exercise
from coach.spec.plan import Step
from coach.spec.reading import Settings, Text, suggest

WEIGHT_CLASSES_LB = (130, 155, 180, 205)


def _in_tenths(value: float) -> float:
    if abs(value * 10 - round(value * 10)) > 1e-6:
        raise ValueError(f"{value} has too many decimals. Round it to one.")
    return value


def _in_order(span: tuple[Any, Any]) -> tuple[Any, Any]:
    if span[0] > span[1]:
        raise ValueError(f"write the smaller number first, as in [{span[1]}, {span[0]}].")
    return span


Tenths = Annotated[float, Field(ge=0, le=300), AfterValidator(_in_tenths)]
Count = Annotated[int, Field(ge=0, le=240)]
Positive = Annotated[int, Field(ge=1, le=240)]
Share = Annotated[float, Field(ge=0, le=1)]
Span = Annotated[tuple[Positive, Positive], AfterValidator(_in_order)]


class _Workout(Settings):
    name: Text
    description: Text | None = None
    minutes: int
    catalogue: dict[str, Exercise] = Field(repr=False)

    def family(self, exercise: str) -> str:
        return self.catalogue[exercise].family or exercise

    def settings(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude={"catalogue"})

    def kcal_per_minute(self, step: Step, kg: float) -> float:
        return step.met * 3.5 * kg / 200

    def _must_exist(self, key: str, ids: Any) -> None:
        for exercise in ids:
            if exercise not in self.catalogue:
                cure = suggest(exercise, self.catalogue)
                raise ValueError(f"`{key}` names the unknown exercise `{exercise}`. {cure}")


class PaperActivity(Settings):
    met: Annotated[Tenths, Field(gt=0)]
    kcal: tuple[Tenths, Tenths, Tenths, Tenths]


class PaperWorkout(_Workout):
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
        self._must_exist("activities", self.activities)
        return self

    def step(self, activity: str) -> Step:
        if activity == REST_ID:
            return Step.rest()
        exercise = self.catalogue[activity]
        return Step(
            activity, exercise.label, self.activities[activity].met, exercise.station, "work"
        )

    def kcal_per_minute(self, step: Step, kg: float) -> float:
        """The paper's METs are not real ones, so its own calories are scaled by weight."""
        if step.activity == REST_ID:
            return super().kcal_per_minute(step, kg)
        return sum(self.activities[step.activity].kcal) / sum(WEIGHT_CLASSES_LB) * kg / KG_PER_LB


class SetsWorkout(_Workout):
    model: Literal["sets"]
    minutes: int = Field(ge=15, le=120)
    goal: Literal["calories", "band"]
    band_reserve: Annotated[tuple[Share, Share], AfterValidator(_in_order)] = (0.5, 0.65)
    hr_max: int | None = Field(None, ge=70, le=230)
    reserve_share: Annotated[float, Field(ge=0.3, le=1)] | None = None
    exercises: tuple[Text, ...] | None = None
    exclude: tuple[Text, ...] = ()
    stations: tuple[Text, ...] | None = None
    high_impact: bool = True
    warmup_with: tuple[Text, ...]
    warmup_minutes: Annotated[int, Field(ge=1, le=30)] | None = None
    cooldown_minutes: Annotated[int, Field(ge=1, le=30)] | None = None
    work_minutes: Span
    recovery_minutes: Span
    rounds: Span
    set_minutes: Span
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
            self._must_exist(key, getattr(self, key) or ())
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


Workout = PaperWorkout | SetsWorkout
