"""The straps and machines that the set-up form offers: those in range, and those in use here."""

import asyncio
import time
from typing import Any

from coach.server.equipment.nearby import (
    MOST_LISTED,
    PULSE_SHOWN_S,
    WANTED_FOR_S,
    NearbyDevices,
    is_among,
)
from coach.server.people.participant import Participant
from coach.server.people.roster import Roster
from coach.system.text import printable
from devices.ant import Heard
from devices.scanner import NO_BLUETOOTH
from devices.source import ant_name, is_bluetooth, is_on_the_air, strap_key

Listed = dict[str, dict[str, Any]]  # by what an athlete file would call each


class DeviceChoices:
    """Listens with both radios for as long as somebody keeps asking."""

    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._nearby = NearbyDevices(roster.straps.scanner(), self._taken)
        self._on_ant: dict[str, tuple[float, int | None]] = {}  # when each was heard, and its pulse
        self._asked_at = 0.0
        self._listening: asyncio.Task[None] | None = None

    async def close(self) -> None:
        await self._nearby.close()
        if self._listening and self._listening.cancel():
            await asyncio.wait([self._listening])

    def listed(self) -> dict[str, Any]:
        taken = self._taken()
        straps = self._worn_straps() | self._ant_straps(taken)
        machines = {
            name: {"name": name, "kind": person.assignment.own.kind}
            for person in self._roster.participants.values()
            if person.assignment.own and (name := person.athlete.machine) and is_bluetooth(name)
        }
        for candidate in self._nearby.look():
            sighting = candidate.sighting
            if not is_among(sighting, taken):
                key = self._nearby.best_name(sighting)
                name = printable(sighting.name or sighting.address)
                if sighting.is_strap:
                    straps[key] = {"name": name, "bpm": candidate.pulse}
                if sighting.machine:
                    machines[key] = {"name": name, "kind": sighting.machine}
        lacks_bluetooth = (self._nearby.problem or "").startswith(NO_BLUETOOTH)
        has_a_stick = self._roster.straps.ant_stick.problem is None
        return {
            "straps": [{"strap": strap} | about for strap, about in straps.items()],
            "machines": [{"machine": machine} | about for machine, about in machines.items()],
            "problem": None if lacks_bluetooth and has_a_stick else self._nearby.problem,
            "has_no_radio": lacks_bluetooth and self._roster.straps.ant_stick.has_failed,
        }

    def _worn_straps(self) -> Listed:
        """In a gym they are no choice, and would bury those that are."""
        people = () if self._roster.books.is_large else dict.fromkeys(self._worn().values())
        return {
            strap: {"name": strap, "bpm": person.state.hr, "whose": person.wall_name}
            for person in people
            if (strap := person.athlete.strap)
        }

    def _ant_straps(self, taken: set[str]) -> Listed:
        now = self._asked_at = time.monotonic()
        if self._listening is None or self._listening.done():
            self._listening = asyncio.create_task(self._listen())
        free = [
            (name, bpm)
            for name, (heard_at, bpm) in self._on_ant.items()
            if now - heard_at < PULSE_SHOWN_S and name not in taken
        ]
        return {name: {"name": name, "bpm": bpm} for name, bpm in free[:MOST_LISTED]}

    async def _listen(self) -> None:
        def on_heard(heard: Heard) -> None:
            bpm = round(heard.reading.bpm) if heard.reading else None
            self._on_ant[ant_name(heard.number)] = (time.monotonic(), bpm)

        self._on_ant = {}
        async with self._roster.straps.ant_stick.listening(on_heard):
            while (left_s := self._asked_at + WANTED_FOR_S - time.monotonic()) > 0:
                await asyncio.sleep(left_s)

    def _taken(self) -> set[str]:
        roster = self._roster
        return {*self._worn(), *roster.straps.lent, *roster.books.wearers, *roster.machines.in_use}

    def _worn(self) -> dict[str, Participant]:
        """By the name and the address of each strap that somebody here has."""
        return {
            strap_key(name): person
            for person in self._roster.participants.values()
            if (strap := person.athlete.strap) and is_on_the_air(strap) and not person.strap_with
            for name in (strap, person.source.device or strap)
        }
