"""A workout of real exercises, fitted to one person's heart."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from coach.domain.athlete import Athlete
from coach.domain.catalogue import LEAST_MET, MOST_MET, REST_ID
from coach.domain.equipment import is_machine
from coach.domain.menu import ExerciseMenu
from coach.domain.parsing import Names
from coach.domain.plan import Plan, Role, SetShape, Step, Timeline
from coach.domain.station_names import LABELS, StationNames
from coach.heart.forecast import HeartForecast
from coach.planning.request import Request
from coach.planning.workout import Workout

LIGHT_ENOUGH_MET = 2.6  # to warm up with


class PersonalWorkout(Workout):
    """What sets and blocks have in common: exercises from the catalogue, and a personal ceiling."""

    # The other settings only steer the planner, and so may change under a session.
    defining_keys: ClassVar[tuple[str, ...]] = ("name", "model", "minutes")

    hr_max: int | None = Field(None, ge=70, le=230)
    reserve_share: Annotated[float, Field(ge=0.3, le=1)] | None = None
    exercises: Names | None = None
    exclude: Names = ()
    stations: StationNames | None = None
    high_impact: bool = True
    warmup_with: Names = ("marching", "walking_3.0mph")

    @model_validator(mode="after")
    def _names_real_exercises(self) -> Self:
        for key in ("exercises", "exclude", "warmup_with"):
            self.must_exist(key, getattr(self, key) or (), or_family=key == "exclude")
        return self

    @property
    def named_stations(self) -> tuple[str, ...]:
        return self.stations or ()

    def is_still(self, settings: Mapping[str, Any]) -> bool:
        own = self.settings()
        return all(settings.get(key) == own[key] for key in self.defining_keys)

    def keeping_to(self, exercises: tuple[str, ...], *, with_variety: bool = False) -> Self | None:
        permitted = tuple(filter(self._is_permitted, exercises))
        if exercises[0] not in permitted and not with_variety:
            return None
        is_open = self.exercises is None and not with_variety
        names = tuple(name for name in permitted if is_open or self.is_made_of(name))
        if not names or not self.has_a_choice:
            return None
        if with_variety:
            light = [name for name in self.warmup_with if name in permitted]
            changes: dict[str, Any] = {}
        else:
            light = [name for name in permitted if self.catalogue[name].mets[0] <= LIGHT_ENOUGH_MET]
            changes = self.changes_to_keep_to(names)
        warmup_with = tuple(dict.fromkeys([*light, *self.warmup_with]))
        return self.model_copy(update={"exercises": names, "warmup_with": warmup_with} | changes)

    @property
    def has_a_choice(self) -> bool:
        """Whether any of its exercises are the coach's to choose."""
        return True

    def changes_to_keep_to(self, exercises: tuple[str, ...]) -> dict[str, Any]:
        return {}

    def is_made_of(self, exercise: str) -> bool:
        if self.exercises is None:
            return not self.catalogue[exercise].by_name_only
        return exercise in self.exercises

    def permits(self, exercise: str, athlete: Athlete) -> bool:
        return self._is_permitted(exercise)

    def _is_permitted(self, exercise: str) -> bool:
        entry = self.catalogue[exercise]
        if self.is_ruled_out(exercise, self.exclude):
            return False
        if entry.impact == "high" and not self.high_impact:
            return False
        return entry.station is None or self.stations is None or entry.station in self.stations

    def menu(self, allowed: frozenset[str]) -> ExerciseMenu:
        return ExerciseMenu(self.catalogue, allowed, self.warmup_with)

    def ceiling_for(self, athlete: Athlete) -> int:
        own = athlete.at_reserve(self.reserve_share) if self.reserve_share else 999
        return min(super().ceiling_for(athlete), own)

    def unused_equipment(self, request: "PersonalRequest", bouts: Timeline) -> Iterator[str]:
        """For someone who has ticked machines, and is to work on none of them."""
        ticked = [station for station in request.athlete.equipment or () if is_machine(station)]
        if request.done_s or any(bout.step.station in ticked for bout in bouts):
            return
        for station in ticked:
            label = LABELS.get(station, station).lower()
            own = [name for name, its in self.catalogue.items() if its.station == station]
            usable = [name for name in own if name in request.allowed and self.is_made_of(name)]
            if not any(self.is_made_of(name) and self._is_permitted(name) for name in own):
                yield f"This workout does not use your {label}."
            elif not usable:
                yield f"Your {label} is not used: it is not here, or you avoid its exercises."
            elif all(self.catalogue[name].mets[0] > request.limit.for_bout(0) for name in usable):
                yield f"Your {label} is not used: its lightest effort is past your limit."

    def footnotes(self, request: Request[Self], plan: Plan) -> list[str]:
        steady = request.limit.for_bout(math.inf)
        short = request.limit.for_bout(60)
        return [
            f"Limit on effort: {steady:.1f} MET for long bouts, {short:.1f} for a minute.",
            "Efforts and heart rates are a first guess; a session adjusts them to the heart.",
        ]

    def step_as_saved(
        self, activity: str, met: float | None, role: Role | None, shape: SetShape | None
    ) -> Step:
        if activity == REST_ID:
            return Step.rest(shape, role or "recovery")
        if met is None or role is None or not LEAST_MET <= met <= MOST_MET:
            raise ValueError(
                f"needs a `role`, and a `met` from {LEAST_MET} to {MOST_MET:g}. "
                "Use the output of `coach plan --json`, or give --workout paper."
            )
        return Step.of(activity, self.catalogue[activity], met, role, shape)


PersonalRequest = Request[PersonalWorkout]


def forecaster_in(request: PersonalRequest) -> HeartForecast:
    assert isinstance(request.forecaster, HeartForecast)
    return request.forecaster
