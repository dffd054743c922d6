"""A room's seconds: the clocks, the cues, and then whatever can wait for those.

Each part is done in slices, so that a reading at the ceiling is answered at any point.
"""

import asyncio
import time
from collections.abc import Callable

from coach.classes.controller import ClassController
from coach.server.people.participant import Participant
from coach.server.people.roster import Roster
from coach.server.shared import Shared
from coach.system.faults import FaultShield
from coach.system.ticker import SLICE_S, in_slices

CUE_SHARE = 0.003  # of a second, for each athlete
MOST_CUE_SHARE = 0.25


class Seconds:
    """Decides what has the processor when."""

    def __init__(
        self,
        shared: Shared,
        roster: Roster,
        controller: ClassController,
        class_second: Callable[[bool], None],
    ) -> None:
        """`class_second` comes between the clocks and the cues, and is told if a report is due."""
        self._shared = shared
        self._roster = roster
        self._controller = controller
        self._class_second = class_second
        self._shielded = FaultShield("the class")
        self._report_due = time.monotonic()
        self._is_reporting = False
        self._owes_a_second = False  # to the class, while people's own clocks are moved on
        self._owes_a_report = False
        self._has_ticked = asyncio.Event()
        self._stirred = asyncio.Event()
        self._all_are_told = asyncio.Event()
        self._all_are_told.set()

    @property
    def _everyone(self) -> list[Participant]:
        return list(self._roster.participants.values())

    async def tick(self) -> None:
        shared = self._shared
        everyone = self._everyone
        share = min(CUE_SHARE * len(everyone), MOST_CUE_SHARE)
        shared.clock_s += 1
        shared.ticked_at = time.monotonic()
        shared.cues_end_at = shared.ticked_at + share / shared.options.speed
        self._owes_a_second = True
        self._is_reporting = report = self._is_report_due()
        await _for_each(everyone, Participant.keep_time)
        self._finish_the_clocks()
        # Those who start by themselves start together, each with a plan.
        all_planned = all(p.engine.solves or p.engine.halt or p.summary for p in everyone)

        def announce(participant: Participant) -> None:
            if all_planned:
                participant.go_if_ready()
            participant.announce(due=report)

        # Whoever leaves a station is announced before whoever takes it.
        in_order = sorted(everyone, key=lambda p: not (p.state.now and p.state.now.station))
        await _for_each(in_order, announce)
        self._owes_a_report |= report
        self._has_ticked.set()
        await _for_each([p for p in everyone if p.is_to_be_summed_up], Participant.write_down)

    def catch_up(self) -> None:
        """Before a command, which must not find the room halfway through a second."""
        self._finish_the_clocks()
        for participant in self._everyone:
            if participant.is_to_be_summed_up:
                with participant.shielded():
                    participant.write_down()

    def stir(self) -> None:
        """Somebody may have to be told of a change."""
        self._stirred.set()

    async def has_a_moment(self) -> None:
        """Waits until the cues are out, and everybody has been told of any change."""
        await self._all_are_told.wait()
        await self._shared.between_cues()

    async def run(self) -> None:
        await asyncio.gather(self._keep_told(), self._keep_written())

    async def _keep_told(self) -> None:
        while True:
            await self._stirred.wait()
            self._stirred.clear()
            with self._shielded():
                while await self._tell_one():
                    self._all_are_told.clear()
            self._all_are_told.set()

    async def _tell_one(self) -> bool:
        await self._shared.between_cues()
        self._finish_the_clocks()
        return self._controller.tell_one()

    async def _keep_written(self) -> None:
        rest_s = SLICE_S / self._shared.options.speed  # or a guard stop queues behind many plans
        while True:
            await self._has_ticked.wait()
            self._has_ticked.clear()
            report = self._owes_a_report
            self._owes_a_report = False
            async for participant in in_slices(self._everyone, rest_s):
                await self.has_a_moment()
                if not participant.has_left:
                    with participant.shielded():
                        participant.write_down()
                        if report:
                            participant.report()

    def _finish_the_clocks(self) -> None:
        if not self._owes_a_second:
            return
        self._owes_a_second = False
        everyone = self._everyone
        for participant in everyone:
            with participant.shielded():
                participant.keep_time()
        with self._shielded():
            self._class_second(self._is_reporting)
        with self._shielded():
            self._roster.machines.share_out(everyone)
        if self._controller.class_session:
            self.stir()

    def _is_report_due(self) -> bool:
        """Once in each second of real time."""
        now = time.monotonic()
        if now < self._report_due - 0.5 / self._shared.options.speed:
            return False
        self._report_due = max(self._report_due + 1, now + 0.5)
        return True


async def _for_each(people: list[Participant], act: Callable[[Participant], None]) -> None:
    async for participant in in_slices(people):
        if not participant.has_left:
            with participant.shielded():
                act(participant)
