"""One clock for all of a daemon's athletes."""

import asyncio
import time

from coach.room.participant import Participant
from coach.room.roster import Roster
from coach.room.shared import Shared
from coach.session.state import Answer
from devices.quality import STALEST_S

LONGEST_BREAK_S = 120  # enough for every reading to be stale; more would change nothing


class Room:
    def __init__(self, shared: Shared, roster: Roster) -> None:
        self.done = asyncio.Event()  # every session that began has ended
        self._shared = shared
        self._roster = roster
        self._report_due = time.monotonic()

    @property
    def everyone(self) -> list[Participant]:
        return list(self._roster.participants.values())

    def second(self) -> None:
        self._shared.clock_s += 1
        self._shared.ticked_at = time.monotonic()
        everyone, report = self.everyone, self._is_report_due()
        for participant in everyone:
            with participant.shielded():
                participant.second()
        # Those who start by themselves start together, each with a plan.
        all_planned = all(p.engine.solves or p.engine.halt or p.summary for p in everyone)
        # Whoever leaves a station is announced before whoever takes it.
        for participant in sorted(
            everyone, key=lambda p: bool(p.state.now and p.state.now.station), reverse=True
        ):
            with participant.shielded():
                if all_planned:
                    participant.go_if_ready()
                participant.report() if report else participant.flush()
        if any(p.summary for p in everyone) and not any(p.under_way for p in everyone):
            self.done.set()

    def wake(self, slept_s: float) -> None:
        lost_s = min(max(round(slept_s * self._shared.options.speed), STALEST_S), LONGEST_BREAK_S)
        self._shared.clock_s += lost_s
        for participant in self.everyone:
            with participant.shielded():
                participant.wake(lost_s)
                participant.flush()

    def command_all(self, name: str) -> Answer:
        """The trainer's word. `start` is for those who are waiting, or else for a new class."""
        everyone = self.everyone
        if name == "confirm" and len(everyone) > 1:
            return Answer(accepted=False, reason="Each person confirms on their own screen")
        if name == "start" and any(p.under_way or p.is_ready for p in everyone):
            everyone = [p for p in everyone if p.engine.phase != "finished"]
        answers = []
        for participant in everyone:
            with participant.shielded():
                answers.append(participant.command(name))
        nobody = Answer(accepted=False, reason="Nobody is here")
        return max(answers, key=lambda answer: answer.accepted, default=nobody)

    def _is_report_due(self) -> bool:
        now, speed = time.monotonic(), self._shared.options.speed
        if now < self._report_due - 0.5 / speed:
            return False
        self._report_due = max(self._report_due + 1, now + 0.5)
        return True
