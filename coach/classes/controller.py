"""The trainer's side of a room: one choice for everybody, and their commands for all."""

from collections.abc import Mapping

from coach.classes.choice import ClassChoice
from coach.classes.clock import ClassTime
from coach.classes.message import LeftOut
from coach.classes.session import ClassSession, ClassSnapshot
from coach.classes.workout.kind import ClassWorkout
from coach.domain.parsing import suggest
from coach.domain.selection import Selection
from coach.mqtt.messages import Command
from coach.server.jobs import done, refused
from coach.server.people.participant import Participant
from coach.server.shared import Shared
from coach.session.state import Answer
from coach.system.errors import InputError

LATECOMERS_S = 15  # how long a class that starts itself waits for more straps
MOST_NAMED = 12
UNHEARD = "no heart rate is heard"
HALTED = "has to confirm that they feel well"
UNSUITED = "none of its exercises is left for them"
TOO_LATE = "the class is nearly over"


class ClassController:
    def __init__(self, shared: Shared, participants: Mapping[str, Participant]) -> None:
        self.class_session: ClassSession | None = None  # with None, each has a clock of their own
        self._shared = shared
        self._participants = participants
        options = shared.options
        self._goes_by_itself = options.starts_itself
        self._waited_s = 0
        if options.together:
            self.prepare(ClassChoice(minutes=options.minutes, together=True))

    @property
    def is_busy(self) -> bool:
        return any(participant.under_way for participant in self._participants.values())

    def prepare(self, chosen: ClassChoice) -> None:
        """For the next class. Raises InputError."""
        options = self._shared.options
        workouts = {workout.name: workout for workout in options.workouts}
        name = chosen.workout or options.workouts[0].name
        if name not in workouts:
            raise InputError(f"{name}: not on offer. {suggest(name, workouts)}")
        workout = workouts[name].lasting(chosen.minutes)
        class_session = None
        if chosen.together:
            for_all: ClassWorkout = options.for_a_class(workout)
            class_session = ClassSession(for_all, options.gym.stations if options.gym else None)
        self.class_session = class_session
        self._shared.chosen = chosen

    def restore(self, saved: ClassSnapshot) -> None:
        if self.class_session and any(p.under_way for p in self._members()):
            self._attend(self.class_session)
            self.class_session.restore(saved)
            self._tell_the_time(self.class_session)

    def second(self) -> None:
        class_session = self.class_session
        if class_session is None:
            return
        self._attend(class_session)
        class_session.second()
        if self._goes_by_itself:
            self._go_if_ready(class_session)
        if class_session.rotation_keeper.is_wanted:
            self._shared.on_plan_wanted()

    def tell_one(self) -> bool:
        """Says whether anyone was still to be told of a change."""
        if self.class_session is None or (id := self.class_session.tell_one()) is None:
            return False
        participant = self._participants.get(id)
        if participant:
            participant.flush()
        return True

    def wake(self) -> None:
        if self.class_session and self.class_session.command("pause").accepted:
            self._goes_by_itself = self._shared.options.starts_itself

    def left_out(self) -> list[LeftOut]:
        reasons = {id: self._why_not(p) for id, p in self._participants.items() if not p.under_way}
        return [LeftOut(athlete=id, reason=reason) for id, reason in reasons.items() if reason]

    def choose(self, command: Command) -> Answer:
        """What the command leaves out stays. With nothing, each is readied for the same again."""
        options = self._shared.options
        given = command.model_fields_set
        is_for_all = self.class_session is not None or bool(
            given & {"workout", "minutes", "together"}
        )
        if self.is_busy and (is_for_all or all(p.under_way for p in self._participants.values())):
            return refused("Stop everyone first")
        chosen = self._shared.chosen or ClassChoice(minutes=options.minutes)
        if command.workout is not None:  # with "", each has their own again
            chosen = chosen._replace(workout=command.workout or None)
        if "minutes" in given:
            chosen = chosen._replace(minutes=command.minutes)
        if command.together is not None:
            chosen = chosen._replace(together=command.together)
        if is_for_all:
            self._prepare_nearest(chosen, keeps_minutes="minutes" in given)
        self._goes_by_itself = False
        for participant in self._participants.values():
            with participant.shielded():
                participant.choose(self._selection_for(participant, is_for_all=is_for_all))
        common = self._shared.for_everybody
        return done(f"Ready for {common.workout}" if is_for_all and common else "Ready")

    def command(self, name: str, *, heard_only: bool = False) -> Answer:
        """For the whole room."""
        if name == "confirm" and len(self._participants) > 1:
            return refused("Each person confirms on their own screen")
        if name == "start" and self.class_session and self.class_session.phase == "finished":
            self.choose(Command(command="choose"))
        class_session = self.class_session
        if (
            class_session is None
            or name == "confirm"
            or (self.is_busy and not class_session.under_way)
        ):
            answer = self._each(name, heard_only=heard_only)
        else:
            self._attend(class_session)
            answer = class_session.command(name)
            for participant in self._participants.values():
                with participant.shielded():
                    participant.flush(due=answer.accepted)
        self._goes_by_itself &= not answer.accepted
        is_start = name == "start" and answer.accepted and (heard_only or class_session is not None)
        return done(self._who_started()) if is_start else answer

    def command_for(self, participant: Participant, name: str) -> Answer:
        class_session = self.class_session
        if class_session is None or not participant.selection.together:
            if class_session and name == "start" and not participant.under_way:
                return refused("None of this workout's exercises is left for you")
            return participant.command(name)
        comes_back = name == "start" and participant.summary and class_session.phase == "running"
        if (
            comes_back
            and class_session.is_open
            and participant.state.hr
            and not participant.engine.halt
        ):
            participant.choose(participant.selection)
        self._attend(class_session)
        answer = class_session.command_for(participant.athlete.id, name)
        participant.flush(due=answer.accepted)
        return answer

    def _prepare_nearest(self, chosen: ClassChoice, *, keeps_minutes: bool) -> None:
        try:
            self.prepare(chosen)
        except InputError:
            if keeps_minutes or chosen.minutes is None:
                raise
            self.prepare(chosen._replace(minutes=None))

    def _selection_for(self, participant: Participant, *, is_for_all: bool) -> Selection:
        if not is_for_all:
            return participant.selection
        participant.follows_trainer = True
        own = participant.library.own_choice(participant.recorder.past)
        if not participant.selection.together:  # their machine may have settled it
            own = own._replace(equipment=participant.selection.equipment)
        for selection in (self._shared.over(own), own):
            if participant.library.can_do(selection):
                return selection
        return participant.selection._replace(together=False)

    def _each(self, name: str, *, heard_only: bool) -> Answer:
        """`start` is for those who are waiting, or else for a new class."""
        everyone = list(self._participants.values())
        if name == "start" and self.class_session:
            return refused("Someone's own workout is under way. Stop it first")
        if name == "start" and heard_only:
            everyone = [p for p in everyone if p.engine.bpm is not None]
        if name == "start" and any(p.under_way or p.is_ready for p in everyone):
            everyone = [p for p in everyone if p.engine.phase != "finished"]
        answers = []
        for participant in everyone:
            with participant.shielded():
                answers.append(participant.command(name))
        nobody = refused("No strap is heard yet" if self._participants else "Nobody is here")
        return max(answers, key=lambda answer: answer.accepted, default=nobody)

    def _why_not(self, participant: Participant) -> str | None:
        class_session = self.class_session
        engine = participant.engine
        if participant.summary:
            return None
        if engine.halt:
            return HALTED
        if class_session and not participant.selection.together:
            return UNSUITED
        if engine.bpm is None:
            return UNHEARD
        return (
            TOO_LATE
            if class_session and class_session.under_way and not class_session.is_open
            else None
        )

    def _who_started(self) -> str:
        left_out = [
            f"{self._participants[each.athlete].wall_name} ({each.reason})"
            for each in self.left_out()
        ]
        more = [f"{len(left_out) - MOST_NAMED} more"] * (len(left_out) > MOST_NAMED)
        named = ", ".join([*left_out[:MOST_NAMED], *more])
        return f"Started. Left out: {named}" if named else "Started"

    def _members(self) -> list[Participant]:
        return [each for each in self._participants.values() if each.selection.together]

    def _attend(self, class_session: ClassSession) -> None:
        class_session.attend({each.athlete.id: each.engine for each in self._members()})
        self._tell_the_time(class_session)

    def _tell_the_time(self, class_session: ClassSession) -> None:
        for id, member in class_session.members.items():
            absences = member.attendance.absences
            self._participants[id].class_time = ClassTime(
                absences, lambda: class_session.workout.total_s
            )

    def _go_if_ready(self, class_session: ClassSession) -> None:
        heard = [member.is_heard for member in class_session.members.values()]
        self._waited_s += any(heard)
        if not any(heard) or not (all(heard) or self._waited_s > LATECOMERS_S):
            return
        if class_session.phase == "paused":
            self.command("resume")
        elif (
            class_session.phase == "waiting"
            and class_session.rotation_keeper.is_answered
            and not self.is_busy
        ):
            self.command("start")
