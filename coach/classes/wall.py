"""The room as a whole: its `class` message, and what has to outlast a crash."""

import contextlib
import math
import time
from collections import defaultdict
from functools import cached_property, partial

from coach.classes.alarms import Alarms
from coach.classes.choice import ClassChoice
from coach.classes.controller import ClassController
from coach.classes.message import Choice, ClassMessage, Clock, Interval, Place
from coach.classes.results import Results
from coach.classes.session import ClassSession
from coach.classes.stored import StoredClass, StoredClassSession, interrupted_class, save_class
from coach.domain.timetable import Slot, index_at
from coach.history.recorder import RESUME_WITHIN_S
from coach.mqtt import topics
from coach.server.people.library import choice_of
from coach.server.people.participant import Participant
from coach.server.people.roster import Roster
from coach.server.shared import Shared
from coach.session.state import Phase
from coach.system.errors import InputError

SAVED_EVERY_S = 5


class Wall:
    def __init__(self, shared: Shared, roster: Roster, controller: ClassController) -> None:
        self.alarms = Alarms()
        self.results = Results()
        self.shows_results = False
        self._shared = shared
        self._roster = roster
        self._controller = controller
        self._was_busy = False
        self._sent = ""
        self._slot: object = None
        self._stored: StoredClass | None = None
        self._saved_at = 0.0
        self._phases: dict[str, Phase] = {}  # by athlete, so that a change is saved at once

    def catch_up(self) -> None:
        """Blocks. Before anyone is admitted: take up the class that was interrupted, if any was."""
        shared = self._shared
        options = self._shared.options
        since = time.time() - RESUME_WITHIN_S
        read = partial(interrupted_class, daemon=options.daemon_id, since=since)
        stored = shared.journal.read(read) if options.resumes else None
        if stored is None:
            return
        self._stored = stored
        straps = self._roster.straps
        straps.loans = {id: label for id, label in stored.loans.items() if label in straps.pool}
        if stored.alarms:
            self.alarms.restore(stored.alarms)
        if stored.in_target_s:
            self._was_busy = True
            # Whoever has no session left to resume had stopped since the class was last saved.
            shared.finished_ids = frozenset(
                [*stored.finished, *stored.results, *stored.in_target_s]
            )
        if (stored.workout or stored.together) and (stored.lesson or stored.in_target_s):
            with contextlib.suppress(InputError):  # it is no longer on offer
                self._controller.prepare(
                    ClassChoice(stored.workout, stored.minutes, stored.together)
                )
                shared.is_resuming = stored.lesson is not None

    def go_on(self) -> None:
        """Once everyone has been admitted."""
        stored = self._stored
        everyone = self._roster.participants
        straps = self._roster.straps
        self._shared.is_resuming = False
        self._shared.finished_ids = frozenset()
        self._was_busy = self._controller.is_busy
        straps.loans = {id: label for id, label in straps.loans.items() if id in everyone}
        for each in everyone.values():  # a halt had kept the loan from ending
            each.has_used_loan = bool(each.borrowed and each.engine.halt)
        if stored and self._controller.is_busy:
            self.results.by_athlete = dict(stored.results)
            for id in stored.in_target_s.keys() & everyone.keys():
                everyone[id].in_target_s = stored.in_target_s[id] * everyone[id].under_way
            if stored.lesson:
                self._controller.restore(stored.lesson.live())
        else:
            for each in everyone.values():
                if each.summary:  # there is no class to stay out of
                    each.stand_by()
        self.update()

    def on_cue(self, participant: Participant) -> None:
        if participant.under_way and not self._was_busy:  # a new class
            self._was_busy = True
            self.results = Results()
            self.alarms.raised = []
        if self.alarms.notice(participant):
            self.publish()
            self._saved_at = -math.inf
        if self._phases.get(participant.athlete.id) != participant.engine.phase:
            self._phases[participant.athlete.id] = participant.engine.phase
            self._saved_at = -math.inf

    def on_summary(self, participant: Participant) -> None:
        self.results.add(participant)

    def keep_to(self, participant: Participant) -> None:
        """To what they hide now."""
        self.results.keep_to(participant)
        self.alarms.keep_to(participant)
        self.update()

    def forget(self, athlete: str) -> None:
        self.results.by_athlete.pop(athlete, None)
        self.alarms.forget(athlete)

    def second(self, *, due: bool) -> None:
        class_session = self._controller.class_session
        slot = class_session and (class_session.phase, class_session.slot)
        is_new = slot != self._slot
        self._slot = slot
        if due or is_new:
            self.publish()
        if is_new or time.monotonic() - self._saved_at >= SAVED_EVERY_S:
            self._save()

    def after_second(self) -> bool:
        """Says whether a class has just ended on results."""
        if not self._was_busy or self._controller.is_busy:
            return False
        self._was_busy = False
        self.shows_results = len(self.results.by_athlete) > (self._controller.class_session is None)
        self.update()
        return self.shows_results

    def update(self) -> None:
        self.publish()
        self._save()

    def publish(self) -> None:
        payload = self._message().model_dump_json()
        if payload != self._sent:
            self._sent = payload
            topic = topics.daemon(self._shared.options.daemon_id, "class")
            self._shared.mqtt.publish(topic, payload, retain=True)

    @property
    def _phase(self) -> Phase:
        phases = {participant.engine.phase for participant in self._roster.participants.values()}
        class_session = self._controller.class_session
        if class_session and class_session.phase != "waiting":
            return class_session.phase
        if self._controller.is_busy:
            return "running" if "running" in phases else "paused"
        return "finished" if self.shows_results else "waiting"

    @cached_property
    def _workouts(self) -> list[Choice]:
        return list(map(choice_of, self._shared.options.workouts))

    def _message(self) -> ClassMessage:
        class_session = self._controller.class_session
        chosen = self._shared.chosen
        straps = self._roster.straps
        phase = self._phase
        common = self._shared.for_everybody
        return ClassMessage(
            phase=phase,
            together=class_session is not None,
            workout=common.workout if common else None,
            minutes=chosen.minutes if chosen else self._shared.options.minutes,
            workouts=self._workouts,
            clock=clock_of(class_session) if class_session else None,
            left_out=self._controller.left_out(),
            alarms=list(self.alarms.open.values()),
            results=self.results.placed() if phase == "finished" else [],
            has_report=self.has_report,
            straps={label: straps.borrower(label) for label in straps.pool},
        )

    @property
    def has_report(self) -> bool:
        least = 1 if self._controller.class_session else 2
        return len(self.results.by_athlete) >= least and not self._controller.is_busy

    def _save(self) -> None:
        class_session = self._controller.class_session
        chosen = self._shared.chosen
        stored = None
        everyone = self._roster.participants
        loans = self._roster.straps.loans
        under_way = {id: each.in_target_s for id, each in everyone.items() if each.under_way}
        if loans or self.alarms.open or (under_way and (chosen or len(everyone) > 1)):
            stored = StoredClass(
                workout=chosen.workout if chosen else None,
                minutes=chosen.minutes if chosen else None,
                together=class_session is not None,
                lesson=StoredClassSession.of(class_session.saved())
                if class_session and class_session.under_way
                else None,
                loans=dict(loans),
                in_target_s=under_way,
                results=dict(self.results.by_athlete) if under_way else {},
                finished=tuple(id for id, each in everyone.items() if each.summary),
                alarms=self.alarms.stored(),
            )
        if stored or self._stored:
            daemon = self._shared.options.daemon_id
            self._shared.journal.write(
                partial(save_class, daemon=daemon, stored=stored, now=time.time())
            )
        self._stored = stored
        self._saved_at = time.monotonic()


def clock_of(class_session: ClassSession) -> Clock:
    slots = class_session.workout.slots
    now_s = class_session.elapsed_s
    index = index_at(slots, now_s)
    slot = slots[index]
    later = slots[index + 1 :]
    change_s = next((each.start_s for each in later if each.turn > slot.turn), None)
    is_over = slot.role == "cooldown" and slot.shape is None  # it is done on the floor
    return Clock(
        elapsed_s=now_s,
        total_s=class_session.workout.total_s,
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
    catalogue = class_session.workout.catalogue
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
