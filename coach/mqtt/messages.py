"""The messages around a session's state and plan, and the schema of every topic."""

from typing import Any

from pydantic import BaseModel, Field

from coach.mqtt.readings import HeartRate
from coach.planning.message import PlanMessage
from coach.records.summary import Summary
from coach.session.state import Answer, Message, State

DOWNLOADS = ("fit", "html")


class Command(Message):
    """Never retained. One whose id was seen before is ignored."""

    command: str = Field(max_length=40)
    id: str | int | None = Field(None, description="Any unique text; the reply repeats it")
    workout: str | None = Field(None, description="For `choose`")
    format: str | None = Field(None, description="For `export`")


class Reply(Answer):
    """The answer to a command."""

    id: str | int | None
    command: str | None


class Choice(Message):
    name: str
    description: str | None
    minutes: int


class Info(Message):
    """Who is being coached, by which daemon, and with what. Retained."""

    name: str
    daemon: str
    workout: str
    workouts: list[Choice]
    hr_rest: int
    source: str
    simulated: bool
    speed: float
    strap_problem: str | None
    battery: int | None
    warning: str | None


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


class Status(Message):
    """Whether a daemon is there. Retained, and its last will."""

    online: bool


MODELS: dict[str, type[BaseModel]] = {
    "state": State,
    "plan": PlanMessage,
    "info": Info,
    "trace": Trace,
    "summary": Summary,
    "reply": Reply,
    "file": File,
    "status": Status,
    "command": Command,
    "hr": HeartRate,
}


def schema(topic: str) -> dict[str, Any]:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    own = MODELS[topic].model_json_schema()
    if topic == "hr":
        return dialect | {"anyOf": [own, {"type": "number", "minimum": 0}]}
    return dialect | own
