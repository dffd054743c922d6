"""One clock for all of a daemon's athletes."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Callable, Iterator

from coach.classes.controller import ClassController
from coach.classes.wall import Wall
from coach.mqtt import topics
from coach.mqtt.messages import Command
from coach.server.jobs import done, refused
from coach.server.people.participant import Participant
from coach.server.people.roster import Roster
from coach.server.shared import Shared
from coach.session.state import Answer
from devices.quality import STALEST_S

log = logging.getLogger(__name__)

CUE_SHARE = 0.003  # of a second, for each athlete
MOST_CUE_SHARE = 0.3
LONGEST_BREAK_S = 120  # enough for every reading to be stale; more would change nothing


class Room:
    def __init__(self, shared: Shared, roster: Roster) -> None:
        self.done = asyncio.Event()  # every session that began has ended
        self._shared = shared
        self._roster = roster
        self._report_due = time.monotonic()
        self._faulted = False
        self._stirred = asyncio.Event()
        self.controller = ClassController(shared, roster.participants)
        self.wall = Wall(shared, roster, self.controller)
        self.on_results: Callable[[], None] = lambda: None

    @property
    def everyone(self) -> list[Participant]:
        return list(self._roster.participants.values())

    @property
    def cues_need_s(self) -> float:
        """For how much longer this second's cues should have the processor to themselves."""
        share = min(CUE_SHARE * len(self._roster.participants), MOST_CUE_SHARE)
        return max(
            self._shared.ticked_at + share / self._shared.options.speed - time.monotonic(), 0
        )

    def second(self) -> None:
        self._shared.clock_s += 1
        self._shared.ticked_at = time.monotonic()
        everyone = self.everyone
        report = self._is_report_due()
        for participant in everyone:
            with participant.shielded():
                participant.second()
        with self._shielded():
            self.controller.second()
            self.wall.second(due=report)
        with self._shielded():
            self._roster.machines.share_out(everyone)
        if self.controller.class_session:
            self._stirred.set()
        # Those who start by themselves start together, each with a plan.
        all_planned = all(p.engine.solves or p.engine.halt or p.summary for p in everyone)
        # Whoever leaves a station is announced before whoever takes it.
        for participant in sorted(
            everyone, key=lambda p: bool(p.state.now and p.state.now.station), reverse=True
        ):
            with participant.shielded():
                if all_planned:
                    participant.go_if_ready()
                participant.flush(due=report)
        for participant in everyone if report else ():
            with participant.shielded():
                participant.report()
        with self._shielded():
            if self.wall.after_second():
                self.on_results()
        if any(p.summary for p in everyone) and not any(p.under_way for p in everyone):
            self.done.set()

    def wake(self, slept_s: float) -> None:
        lost_s = min(max(round(slept_s * self._shared.options.speed), STALEST_S), LONGEST_BREAK_S)
        self._shared.clock_s += lost_s
        self.controller.wake()
        for participant in self.everyone:
            with participant.shielded():
                participant.wake(lost_s)
                participant.flush()

    async def open(self) -> None:
        await asyncio.to_thread(self.wall.catch_up)
        await self._roster.open()
        # Before the class's message goes out, or a command sent in answer to it would be lost.
        self._shared.mqtt.subscribe(topics.daemon(self._shared.options.daemon_id, "command"))
        self.wall.go_on()

    async def keep_told(self) -> None:
        """Between the ticks, and one person at a time."""
        while True:
            await self._stirred.wait()
            self._stirred.clear()
            with self._shielded():
                await asyncio.sleep(self.cues_need_s)
                if self.controller.tell_one():
                    self._stirred.set()

    def sign_off(self) -> None:
        """The daemon is closing. A class under way stays open, for the next one to resume."""
        self.controller.wake()
        self.wall.update()

    def command_all(self, command: Command) -> Answer:
        """The trainer's word. Raises InputError."""
        wall = self.wall
        match command.command:
            case "acknowledge":
                wall.alarms.acknowledge(command.alarms)
                answer: Answer = done("Noted")
            case "report" if wall.has_report:
                return done("Here it is", html=wall.results.report(wall.alarms.raised))
            case "report":
                return refused("No class has finished")
            case "choose":
                answer = self.controller.choose(command)
                wall.shows_results &= not answer.accepted
            case name:
                answer = self.controller.command(name, heard_only=command.heard_only)
        wall.update()
        self._stirred.set()
        return answer

    @contextlib.contextmanager
    def _shielded(self) -> Iterator[None]:
        """Each person's cues and guard go on, whatever happens to the class's."""
        try:
            yield
        except Exception:
            if not self._faulted:
                log.exception("A fault in the class. Please report it.")
            self._faulted = True

    def _is_report_due(self) -> bool:
        now = time.monotonic()
        speed = self._shared.options.speed
        if now < self._report_due - 0.5 / speed:
            return False
        self._report_due = max(self._report_due + 1, now + 0.5)
        return True
