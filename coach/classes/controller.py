"""The trainer's side of a room: one choice for everybody, and their commands for all."""

from collections import deque
from collections.abc import Mapping
from typing import Any

from coach.classes.attendee import Attendee
from coach.classes.choice import ClassChoice, RoomChoice
from coach.classes.message import LeftOut
from coach.classes.session import NOBODY_HEARD, ClassSession, ClassSnapshot
from coach.classes.workout.kind import for_a_class
from coach.session.answer import Answer, done, refused
from coach.system.errors import InputError

LATECOMERS_S = 15  # how long a class that starts itself waits for more straps
MOST_NAMED = 12
# Each needs a new plan at once, so for a whole room together they would hold up its guard stops.
REPLANS = ("easier", "harder", "skip", "swap")
TOLD_AT_ONCE = 4
UNHEARD = "no heart rate is heard"
HALTED = "has to confirm that they feel well"
UNSUITED = "none of its exercises is left for them"
TOO_LATE = "the class is nearly over"


class ClassController:
    """Carries out what the trainer asks: on the class's one clock, or for each person in turn."""

    def __init__(
        self,
        attendees: Mapping[str, Attendee],
        choice: RoomChoice,
        stations: Mapping[str, int] | None,
        *,
        starts_itself: bool,
    ) -> None:
        self.attendees = attendees
        self.choice = choice
        self.class_session: ClassSession | None = None  # with None, each has a clock of their own
        self._stations = stations
        self._starts_itself = starts_itself
        self._goes_by_itself = starts_itself  # until somebody gives a command
        self._waited_s = 0
        self._owed: deque[tuple[Attendee, str]] = deque()  # commands that are not yet passed on

    @property
    def is_busy(self) -> bool:
        return any(attendee.under_way for attendee in self.attendees.values())

    @property
    def is_on_the_clock(self) -> bool:
        return self.class_session is not None and self.class_session.under_way

    def prepare(self, chosen: ClassChoice) -> None:
        """For the next class. Raises InputError."""
        workout = self.choice.workout_of(chosen)
        if chosen.together:
            self.class_session = ClassSession(for_a_class(workout), self._stations)
        else:
            self.class_session = None
        self.choice.chosen = chosen

    def restore(self, saved: ClassSnapshot) -> None:
        if self.class_session and any(each.under_way for each in self._members()):
            self._attend(self.class_session)
            self.class_session.restore(saved)
            self._attend(self.class_session)  # for the absences that were restored

    def second(self) -> None:
        if self.class_session:
            self._attend(self.class_session)
            self.class_session.second()
            if self._goes_by_itself:
                self._go_if_ready(self.class_session)

    def tell_one(self) -> bool:
        """Says whether anyone was still to be told of a change."""
        if self._owed:
            attendee, name = self._owed.popleft()
            with attendee.shielded():
                if attendee.under_way:
                    attendee.command(name)
            return True
        id = self.class_session.tell_one() if self.class_session else None
        if id is None:
            return False
        if id in self.attendees:
            self.attendees[id].announce()
        return True

    def wake(self) -> None:
        if self.class_session and self.class_session.command("pause").accepted:
            self._goes_by_itself = self._starts_itself

    def left_out(self) -> list[LeftOut]:
        waiting = {id: each for id, each in self.attendees.items() if not each.under_way}
        reasons = {id: self._why_not(each) for id, each in waiting.items()}
        return [LeftOut(athlete=id, reason=reason) for id, reason in reasons.items() if reason]

    def choose(self, changes: Mapping[str, Any]) -> Answer:
        """`changes` has fields of a ClassChoice. With none, each is readied for the same again."""
        is_for_all = self.class_session is not None or bool(changes)
        everyone = self.attendees.values()
        if self.is_busy and (is_for_all or all(each.under_way for each in everyone)):
            return refused("Stop everyone first")
        if is_for_all:
            self._prepare_nearest(changes)
        self._goes_by_itself = False
        for attendee in everyone:
            with attendee.shielded():
                if is_for_all:
                    attendee.follow_trainer()
                else:
                    attendee.choose(attendee.selection)
        common = self.choice.for_everybody
        return done(f"Ready for {common.workout}" if is_for_all and common else "Ready")

    def command(self, name: str, *, heard_only: bool = False) -> Answer:
        """For the whole room."""
        if name == "confirm" and len(self.attendees) > 1:
            return refused("Each person confirms on their own screen")
        if name == "start" and self.class_session and self.class_session.phase == "finished":
            self.choose({})
        together = self.class_session
        if together is None or name == "confirm" or (self.is_busy and not together.under_way):
            answer = self._for_each(name, heard_only=heard_only)
        else:
            answer = self._on_one_clock(together, name)
        if not answer.accepted:
            return answer
        self._goes_by_itself = False
        may_leave_out = name == "start" and (heard_only or together is not None)
        return done(self._who_started()) if may_leave_out else answer

    def command_for(self, attendee: Attendee, name: str) -> Answer:
        """One person's own, while the room is on one clock."""
        together = self.class_session
        assert together
        if not attendee.selection.together:
            if name == "start" and not attendee.under_way:
                return refused("None of this workout's exercises is left for you")
            return attendee.command(name)
        comes_back = name == "start" and attendee.summary and together.phase == "running"
        if comes_back and together.is_open and attendee.state.hr and not attendee.engine.halt:
            attendee.choose(attendee.selection)
        self._attend(together)
        answer = together.command_for(attendee.athlete.id, name)
        attendee.flush(due=answer.accepted)
        return answer

    def _prepare_nearest(self, changes: Mapping[str, Any]) -> None:
        """A length that was chosen earlier gives way, if the new workout cannot have it."""
        chosen = self.choice.or_usual
        if changes.get("workout") is not None:  # with "", each has their own again
            chosen = chosen._replace(workout=changes["workout"] or None)
        if "minutes" in changes:
            chosen = chosen._replace(minutes=changes["minutes"])
        if changes.get("together") is not None:
            chosen = chosen._replace(together=changes["together"])
        try:
            self.prepare(chosen)
        except InputError:
            if "minutes" in changes or chosen.minutes is None:
                raise
            self.prepare(chosen._replace(minutes=None))

    def _on_one_clock(self, together: ClassSession, name: str) -> Answer:
        self._attend(together)
        answer = together.command(name)
        for attendee in self.attendees.values():
            with attendee.shielded():
                attendee.announce(due=answer.accepted)
        return answer

    def _for_each(self, name: str, *, heard_only: bool) -> Answer:
        """`start` is for those who are waiting, or else for a new class."""
        everyone = list(self.attendees.values())
        if name == "start" and self.class_session:
            return refused("Someone's own workout is under way. Stop it first")
        if name == "start" and heard_only:
            everyone = [each for each in everyone if each.engine.bpm is not None]
        if name == "start" and any(each.under_way or each.is_ready for each in everyone):
            everyone = [each for each in everyone if each.engine.phase != "finished"]
        answers: list[Answer] = []
        for attendee in everyone:
            if name in REPLANS and sum(answer.accepted for answer in answers) >= TOLD_AT_ONCE:
                self._owed.append((attendee, name))
                continue
            with attendee.shielded():
                answers.append(attendee.command(name))
        nobody = refused(NOBODY_HEARD if self.attendees else "Nobody is here")
        return max(answers, key=lambda answer: answer.accepted, default=nobody)

    def _why_not(self, attendee: Attendee) -> str | None:
        together = self.class_session
        if attendee.summary:
            return None
        if attendee.engine.halt:
            return HALTED
        if together and not attendee.selection.together:
            return UNSUITED
        if attendee.engine.bpm is None:
            return UNHEARD
        if together and together.under_way and not together.is_open:
            return TOO_LATE
        return None

    def _who_started(self) -> str:
        left_out = self.left_out()
        named = [
            f"{self.attendees[each.athlete].wall_name} ({each.reason})"
            for each in left_out[:MOST_NAMED]
        ]
        if len(left_out) > MOST_NAMED:
            named.append(f"{len(left_out) - MOST_NAMED} more")
        return f"Started. Left out: {', '.join(named)}" if named else "Started"

    def _members(self) -> list[Attendee]:
        return [each for each in self.attendees.values() if each.selection.together]

    def _attend(self, together: ClassSession) -> None:
        together.attend({each.athlete.id: each.engine for each in self._members()})
        for id, member in together.members.items():
            self.attendees[id].class_time = member.time

    def _go_if_ready(self, together: ClassSession) -> None:
        heard = [member.is_heard for member in together.members.values()]
        self._waited_s += any(heard)
        if not any(heard) or not (all(heard) or self._waited_s > LATECOMERS_S):
            return
        is_placed = together.rotation_keeper.is_answered
        if together.phase == "paused":
            self.command("resume")
        elif together.phase == "waiting" and is_placed and not self.is_busy:
            self.command("start")
