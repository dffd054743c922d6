"""What the wall knows of a whole room."""

from typing import Self

from pydantic import Field

from coach.domain.plan import Role
from coach.planning.workout import Workout
from coach.session.state import Message, Phase


class Choice(Message):
    """A workout that is on offer."""

    name: str
    description: str | None
    minutes: int
    lengths: tuple[int, int] | None = Field(None, description="The `minutes` that it can be given")
    own: bool = Field(False, description="Added by this athlete")

    @classmethod
    def of(cls, workout: Workout, *, own: bool = False) -> Self:
        about = workout.model_dump(include={"name", "description", "minutes"})
        return cls(**about, lengths=workout.lengths, own=own)


class Interval(Message):
    """One stretch of a class's timetable, such as a bout or a recovery."""

    role: Role
    duration_s: int
    round: int | None
    rounds: int | None


class Place(Message):
    """An exercise in one turn, and who goes to it."""

    exercise: str
    label: str
    station: str | None
    athletes: list[str]


class Clock(Message):
    """Where a class on one clock stands, and what comes next."""

    elapsed_s: int
    total_s: int
    remaining_s: int = Field(description="Of `now`")
    now: Interval
    next: Interval | None
    places: list[Place] = Field(description="In this turn, or the one that a break leads to")
    is_moving: bool = Field(description="Whether this is such a break")
    next_places: list[Place]
    next_turn_in_s: int | None
    notches: int = Field(description="How often `harder` was given, or below zero `easier`")


class LeftOut(Message):
    """Someone whom a start would not take, and why."""

    athlete: str
    reason: str
    name: str | None = Field(
        None, description="For someone who is not checked in, so has no `info`"
    )


class Alarm(Message):
    """A halt or a concern, as the wall shows it to the trainer."""

    id: int
    athlete: str
    name: str
    is_halt: bool = Field(description="Otherwise it is a concern")
    advice: str
    has_passed: bool = False


class Placed(Message):
    """One line of a class's results."""

    athlete: str
    name: str = Field(description="As the wall shows it")
    duration_s: int
    in_target_s: int | None = Field(description="Null for someone who hides their pulse")


class OwnResult(Message):
    """How one person did in a class."""

    id: str = Field(description="The class's")
    started_at: float
    people: int
    place: int | None = Field(
        description="By time in target; null for someone who hides their pulse"
    )
    duration_s: int
    in_target_s: int


class ClassMessage(Message):
    """The whole room. Retained; sent on any change, and so each second while it is on one clock."""

    phase: Phase
    together: bool
    workout: str | None = Field(description="As chosen for everybody")
    minutes: int | None
    workouts: list[Choice]
    clock: Clock | None = Field(description="Null unless `together`")
    left_out: list[LeftOut] = Field(description="Who is not taken by a start, and why")
    alarms: list[Alarm] = Field(description="Each stays until `acknowledge`")
    results: list[Placed] = Field(description="Of the class that has just finished, best first")
    has_report: bool
    straps: dict[str, str | None] = Field(description="The gym's, each with who has it")
    absent: int = Field(0, description="Members on the books who are not checked in")
    problem: str | None = Field(None, description="Why some of those cannot be heard")
