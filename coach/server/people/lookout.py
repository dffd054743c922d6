"""Listening for the straps of members who are not checked in, with whichever radios they need."""

import asyncio
import logging
from collections.abc import Callable, Sequence

from coach.domain.members import Member
from coach.server.equipment.ant import SHORT_NUMBERS
from coach.server.equipment.straps import Straps
from coach.server.people.books import Books
from devices.ant import Heard
from devices.source import ant_name, is_ant, strap_key

log = logging.getLogger(__name__)

LOOK_EVERY_S = 1.0
SURVEY_S = 2.0


class Lookout:
    """Tells `on_heard` of those who name each strap that is on the air."""

    def __init__(
        self, books: Books, straps: Straps, on_heard: Callable[[list[Member]], None]
    ) -> None:
        self._books = books
        self._straps = straps
        self._on_heard = on_heard
        self._problems: dict[str, str | None] = {}  # by radio

    @property
    def problem(self) -> str | None:
        """Why some members cannot be heard."""
        return " ".join(filter(None, self._problems.values())) or None

    async def run(self) -> None:
        await asyncio.gather(self._by_ant(), self._by_bluetooth())

    async def _by_ant(self) -> None:
        stick = self._straps.ant_stick

        def hear(heard: Heard) -> None:
            if heard.reading:
                self._hear([ant_name(heard.number), ant_name(heard.number % SHORT_NUMBERS)])

        while not any(key.startswith("ant:") for key in self._books.wearers):
            await asyncio.sleep(LOOK_EVERY_S)
        async with stick.listening(hear):
            while True:
                await asyncio.sleep(LOOK_EVERY_S)
                self._report("ANT+", stick.problem if stick.has_failed else None)

    async def _by_bluetooth(self) -> None:
        adapters: set[str | None] = set()
        wearers = None
        async with asyncio.TaskGroup() as scans:
            while True:
                if wearers is not self._books.wearers:
                    wearers = self._books.wearers
                    wanted = {own[0].adapter for key, own in wearers.items() if not is_ant(key)}
                    for adapter in wanted - adapters:
                        scans.create_task(self._scan(adapter))
                    adapters |= wanted
                await asyncio.sleep(LOOK_EVERY_S)

    async def _scan(self, adapter: str | None) -> None:
        scanner = await asyncio.to_thread(self._straps.scanner, adapter)  # bleak is slow to load
        from devices.scanner import explain

        radio = adapter or "Bluetooth"
        while True:
            try:
                found = await scanner.survey(SURVEY_S, everything=True)
            except Exception as error:  # bleak's back ends raise many kinds
                self._report(radio, explain(error))
                await asyncio.sleep(SURVEY_S)
                continue
            self._report(radio, None)
            for sighting in found:
                self._hear([sighting.address, sighting.name])

    def _hear(self, names: Sequence[str | None]) -> None:
        """By the first of its names that anybody has. One that is lent is its borrower's."""
        keys = list(map(strap_key, names))
        known = (self._books.wearers.get(key) for key in keys)
        wearers = next(filter(None, known), None)
        if wearers and self._straps.lent.isdisjoint(keys):
            self._on_heard(wearers)

    def _report(self, radio: str, problem: str | None) -> None:
        if problem != self._problems.get(radio):
            log.warning("%s", problem or f"{radio} is working again.")
        self._problems[radio] = problem
