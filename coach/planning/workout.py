"""A workout is the rules. This is what every kind of workout has, and has to answer."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import Field

from coach.domain.athlete import Athlete
from coach.domain.catalogue import Exercise
from coach.domain.menu import ExerciseMenu
from coach.domain.parsing import Settings, Text, suggest, validate
from coach.domain.plan import Plan, Pulses, Role, SetShape, Step, Timeline
from coach.domain.timetable import Slot
from coach.heart.forecast import Forecaster
from coach.heart.learner import HeartLearner
from coach.heart.model import HeartState
from coach.planning.breach import Breach
from coach.planning.sketch import Stretch
from coach.safety.monitor import SafetyMonitor
from coach.system.errors import InputError

if TYPE_CHECKING:
    from coach.planning.request import Draft, Request

EASIEST = -5  # presses of Easier
HARDEST = 2
BPM_PER_NOTCH = 6
Band = tuple[float, float]


class Workout(Settings):
    """The rules of a workout, of any kind.

    Its fields are the keys of its file.
    """

    monitor_type: ClassVar[type[SafetyMonitor]] = SafetyMonitor
    learner_type: ClassVar[type[HeartLearner]] = HeartLearner
    hardest_notch: ClassVar[int] = HARDEST  # how often Harder may be pressed
    works_with_machines: ClassVar[bool] = True  # their work is measured, and a bike may be set
    touchable_bpm: ClassVar[int] = 0  # how far past its own `hr_max` the guard acts
    promise_s: ClassVar[int] = 61  # bouts that begin this soon change only for safety
    keeps_time: ClassVar[bool] = False  # its bouts never move, so no rest is open-ended
    switches_off: ClassVar[Mapping[str, Any]] = {}  # settings that can clash, with no effect
    lengths: ClassVar[tuple[int, int]] = (5, 120)  # the least and most minutes to ask for
    rules_of_rounds: ClassVar[frozenset[str]] = frozenset()  # which a view by minutes may blur

    name: Text
    description: Text | None = None
    minutes: int
    hr_max: float | None = None
    catalogue: dict[str, Exercise] = Field(repr=False)

    @property
    def total_s(self) -> int:
        return 60 * self.minutes

    def slot_at(self, t_s: int) -> Slot | None:
        """What the class is doing, if it is on a class's clock."""
        return None

    def settings(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude={"catalogue"})

    def lasting(self, minutes: int | None) -> Self:
        """This workout at another length, or with None as it is. Raises InputError."""
        least, most = self.lengths
        if minutes is None or 60 * minutes == self.total_s:
            return self
        if not least <= minutes <= most:
            raise InputError(f"{self.name} can last from {least} to {most} minutes, not {minutes}.")
        table = self.settings() | {"catalogue": self.catalogue, "minutes": minutes}
        return validate(type(self), table | self.changes_for(minutes), self.name)

    def keeping_to(self, exercises: tuple[str, ...], *, with_variety: bool = False) -> Self | None:
        """This workout with no other exercises, or None if it cannot be done with them."""
        return None

    def changes_for(self, minutes: int) -> dict[str, Any]:
        """The other settings that have to move with the length."""
        return {}

    def is_still(self, settings: Mapping[str, Any]) -> bool:
        """Whether a session that was begun under these settings can go on under this workout."""
        return bool(settings == self.settings())

    def family(self, exercise: str) -> str:
        return self.catalogue[exercise].family or exercise

    def is_ruled_out(self, exercise: str, exclude: Collection[str]) -> bool:
        """Whether it, or an exercise that it is made of, is named there or by its family."""
        parts = (exercise, *self.catalogue[exercise].contains)
        return any(part in exclude or self.family(part) in exclude for part in parts)

    @property
    def excludable(self) -> set[str]:
        """Every exercise, and every family of them."""
        return {*self.catalogue, *map(self.family, self.catalogue)}

    def must_exist(self, key: str, ids: Iterable[str], *, or_family: bool = False) -> None:
        known = self.excludable if or_family else self.catalogue.keys()
        for exercise in ids:
            if exercise not in known:
                cure = suggest(exercise, known)
                raise ValueError(f"`{key}` names the unknown exercise `{exercise}`. {cure}")

    # For whom, and with what

    @property
    def named_stations(self) -> tuple[str, ...]:
        return ()

    @abstractmethod
    def is_made_of(self, exercise: str) -> bool:
        """Whether the workout's own work may be this, and not only its warm-up or a stand-in."""

    @abstractmethod
    def permits(self, exercise: str, athlete: Athlete) -> bool:
        """Whether it may be cued at all, apart from what the athlete and the gym rule out."""

    @abstractmethod
    def menu(self, allowed: frozenset[str]) -> ExerciseMenu: ...

    def ceiling_for(self, athlete: Athlete) -> int:
        return min(athlete.ceiling_bpm, int(self.hr_max or 999))

    @property
    def own_ceiling(self) -> float | None:
        """The ceiling to plan under with no athlete, if it needs none."""
        return None

    def band_for(
        self, athlete: Athlete, ceiling: float, notches: int, step: Step | None = None
    ) -> Band | None:
        """The pulse to be at, if that is the aim: in this step's set, or else in all the work."""
        return None

    @property
    def has_written_watts(self) -> bool:
        return False

    def gives_power(self, step: Step) -> bool:
        """Whether this step's watts were written, and so are never to be trimmed upward."""
        return False

    def written_watts(self, athlete: Athlete, step: Step) -> float | None:
        """For the work of this step's block, if it was written as a power."""
        return None

    def written_met(self, athlete: Athlete, step: Step, notches: int) -> float | None:
        """For a step of work or recovery that was written as a power."""
        return None

    def real_met(self, step: Step) -> float:
        """What a step costs a body, should the workout's own METs not be real ones."""
        return step.met

    @property
    def station_minutes(self) -> int:
        """For how much of it a station may be wanted."""
        return self.minutes

    @property
    def least_turn_minutes(self) -> int:
        """A share of a station that is any shorter would leave it idle."""
        return 9

    def sketch(self, athlete: Athlete) -> list[Stretch]:
        """Its rough shape, if that is known without a plan."""
        return []

    # Forecasting and planning

    @abstractmethod
    def forecaster(self, seen: HeartState, ceiling: float, band: Band | None) -> Forecaster: ...

    @abstractmethod
    def solve(self, request: "Request[Self]") -> "Draft":
        """The only use of a solver, which is therefore imported in here and nowhere above."""

    @abstractmethod
    def repair_plan(self, request: "Request[Self]") -> Timeline:
        """With no solver: the request's bouts, made safe and made to fill the time."""

    @abstractmethod
    def is_possible(self) -> bool:
        """Whether any plan can keep every rule. False only where that is proven."""

    # Checking and counting

    @abstractmethod
    def breaches(
        self, request: "Request[Self]", bouts: Timeline, pulses: Pulses
    ) -> Iterator[Breach]:
        """Of its own rules. The checker has those that hold for every kind."""

    @abstractmethod
    def objective(self, request: "Request[Self]", bouts: Timeline, pulses: Pulses) -> float: ...

    def notes(self, request: "Request[Self]", bouts: Timeline) -> Iterable[str]:
        """What the person should know before they start."""
        return ()

    def kcal_per_minute(self, step: Step, kg: float) -> float:
        return step.met * 3.5 * kg / 200

    def kcal(self, bouts: Timeline, kg: float) -> float:
        return sum(self.kcal_per_minute(b.step, kg) * b.duration_s for b in bouts) / 60

    def calories_line(self, bouts: Timeline, kg: float) -> str:
        return f"Calories: about {self.kcal(bouts, kg):.0f} kcal at {kg:.0f} kg"

    @abstractmethod
    def footnotes(self, request: "Request[Self]", plan: Plan) -> list[str]:
        """The last lines of a printed plan."""

    # Reading plans and pasts from files

    @property
    def activities_known(self) -> Iterable[str]:
        return self.catalogue

    def shows_by_minute(self, bouts: Timeline) -> bool:
        """Whether a plan that has only these minutes tells its rounds truly."""
        shapes = {bout.step.set for bout in bouts}
        return not any(s and (s.work_s % 60 or s.recovery_s % 60) for s in shapes)

    @abstractmethod
    def step_as_saved(
        self, activity: str, met: float | None, role: Role | None, shape: SetShape | None
    ) -> Step:
        """Raises ValueError, with the cure, if this workout has no such step."""

    @abstractmethod
    def recalled(self, request: "Request[Self]", activities: list[str]) -> Timeline:
        """A past of which only each minute's activity is known."""

    def own_heart(self) -> tuple[dict[str, float], float] | None:
        """One to simulate, if it has one: the beats that each activity adds, and the start."""
        return None
