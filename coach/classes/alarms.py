"""Halts and concerns, held up for the trainer until they have been seen."""

import itertools
import time
from collections.abc import Callable

from coach.classes.attendee import Attendee
from coach.classes.message import Alarm
from coach.classes.stored import OpenAlarm, RaisedAlarm, StoredAlarms
from coach.session.wording import FOR_THE_TRAINER, TrainerAdvice

_GRAVITY = (None, "too_low", "dropped", "not_recovering", "racing")  # the least grave first


class Alarms:
    """The alarms of one room that the trainer has yet to see."""

    def __init__(self, on_raised: Callable[[RaisedAlarm], None]) -> None:
        self.open: dict[str, Alarm] = {}  # by athlete
        self._on_raised = on_raised
        self._causes: dict[str, str | None] = {}
        self._ids = itertools.count(time.time_ns() // 1_000_000)  # new across restarts too

    def notice(self, attendee: Attendee) -> bool:
        """Says whether the wall has to be told. An alarm has the real name, even a hidden one."""
        id = attendee.athlete.id
        cause = attendee.engine.halt or attendee.state.concern
        # A halt that was left from another day keeps them out of the class, and is no emergency.
        before = self._causes.get(id, None if attendee.under_way else cause)
        self._causes[id] = cause
        alarm = self.open.get(id)
        if cause and _GRAVITY.index(cause) > _GRAVITY.index(before):
            self._raise(attendee, FOR_THE_TRAINER[cause])
        elif alarm and not cause and (attendee.under_way or alarm.is_halt):
            self.open[id] = alarm.model_copy(update={"has_passed": True})
        return self.open.get(id) != alarm

    def acknowledge(self, ids: list[int] | None) -> None:
        self.open = {who: a for who, a in self.open.items() if ids is not None and a.id not in ids}

    def forget(self, athlete: str) -> None:
        self.open.pop(athlete, None)
        self._causes.pop(athlete, None)

    def stored(self, raised: list[RaisedAlarm]) -> StoredAlarms:
        return StoredAlarms(
            open=[OpenAlarm(**alarm.model_dump()) for alarm in self.open.values()],
            raised=[each.model_copy() for each in raised],
            causes={id: cause for id, cause in self._causes.items() if cause},
        )

    def restore(self, stored: StoredAlarms) -> None:
        self.open = {alarm.athlete: Alarm(**alarm.model_dump()) for alarm in stored.open}
        self._causes = dict(stored.causes)

    def _raise(self, attendee: Attendee, advice: TrainerAdvice) -> None:
        id = attendee.athlete.id
        is_halt = attendee.engine.halt is not None
        earlier = self.open.get(id)
        if is_halt or not (earlier and earlier.is_halt and not earlier.has_passed):
            name = attendee.numbered_name
            self.open[id] = Alarm(
                id=next(self._ids),
                athlete=id,
                name=name,
                is_halt=is_halt,
                advice=f"{advice.seen}. {advice.to_do}",
            )
        self._on_raised(
            RaisedAlarm(
                athlete=id,
                name=attendee.wall_name,
                elapsed_s=attendee.state.elapsed_s,
                seen=advice.seen,
            )
        )
