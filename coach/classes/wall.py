"""What the screen on the wall shows of a whole room."""

from collections import defaultdict
from typing import NamedTuple

from coach.classes.alarms import Alarms
from coach.classes.attendee import Attendee
from coach.classes.controller import ClassController
from coach.classes.message import Choice, ClassMessage, Clock, Interval, LeftOut, Place
from coach.classes.results import Results
from coach.classes.session import ClassSession
from coach.domain.timetable import Slot, index_at
from coach.session.state import Phase


class Door(NamedTuple):
    """What there is to say of those who are not in the room."""

    turned_away: list[LeftOut]
    absent: int
    problem: str | None


class Wall:
    """Follows a class from its first start to its results, and makes the `class` message."""

    def __init__(self, controller: ClassController) -> None:
        self.alarms = Alarms(lambda alarm: self.results.alarms.append(alarm))
        self.results = Results.from_now(together=False)  # since the room was last at rest
        self.last_class: Results | None = None
        self.is_class_on = False  # somebody has started, and not everybody has finished
        self.shows_results = False
        self._controller = controller
        self._workouts = list(map(Choice.of, controller.choice.workouts))

    @property
    def has_report(self) -> bool:
        """One person's workout takes nothing from the class before it."""
        return self.last_class is not None and not (self.is_class_on and self.results.is_a_class)

    @property
    def is_ending(self) -> bool:
        """Whether the last results are still to be collected."""
        return self.is_class_on and not self._controller.is_busy

    def notice(self, attendee: Attendee) -> bool:
        """Their cue has changed. Says whether an alarm has changed with it."""
        if attendee.under_way and not self.is_class_on:
            self.is_class_on = True
            self.results = Results.from_now(together=attendee.selection.together)
        if attendee.under_way:
            self.results.starters.add(attendee.athlete.id)
        return self.alarms.notice(attendee)

    def add_result(self, attendee: Attendee) -> None:
        self.results.add(attendee)

    def end(self) -> Results | None:
        """Gives the results, if it was a class."""
        self.is_class_on = False
        if not self.results.is_a_class:
            return None
        self.shows_results = bool(self.results.by_athlete)
        if not self.shows_results:
            return None
        self.last_class = self.results
        return self.results

    def keep_to(self, attendee: Attendee) -> None:
        """To what they hide now."""
        for results in filter(None, (self.results, self.last_class)):
            results.keep_to(attendee)

    def forget(self, athlete: str) -> None:
        self.alarms.forget(athlete)
        for results in filter(None, (self.results, self.last_class)):
            results.forget(athlete)

    def message(self, straps: dict[str, str | None], door: Door) -> ClassMessage:
        """`straps` are the gym's, each with who has it."""
        controller = self._controller
        class_session = controller.class_session
        common = controller.choice.for_everybody
        phase = self._phase
        shows_results = phase == "finished" and self.shows_results
        return ClassMessage(
            phase=phase,
            together=class_session is not None,
            workout=common.workout if common else None,
            minutes=controller.choice.or_usual.minutes,
            workouts=self._workouts,
            clock=_clock(class_session) if class_session else None,
            left_out=[*controller.left_out(), *door.turned_away],
            alarms=list(self.alarms.open.values()),
            results=self.last_class.placed() if shows_results and self.last_class else [],
            has_report=self.has_report,
            straps=straps,
            absent=door.absent,
            problem=door.problem,
        )

    @property
    def _phase(self) -> Phase:
        class_session = self._controller.class_session
        if class_session and class_session.phase != "waiting":
            return class_session.phase
        if self._controller.is_busy:
            phases = {each.engine.phase for each in self._controller.attendees.values()}
            return "running" if "running" in phases else "paused"
        return "finished" if self.shows_results else "waiting"


def _clock(class_session: ClassSession) -> Clock:
    slots = class_session.clock.timetable
    now_s = class_session.clock.elapsed_s
    index = index_at(slots, now_s)
    slot = slots[index]
    later = slots[index + 1 :]
    change_s = next((each.start_s for each in later if each.turn > slot.turn), None)
    is_over = slot.role == "cooldown" and slot.shape is None  # it is done on the floor
    return Clock(
        elapsed_s=now_s,
        total_s=class_session.clock.total_s,
        remaining_s=slot.end_s - now_s,
        now=_interval(slot),
        next=_interval(later[0]) if later else None,
        places=[] if is_over else _places(class_session, slot.turn),
        is_moving=slot.role == "recovery" and slots[index - 1].turn < slot.turn,
        next_places=_places(class_session, slot.turn + 1),
        next_turn_in_s=None if change_s is None else change_s - now_s,
        notches=class_session.notches,
    )


def _interval(slot: Slot) -> Interval:
    counts = {"round": slot.round or None, "rounds": slot.rounds or None}
    return Interval(role=slot.role, duration_s=slot.duration_s, **counts)


def _places(class_session: ClassSession, turn: int) -> list[Place]:
    """The smallest group first."""
    by_exercise = defaultdict(list)
    catalogue = class_session.clock.workout.catalogue
    for id, member in class_session.members.items():
        name = member.attendance.turns.get(turn)
        if name:
            by_exercise[name].append(id)
    return [
        Place(
            exercise=name,
            label=catalogue[name].label,
            station=catalogue[name].station,
            athletes=ids,
        )
        for name, ids in sorted(by_exercise.items(), key=lambda pair: (len(pair[1]), pair[0]))
    ]
