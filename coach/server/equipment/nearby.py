"""The machines in range, and the straps with their pulses, while somebody looks at the list."""

import asyncio
import contextlib
import math
import re
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from coach.system.stopping import in_background
from devices.bluetooth import BluetoothSource
from devices.gatt import Reading
from devices.link import CROWDED_ADAPTER
from devices.scanner import Scanner, Sighting, explain
from devices.source import is_bluetooth, strap_key

SURVEY_S = 1.0
WANTED_FOR_S = 5.0  # after the last look; then every strap is let go
GONE_S = 15.0
PULSE_SHOWN_S = 5.0
TURN_S = 25.0  # some straps take 20 s to find the beat
MOST_LISTED = 30
BELIEVABLE_BPM = range(25, 251)


@dataclass
class Candidate:
    """A device in range, with its pulse if it is being listened to."""

    sighting: Sighting
    seen_at: float
    bpm: int | None = None
    heard_at: float = -math.inf
    turn_at: float = -math.inf  # when it was last listened to
    listening: contextlib.AsyncExitStack | None = field(default=None, repr=False)

    @property
    def pulse(self) -> int | None:
        """The last one stands while it waits for another turn."""
        shown_s = PULSE_SHOWN_S if self.listening else 2 * TURN_S
        return self.bpm if time.monotonic() - self.heard_at < shown_s else None

    def hear(self, reading: Reading) -> None:
        self.seen_at = time.monotonic()  # a connected strap does not advertise
        if round(reading.bpm) in BELIEVABLE_BPM:
            self.bpm = round(reading.bpm)
            self.heard_at = self.seen_at


class NearbyDevices:
    """Lists the devices in range for set-up, listening to a few straps at a time."""

    def __init__(self, scanner: Scanner, taken: Callable[[], Collection[str]]) -> None:
        """`taken` gives the keys of the names and addresses that are never to be connected to."""
        self.problem: str | None = None
        self._scanner = scanner
        self._taken = taken
        self._candidates: dict[str, Candidate] = {}
        self._wanted_until = -math.inf
        self._task: asyncio.Task[None] | None = None

    def look(self) -> list[Candidate]:
        """In the order of their finding, so that the list holds still under a finger."""
        self._wanted_until = time.monotonic() + WANTED_FOR_S
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._watch())
        return list(self._candidates.values())

    def best_name(self, sighting: Sighting) -> str:
        """A name outlasts a new battery, but only one with a serial number is the strap's own."""
        name = (sighting.name or "").strip()
        twins = sum(c.sighting.name == sighting.name for c in self._candidates.values())
        has_serial = re.search(r"(?=[0-9A-F]*\d)[0-9A-F]{4}", name)
        return name if has_serial and twins == 1 and is_bluetooth(name) else sighting.address

    async def close(self) -> None:
        self._wanted_until = -math.inf
        if self._task and self._task.cancel():
            await asyncio.wait([self._task])

    async def _watch(self) -> None:
        try:
            while time.monotonic() < self._wanted_until:
                await self._survey()
                await self._take_turns()
        finally:
            gone = self._candidates
            self._candidates = {}
            await asyncio.gather(*map(_let_go, gone.values()))

    async def _survey(self) -> None:
        try:
            found = await self._scanner.survey(SURVEY_S)
            self.problem = None
        except Exception as error:  # bleak's back ends raise many kinds
            found = []
            self.problem = explain(error)
            await asyncio.sleep(SURVEY_S)
        now = time.monotonic()
        for sighting in found:
            known = self._candidates.get(sighting.address)
            if known:
                known.seen_at = now
                if sighting.rssi_dbm is not None or known.listening is None:
                    known.sighting = sighting
            elif len(self._candidates) < MOST_LISTED:
                self._candidates[sighting.address] = Candidate(sighting, now)
        for address, candidate in list(self._candidates.items()):
            if now - candidate.seen_at > GONE_S:
                await _let_go(self._candidates.pop(address))

    async def _take_turns(self) -> None:
        """An adapter holds only a few links, and those who are training come first."""
        now = time.monotonic()
        taken = self._taken()
        # One that another program here is connected to would lose its link with ours.
        on_air = [c for c in self._candidates.values() if c.sighting.rssi_dbm is not None]
        free = [c for c in on_air if c.sighting.is_strap and not is_among(c.sighting, taken)]
        others = self._scanner.connected - {c.sighting.address for c in free}

        def claim(candidate: Candidate) -> tuple[bool, float, int]:
            has_turn = candidate.listening is not None and now - candidate.turn_at < TURN_S
            return not has_turn, candidate.turn_at, -(candidate.sighting.rssi_dbm or 0)

        chosen = sorted(free, key=claim)[: max(CROWDED_ADAPTER - len(others), 0)]
        for candidate in list(self._candidates.values()):
            if candidate not in chosen:
                await _let_go(candidate)
        for candidate in chosen:
            if candidate.listening is None:
                source = BluetoothSource(candidate.sighting.address, self._scanner)
                source.on_reading = candidate.hear
                candidate.turn_at = now
                candidate.listening = contextlib.AsyncExitStack()
                await candidate.listening.enter_async_context(in_background(source.run()))


def is_among(sighting: Sighting, straps: Collection[str]) -> bool:
    return any(strap_key(name) in straps for name in (sighting.address, sighting.name))


async def _let_go(candidate: Candidate) -> None:
    listening = candidate.listening
    candidate.listening = None
    if listening:
        await listening.aclose()
