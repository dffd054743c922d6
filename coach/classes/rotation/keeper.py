"""Keeps a rotation for whoever is there, through arrivals, departures and late solves."""

from collections.abc import Mapping
from dataclasses import replace

from coach.classes.member import Member
from coach.classes.rotation.request import Entrant, Rotation, RotationRequest, breaches
from coach.classes.workout.kind import ClassWorkout
from coach.domain.timetable import entry_s, slot_at

RETRY_S = 10


class RotationKeeper:
    """Asks for a rotation whenever the room changes, and gives each member their turns.

    `turn` is the class's present one, or None before it starts. It and the next one stand.
    """

    def __init__(self, counts: Mapping[str, int] | None) -> None:
        self.is_answered = False  # for those who are there now
        self._counts = counts
        self._present: dict[str, Member] = {}
        self._turn: int | None = None
        self._now: object = None
        self._asked: object = None
        self._wait_s = 0

    @property
    def is_wanted(self) -> bool:
        return bool(self._present) and self._asked != self._now and not self._wait_s

    def second(self) -> None:
        self._wait_s = max(self._wait_s - 1, 0)

    def keep_to(self, everyone: Mapping[str, Member], present: set[str], turn: int | None) -> None:
        """Whoever is not present, or has swapped an exercise, gives up that place at once."""
        self._present = {id: everyone[id] for id in sorted(present)}
        self._turn = turn
        allowed = {id: member.engine.allowed for id, member in self._present.items()}
        now = (allowed, turn)
        if now == self._now:
            return
        self._now = now
        self.is_answered = False
        for id, member in everyone.items():
            turns = member.attendance.turns.items()
            member.attendance.turns = {t: name for t, name in turns if name in allowed.get(id, ())}

    def take_request(self, workout: ClassWorkout) -> RotationRequest:
        self._asked = self._now
        entrants = tuple(self._entrant(member, workout) for member in self._present.values())
        day = next(iter(self._present.values())).engine.inputs.day
        return RotationRequest(workout, self._counts, entrants, day)

    def deliver(self, request: RotationRequest, rotation: Rotation | None) -> None:
        """With None, the solver failed: those who have no place do floor work meanwhile."""
        if rotation is None:
            self._asked = None
            self._wait_s = RETRY_S
            self.is_answered = True
            return
        entrants = tuple(self._entrant(each, request.workout) for each in self._present.values())
        if any(breaches(replace(request, entrants=entrants), rotation)):
            self._asked = None  # something was shown, or ruled out, meanwhile
            return
        self.is_answered = self._asked == self._now
        for id, member in self._present.items():
            member.attendance.turns = dict(rotation.get(id, {}))

    def _entrant(self, member: Member, workout: ClassWorkout) -> Entrant:
        engine = member.engine
        attendance = member.attendance
        turn = self._turn
        if turn is None:
            return Entrant(engine.inputs.athlete, engine.allowed, engine.limit)
        joins = slot_at(workout.slots, entry_s(workout.slots, attendance.ready_s)).turn
        kept = tuple((t, name) for t, name in attendance.turns.items() if turn <= t <= turn + 1)
        done = tuple(name for t, name in attendance.done.items() if t < turn)
        first = max(turn, joins)
        return Entrant(engine.inputs.athlete, engine.allowed, engine.limit, first, kept, done)
