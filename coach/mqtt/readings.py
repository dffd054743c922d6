"""Readings that come over MQTT, and dropping those that come late, twice or out of order."""

import math
import time
from collections import deque
from collections.abc import Callable
from typing import Annotated

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from coach.session.state import Message
from devices.gatt import Reading
from devices.source import Source

LATE_S = 2.0
CLOCK_DRIFT = 0.001  # seconds a second; far more than two quartz clocks part by
RESYNC_S = 20.0

Bpm = Annotated[float, Field(ge=0, le=65535, allow_inf_nan=False, strict=True)]


class HeartRate(Message):
    """A reading. A bare number will do too. Never retained."""

    model_config = ConfigDict(allow_inf_nan=False)

    bpm: Bpm
    contact: bool | None = None
    rr: list[Annotated[int, Field(ge=0, le=65535)]] = Field(
        [], max_length=32, description="As the strap sent them"
    )
    battery: int | None = Field(None, ge=0, le=100)
    boot: str = Field("", max_length=64, description="New each time the sender starts")
    seq: int | None = Field(None, description="Rises with every reading")
    t_ms: float | None = Field(None, description="The sender's monotonic clock, from any origin")


_PAYLOAD: TypeAdapter[HeartRate | float] = TypeAdapter(HeartRate | Bpm)


class Freshness:
    """The clocks need not agree: a reading is late if it took longer than the quickest so far."""

    def __init__(self) -> None:
        self._boot: str | None = None
        self._retired: deque[str] = deque(maxlen=16)
        self._seq, self._t_ms = -math.inf, -math.inf
        self._quickest_s, self._accepted_s = math.inf, 0.0
        self._refusing_since_s: float | None = None

    def accepts(self, message: HeartRate, now_s: float) -> bool:
        # A backlog comes in one burst. Refusals that go on mean that the sender's clock has jumped.
        since_s = self._refusing_since_s
        stuck = since_s is not None and now_s - since_s > RESYNC_S and self._is_advancing(message)
        if stuck or (message.boot != self._boot and message.boot not in self._retired):
            self._begin(message.boot)
        quickest_s = self._quickest_s + CLOCK_DRIFT * (now_s - self._accepted_s)
        delay_s = -math.inf if message.t_ms is None else now_s - message.t_ms / 1000
        in_order = (message.seq is None or message.seq > self._seq) and (
            message.t_ms is None or message.t_ms >= self._t_ms
        )
        if message.boot != self._boot or not in_order or delay_s > quickest_s + LATE_S:
            self._refusing_since_s = now_s if since_s is None else since_s
            self._refused = message
            return False
        self._refusing_since_s = None
        self._seq = self._seq if message.seq is None else message.seq
        if message.t_ms is not None:
            self._t_ms, self._accepted_s = message.t_ms, now_s
            self._quickest_s = min(quickest_s, delay_s)
        return True

    def _is_advancing(self, message: HeartRate) -> bool:
        before = self._refused
        return (message.seq or 0, message.t_ms or 0) > (before.seq or 0, before.t_ms or 0)

    def _begin(self, boot: str) -> None:
        if self._boot and self._boot != boot:
            self._retired.append(self._boot)
        self._boot, self._seq, self._t_ms, self._quickest_s = boot, -math.inf, -math.inf, math.inf


class MqttSource(Source):
    kind = "mqtt"

    def __init__(self, topic: str, clock: Callable[[], float] = time.monotonic) -> None:
        super().__init__()
        self.problem = f"Waiting for readings on {topic}."
        self._freshness = Freshness()
        self._clock = clock

    def receive(self, payload: bytes) -> None:
        try:
            parsed = _PAYLOAD.validate_json(payload)
        except ValidationError:
            return
        message = parsed if isinstance(parsed, HeartRate) else HeartRate(bpm=parsed)
        if self._freshness.accepts(message, self._clock()):
            self.problem = None
            self.battery_percent = (
                self.battery_percent if message.battery is None else message.battery
            )
            self.on_reading(Reading(message.bpm, message.contact, None, tuple(message.rr)))
