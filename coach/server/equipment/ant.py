"""ANT+ straps: the one stick that hears them all, and a source for each."""

import asyncio
import contextlib
import importlib.util
import json
import math
import time
from collections.abc import AsyncIterator, Callable
from typing import Any

from coach.system import children
from coach.system.errors import InputError
from coach.system.faults import FaultShield
from coach.system.stopping import in_background
from devices.ant import Heard
from devices.gatt import Reading
from devices.source import ANT, Source, ant_name, ant_number

AGAIN_AFTER_S = 1.0
OPENS_WITHIN_S = 15.0
GONE_S = 5.0
SHORT_NUMBERS = 2**16  # many watches show only these bits of a strap's number

NOT_INSTALLED = "ANT+ needs openant. Install it with: pip install 'openant>=1.3,<2'"
OPENING = "Opening the ANT+ stick."
ENDED = "The ANT+ stick stopped. Trying again."

Listener = Callable[[Heard], None]


def has_openant() -> bool:
    return importlib.util.find_spec("openant") is not None


class AntStick:
    """Keeps the stick's process running while anybody listens, and starts it again if it ends."""

    def __init__(self) -> None:
        self.problem: str | None = OPENING
        self._listeners: dict[int | None, list[Listener]] = {}  # by strap, or None for every one
        self._running = contextlib.AsyncExitStack()
        self._switching = asyncio.Lock()
        self._shield = FaultShield("a reading from the ANT+ stick")

    @property
    def has_failed(self) -> bool:
        return self.problem not in (None, OPENING)

    @contextlib.asynccontextmanager
    async def listening(self, listener: Listener, number: int | None = None) -> AsyncIterator[None]:
        async with self._switching:
            if not self._listeners:
                await self._running.enter_async_context(in_background(self._run()))
            self._listeners.setdefault(number, []).append(listener)
        try:
            yield
        finally:
            async with self._switching:
                self._listeners[number].remove(listener)
                if not self._listeners[number]:
                    del self._listeners[number]
                if not self._listeners:
                    await self._running.aclose()

    async def survey(self, seconds: float) -> list[Heard]:
        """The latest from each strap, for so long after the stick has opened."""
        found: dict[int, Heard] = {}
        async with self.listening(lambda heard: found.update({heard.number: heard})):
            opens_by = time.monotonic() + OPENS_WITHIN_S
            while self.problem == OPENING and time.monotonic() < opens_by:
                await asyncio.sleep(0.05)
            await asyncio.sleep(0 if self.problem else seconds)
        return sorted(found.values(), key=lambda heard: heard.number)

    async def _run(self) -> None:
        self.problem = OPENING if has_openant() else NOT_INSTALLED
        while self.problem != NOT_INSTALLED:
            process = await children.spawn("coach.server.equipment.ant_process")
            try:
                assert process.stdout
                async for line in process.stdout:
                    with self._shield():
                        self._take_in(json.loads(line))
            finally:
                await children.end(process)
            self.problem = self.problem if self.has_failed else ENDED
            await asyncio.sleep(AGAIN_AFTER_S)

    def _take_in(self, news: dict[str, Any]) -> None:
        if "problem" in news:
            self.problem = news["problem"]
            return
        pulse = news["pulse"]
        reading = Reading(pulse[0], rr_ticks=tuple(pulse[1])) if pulse else None
        heard = Heard(news["number"], reading, news["battery"])
        listeners = self._listeners
        wearers = listeners.get(heard.number) or listeners.get(heard.number % SHORT_NUMBERS, [])
        for listener in (*wearers, *listeners.get(None, ())):
            listener(heard)


class AntSource(Source):
    """The readings of one ANT+ strap. Named by its short number, it keeps to the first it hears."""

    kind = ANT

    def __init__(self, name: str, stick: AntStick) -> None:
        """Raises InputError."""
        super().__init__()
        number = ant_number(name)
        if number is None:
            raise InputError(
                f"{name}: write an ANT+ strap as ant:12345, with its number from `coach scan`."
            )
        self.problem = OPENING
        self._number = number
        self._stick = stick
        self._heard_at = -math.inf
        self._beat_at = -math.inf

    async def run(self) -> None:
        async with self._stick.listening(self._hear, self._number):
            while True:
                self.problem = self._what_is_wrong()
                await asyncio.sleep(1)

    def _what_is_wrong(self) -> str | None:
        now = time.monotonic()
        name = ant_name(self._number)
        if now - self._heard_at > GONE_S:
            return self._stick.problem or f"{name} is not heard. Wear it, with wet electrodes."
        if now - self._beat_at > GONE_S:
            return f"{name} finds no heartbeat. Wet its electrodes, and tighten it."
        return None

    def _hear(self, heard: Heard) -> None:
        now = time.monotonic()
        name = ant_name(heard.number)
        is_free = heard.number == self._number or now - self._heard_at > GONE_S
        if self.device not in (None, name) and (self.keeps_device or not is_free):
            return
        self.device = name
        self.battery_percent = heard.battery_percent
        self._heard_at = now
        if heard.reading:
            self._beat_at = now
            self.problem = None
            self.on_reading(heard.reading)
