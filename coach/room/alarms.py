"""Halts and concerns, held up for the trainer until they have been seen."""

import itertools
import time

from coach.mqtt.class_message import Alarm
from coach.room.participant import Participant
from coach.safety.alerts import FOR_THE_TRAINER
from coach.session.sign import clock

_GRAVITY = [None, *FOR_THE_TRAINER]


class Alarms:
    def __init__(self) -> None:
        self.open: dict[str, Alarm] = {}  # by athlete
        self.raised: list[tuple[str, str]] = []  # in this class: the athlete, and a report's line
        self._causes: dict[str, str | None] = {}
        self._ids = itertools.count(time.time_ns() // 1_000_000)  # new across restarts too

    def notice(self, participant: Participant) -> bool:
        """Says whether the wall has to be told. An alarm has the real name, even a hidden one."""
        id, state = participant.athlete.id, participant.state
        cause = participant.engine.halt or state.concern
        # A halt that was left from another day keeps them out of the class, and is no emergency.
        before = self._causes.get(id, None if participant.under_way else cause)
        self._causes[id], alarm = cause, self.open.get(id)
        if cause and _GRAVITY.index(cause) > _GRAVITY.index(before):
            is_halt, advice = participant.engine.halt is not None, FOR_THE_TRAINER[cause]
            if is_halt or not (alarm and alarm.is_halt):
                name = participant.athlete.display_name
                self.open[id] = Alarm(
                    id=next(self._ids), athlete=id, name=name, is_halt=is_halt, advice=advice
                )
            seen = advice.partition(". ")[0]
            self.raised.append((id, f"{clock(state.elapsed_s)}, {participant.wall_name}: {seen}."))
        elif alarm and not cause and participant.under_way:
            self.open[id] = alarm.model_copy(update={"has_passed": True})
        return self.open.get(id) != alarm

    def acknowledge(self, ids: list[int] | None) -> None:
        self.open = {who: a for who, a in self.open.items() if ids is not None and a.id not in ids}

    def forget(self, athlete: str) -> None:
        self.open.pop(athlete, None)
        self.raised = [pair for pair in self.raised if pair[0] != athlete]
