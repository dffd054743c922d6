"""The messages around a session's state and plan, and the schema of every topic."""

from typing import Any

from pydantic import BaseModel, Field

from coach.classes.message import Choice, ClassMessage, OwnResult
from coach.domain.activity import Activity
from coach.history.programme.suggestion import Suggestion
from coach.history.progress.fitness import Fitness
from coach.history.progress.load import DailyLoad
from coach.history.progress.trend import FitnessTrend
from coach.history.progress.updates import Update
from coach.history.summary import Summary
from coach.mqtt.commands import Upload, any_command
from coach.mqtt.readings import HeartRate, MachineData
from coach.planning.message import PlanMessage
from coach.planning.sketch import Level
from coach.session.answer import Answer
from coach.session.state import Message, State

DOWNLOADS = ("fit", "html", "tcx", "csv", "json")
MAX_COMMAND_BYTES = 8192
MAX_MESSAGE_BYTES = 2_000_000  # the embedded broker takes little more
MAX_UPLOAD_BYTES = 256_000
MAX_IMPORT_MB = 1000  # from the page, in parts of that size
MAX_IMPORT_FILES = 5000


class Reply(Answer):
    """The answer to a command."""

    id: str | int | None
    command: str | None

    def payload(self) -> str:
        return self.model_dump_json(exclude=set() if self.data else {"data"})


class Offer(Choice):
    """A workout that is on offer to one person."""

    level: Level | None = Field(None, description="How hard it is, as written")
    suits: bool = Field(False, description="Whether that fits their fitness and their health")
    shape: list[tuple[int, float]] = Field([], description="Seconds at rough shares of the reserve")


class Phone(Message):
    """For the page of someone whose phone reads their strap or their machine."""

    holder: str | None = Field(description="Which page is being listened to")
    reads_machine: bool = Field(description="Whether a machine may be connected to it")


class Info(Message):
    """Who is being coached, by which daemon, and with what. Retained."""

    name: str
    daemon: str
    workout: str
    workouts: list[Offer]
    hr_rest: int
    source: str
    simulated: bool
    speed: float
    strap_problem: str | None
    battery: int | None
    warning: str | None
    own_ceiling: int | None = Field(None, description="A workout may have a lower one")
    minutes: int | None = Field(None, description="As chosen, in place of the workout's own")
    equipment: list[str] | None = Field(None, description="Null for every station")
    stations: dict[str, str] = Field({}, description="What can be chosen, with labels")
    activity: Activity | None = Field(None, description="As chosen; null follows the equipment")
    activities: dict[Activity, str] = Field({}, description="What can be chosen, with labels")
    as_written: bool = False
    has_written_watts: bool = Field(False, description="Whether `as_written` would bear on it")
    suggestion: Suggestion | None = None
    feeling: str | None = Field(None, description="What the last `rate` did to the effort")
    editable: bool = Field(False, description="Whether the page can change the athlete file")
    strap_with: str | None = Field(None, description="Who has the strap that this person shares")
    hr_max: int | None = Field(None, description="Measured, or expected at their age")
    together: bool = Field(False, description="Whether they are on the class's one clock")
    numbered_name: str | None = Field(None, description="For a wall, if they have a namesake")
    alias: str | None = Field(None, description="For a wall, in place of a name that is hidden")
    hides_pulse: bool = Field(False, description="From a wall")
    guest: bool = False
    borrowed: str | None = Field(None, description="Which of the gym's straps they have")
    machine_problem: str | None = None
    can_control: bool = Field(False, description="Whether they have a bike that may be settable")
    control: bool = Field(False, description="Whether they have chosen to have it set")
    phone: Phone | None = None
    class_result: OwnResult | None = Field(None, description="If their last workout was in a class")


class Trace(Message):
    """The session so far, for a screen that joins late. Retained."""

    step_s: int
    hr: list[int | None]
    guard_stops_s: list[int]
    replans_s: list[int]


class File(Message):
    """The answer to `export`."""

    id: str | int | None
    name: str
    base64: str
    gzip: bool = Field(False, description="For `tcx`, `csv` and `json`")


class FitnessReport(Message):
    """For the page, in answer to `fitness`."""

    fitness: Fitness | None
    estimates: list[Fitness]
    is_of_the_last_session: bool  # whether that gave an estimate
    loads: list[DailyLoad]
    trend: FitnessTrend
    updates: list[Update]


class Status(Message):
    """Whether a daemon is there. Retained, and its last will."""

    online: bool
    sets_up: bool = Field(False, description="Whether the page can add people")
    is_a_home: bool = Field(False, description="It keeps its people, and has no gym")


MODELS: dict[str, type[BaseModel]] = {
    "state": State,
    "plan": PlanMessage,
    "info": Info,
    "trace": Trace,
    "summary": Summary,
    "reply": Reply,
    "file": File,
    "status": Status,
    "class": ClassMessage,
    "command": any_command(),
    "upload": Upload,
    "hr": HeartRate,
    "machine": MachineData,
}


def schema(topic: str) -> dict[str, Any]:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    own = MODELS[topic].model_json_schema()
    if topic == "hr":
        return dialect | {"anyOf": [own, {"type": "number", "minimum": 0}]}
    return dialect | own
