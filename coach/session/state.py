"""The published state of a session."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from coach.domain.notices import Alert, Concern
from coach.domain.plan import Role
from devices.machines.ftms import Kind

Phase = Literal["waiting", "running", "paused", "finished"]
UNDER_WAY: tuple[Phase, ...] = ("running", "paused")


class Message(BaseModel):
    """The base of everything that is sent as JSON."""

    model_config = ConfigDict(frozen=True, defer_build=True)


class Cue(Message):
    """Something to do: an exercise at an effort, for a time."""

    id: str = Field(description="The exercise, whatever its effort, or `rest`")
    label: str
    met: float
    station: str | None
    role: Role
    duration_s: int
    open_ended: bool = Field(False, description="A rest that the clock does not end")
    instruction: str | None
    hint: str | None = Field(description="What to set, and how hard it should feel")
    rating: int | None = Field(None, description="How hard it is for this person, from 1 to 10")
    target_w: int | None = Field(None, description="Watts for this person, on a bike or rower")
    target_kmh: float | None = Field(None, description="The speed to walk or run at")


class Now(Cue):
    """The cue in hand, with its countdown and its target band."""

    remaining_s: int = Field(
        description="Only a guess while `open_ended`, and then not to be shown"
    )
    until_bpm: int | None = Field(None, description="The heart rate that will end it, if one does")
    hr_low: int = Field(description="The band that the heart rate should reach in this bout")
    hr_high: int
    round: int | None
    rounds: int | None


class MachineState(Message):
    """Each reading is null when it is stale or absent."""

    power_w: int | None
    cadence_rpm: float | None = Field(description="Turns, strokes or strides a minute")
    speed_kmh: float | None
    incline_pct: float | None
    controlled: bool = Field(description="Whether the coach is setting its load")
    name: str | None = None
    kind: Kind | None = None
    booked: bool = Field(False, description="One of the gym's, so that `name` says which to go to")
    distance_m: int | None = Field(None, description="In this session")
    note: str | None = Field(None, description="Why it is not being read or set as was asked")
    load_stuck: bool = Field(False, description="It has not acknowledged that its load is off")


class State(Message):
    """What to do now. Retained; sent each second and on any change of cue."""

    v: Literal[1] = 1
    seq: int = Field(description="Rises with every message, also across restarts")
    phase: Phase
    elapsed_s: int
    total_s: int
    hr: int | None = Field(description="The latest good reading, while it is fresh")
    hr_ceiling: int
    kcal: float
    now: Now | None
    next: Cue | None
    reason: str | None
    alert: Alert | None
    concern: Concern | None = Field(None, description="Why the readings are not taken as they are")
    can_confirm: bool = Field(False, description="Whether `confirm` would be accepted")
    offers_end: bool = Field(False, description="There is no work to give, so offer `stop`")
    machine: MachineState | None = Field(None, description="The one that this person has now")
