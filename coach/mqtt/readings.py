"""Readings that come over MQTT, and dropping those that come late, twice or out of order."""

import math
import time
from collections import deque
from collections.abc import Callable
from typing import Annotated

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from coach.session.state import Message
from devices.gatt import Reading
from devices.machines.ftms import Kind
from devices.machines.machine import Machine
from devices.quality import PLAUSIBLE_BPM
from devices.source import Source

LATE_S = 2.0
CLOCK_DRIFT = 0.001  # seconds a second; far more than two quartz clocks part by
RESYNC_S = 20.0
_BEFORE_ALL = (-math.inf, -math.inf)

Bpm = Annotated[float, Field(ge=0, le=65535, allow_inf_nan=False, strict=True)]


class Stamped(Message):
    """A reading that may say who sent it and when, so that a stale one can be dropped."""

    model_config = ConfigDict(allow_inf_nan=False)

    boot: str = Field("", max_length=64, description="New each time the sender starts")
    seq: int | None = Field(None, description="Rises with every reading")
    t_ms: float | None = Field(None, description="The sender's monotonic clock, from any origin")


class HeartRate(Stamped):
    """A reading. A bare number will do too. Never retained."""

    bpm: Bpm
    contact: bool | None = None
    rr: list[Annotated[int, Field(ge=0, le=65535)]] = Field(
        [], max_length=32, description="As the strap sent them"
    )
    battery: int | None = Field(None, ge=0, le=100)


class MachineData(Stamped):
    """What a machine has just sent. Leave out what it has not. Never retained."""

    kind: Kind
    power_w: float | None = None
    cadence_rpm: float | None = Field(None, description="Turns, strokes or strides a minute")
    speed_kmh: float | None = None
    incline_pct: float | None = None
    distance_m: float | None = Field(None, description="Its own counter, from any origin")
    hr_bpm: Bpm | None = None


_PAYLOAD: TypeAdapter[HeartRate | float] = TypeAdapter(HeartRate | Bpm)


def _heart_rate_in(payload: bytes) -> HeartRate | None:
    try:
        parsed = _PAYLOAD.validate_json(payload)
    except ValidationError:
        return None
    return parsed if isinstance(parsed, HeartRate) else HeartRate(bpm=parsed)


def has_a_pulse(payload: bytes) -> bool:
    """A strap in a bag may go on sending, with none."""
    message = _heart_rate_in(payload)
    return message is not None and message.bpm >= PLAUSIBLE_BPM[0]


class Freshness:
    """The clocks need not agree: a reading is late if it took longer than the quickest so far."""

    def __init__(self) -> None:
        self._boot: str | None = None
        self._retired: deque[str] = deque(maxlen=16)
        self._newest = self._newest_refused = _BEFORE_ALL
        self._quickest_s = math.inf
        self._accepted_s = 0.0
        self._refusing_since_s = math.inf

    def accepts(self, message: Stamped, now_s: float) -> bool:
        if message.seq is None and message.t_ms is None:
            return True
        place = (message.seq or 0, message.t_ms or 0)
        # A backlog comes in one burst. Refusals that go on mean that the sender's clock has jumped.
        stuck = now_s - self._refusing_since_s > RESYNC_S and place > self._newest_refused
        if stuck or (message.boot != self._boot and message.boot not in self._retired):
            self._begin(message.boot)
        quickest_s = self._quickest_s + CLOCK_DRIFT * (now_s - self._accepted_s)
        delay_s = 0 if message.t_ms is None else now_s - message.t_ms / 1000
        if message.boot != self._boot or place <= self._newest or delay_s > quickest_s + LATE_S:
            self._refusing_since_s = min(self._refusing_since_s, now_s)
            self._newest_refused = place
            return False
        self._newest = place
        self._accepted_s = now_s
        self._refusing_since_s = math.inf
        self._quickest_s = min(quickest_s, delay_s)
        return True

    def _begin(self, boot: str) -> None:
        if self._boot is not None and self._boot != boot:
            self._retired.append(self._boot)
        self._boot = boot
        self._newest = _BEFORE_ALL
        self._quickest_s = math.inf


class MqttSource(Source):
    """A strap whose readings come in on an `hr` topic."""

    kind = "mqtt"

    def __init__(self, topic: str, clock: Callable[[], float] = time.monotonic) -> None:
        super().__init__()
        self.topic = topic
        self.problem = f"Waiting for readings on {topic}."
        self._freshness = Freshness()
        self._clock = clock

    def receive(self, payload: bytes) -> None:
        message = _heart_rate_in(payload)
        if message and self._freshness.accepts(message, self._clock()):
            self.problem = None
            self.battery_percent = (
                self.battery_percent if message.battery is None else message.battery
            )
            self.on_reading(Reading(message.bpm, message.contact, None, tuple(message.rr)))


class MqttMachine(Machine):
    """It is only ever read: a load set through a broker could not be taken off when that failed."""

    def __init__(self, name: str, topic: str) -> None:
        super().__init__(name)
        self.topic = topic
        self.problem = f"Waiting for a machine on {topic}."
        self._freshness = Freshness()

    def receive(self, payload: bytes) -> None:
        try:
            message = MachineData.model_validate_json(payload)
        except ValidationError:
            return
        if self._freshness.accepts(message, time.monotonic()):
            self.problem = None
            values = message.model_dump(exclude={"kind", *Stamped.model_fields}, exclude_none=True)
            self.report(message.kind, values)
