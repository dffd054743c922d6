"""Saving a room's class as it goes, and taking it up again after a crash.

Each person's session is saved by their own recorder. This is what lies between them: the trainer's
choice, the class's clock, the lent straps, the alarms and the results so far. Who took part, and
the alarms, stay on as the record of the class.
"""

import contextlib
import math
import time
from collections.abc import Iterable
from functools import partial
from weakref import WeakKeyDictionary

from coach.classes.choice import ClassChoice
from coach.classes.controller import ClassController
from coach.classes.past import Attendance, read_class, save_alarms, save_attendance
from coach.classes.stored import StoredClass, StoredClassSession, interrupted_class, save_class
from coach.classes.wall import Wall
from coach.history.recorder import RESUME_WITHIN_S
from coach.history.storage.store import Store
from coach.server.people.participant import Participant
from coach.server.people.roster import Roster
from coach.server.shared import Shared
from coach.session.state import Phase
from coach.system.errors import InputError

SAVED_EVERY_S = 5


class ClassCheckpoint:
    """Keeps the stored class in step with the live one."""

    def __init__(
        self, shared: Shared, roster: Roster, controller: ClassController, wall: Wall
    ) -> None:
        self._shared = shared
        self._roster = roster
        self._controller = controller
        self._wall = wall
        self._stored: StoredClass | None = None
        self._saved_at = 0.0
        self._alarms_kept = 0
        # So that a change is saved at once.
        self._phases: WeakKeyDictionary[Participant, Phase] = WeakKeyDictionary()

    def load(self) -> None:
        """Blocks. Before anyone is admitted: take up the class that was interrupted, if any was."""
        shared = self._shared
        since = time.time() - RESUME_WITHIN_S
        read = partial(interrupted_class, daemon=shared.options.daemon_id, since=since)
        stored = shared.journal.read(read) if shared.options.resumes else None
        if stored is None:
            return
        self._stored = stored
        straps = self._roster.straps
        straps.loans = {id: label for id, label in stored.loans.items() if label in straps.pool}
        if stored.alarms:
            self._wall.alarms.restore(stored.alarms)
            self._wall.results.alarms = list(stored.alarms.raised)
        if stored.in_target_s:
            self._wall.is_class_on = True
            self._take_up_results(stored)
            # Whoever has no session left to resume had stopped since the class was last saved.
            shared.finished_ids = frozenset(
                [*stored.finished, *stored.results, *stored.in_target_s]
            )
        if (stored.workout or stored.together) and (stored.lesson or stored.in_target_s):
            chosen = ClassChoice(stored.workout, stored.minutes, stored.together)
            with contextlib.suppress(InputError):  # it is no longer on offer
                self._controller.prepare(chosen)
                shared.is_resuming = stored.lesson is not None

    def _take_up_results(self, stored: StoredClass) -> None:
        """The record has whoever finished since the class was last saved."""
        results = self._wall.results
        results.id = stored.id or results.id
        results.started_at = stored.started_at or results.started_at
        results.together = stored.together
        results.starters = {*stored.results, *stored.in_target_s}
        kept = self._shared.journal.read(partial(read_class, id=results.id, only_ended=True))
        results.by_athlete = stored.results | (kept.by_athlete if kept else {})

    def go_on(self) -> None:
        """Once everyone has been admitted."""
        stored = self._stored
        everyone = self._roster.participants
        straps = self._roster.straps
        self._shared.is_resuming = False
        self._shared.finished_ids = frozenset()
        self._wall.is_class_on = self._controller.is_busy
        straps.loans = {id: label for id, label in straps.loans.items() if id in everyone}
        for each in everyone.values():  # a halt had kept the loan from ending
            each.has_used_loan = bool(each.borrowed and each.engine.halt)
        if stored and self._controller.is_busy:
            for id in stored.in_target_s.keys() & everyone.keys():
                everyone[id].in_target_s = stored.in_target_s[id] if everyone[id].under_way else 0
            if stored.lesson:
                self._controller.restore(stored.lesson.live())
        else:
            for each in everyone.values():
                if each.summary:  # there is no class to stay out of
                    each.stand_by()

    def notice(self, participant: Participant) -> None:
        if self._phases.get(participant) != participant.engine.phase:
            self._phases[participant] = participant.engine.phase
            self.save_soon()

    def save_soon(self) -> None:
        self._saved_at = -math.inf

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at >= SAVED_EVERY_S:
            self.save()

    def keep_attendance(self, people: Iterable[Participant]) -> None:
        results = self._wall.results
        if not results.is_a_class:
            return
        attendances = [
            Attendance(each.recorder.record, each.numbered_name, each.in_target_s)
            for each in people
            if each.recorder.record
        ]
        alarms = list(results.alarms)
        room = self._shared.options.daemon_id

        def write(store: Store) -> None:
            save_attendance(store, results.id, room, attendances, together=results.together)
            save_alarms(store, results.id, alarms)

        if attendances or len(alarms) != self._alarms_kept:
            self._shared.journal.write(write)
        self._alarms_kept = len(alarms)

    def save(self) -> None:
        self.keep_attendance(each for each in self._roster.participants.values() if each.under_way)
        stored = self._as_stored()
        if stored or self._stored:
            daemon = self._shared.options.daemon_id
            write = partial(save_class, daemon=daemon, stored=stored, now=time.time())
            self._shared.journal.write(write)
        self._stored = stored
        self._saved_at = time.monotonic()

    def _as_stored(self) -> StoredClass | None:
        """None if a crash now would lose nothing."""
        together = self._controller.class_session
        chosen = self._controller.choice.chosen
        everyone = self._roster.participants
        loans = self._roster.straps.loans
        under_way = {id: each.in_target_s for id, each in everyone.items() if each.under_way}
        is_a_class = under_way and (chosen or len(everyone) > 1 or self._wall.results.is_a_class)
        if not (loans or self._wall.alarms.open or is_a_class):
            return None
        saved = together.saved() if together and together.under_way else None
        return StoredClass(
            workout=chosen.workout if chosen else None,
            minutes=chosen.minutes if chosen else None,
            together=together is not None,
            lesson=StoredClassSession.of(saved) if saved else None,
            loans=dict(loans),
            in_target_s=under_way,
            results=dict(self._wall.results.by_athlete) if under_way else {},
            finished=tuple(id for id, each in everyone.items() if each.summary),
            alarms=self._wall.alarms.stored(self._wall.results.alarms),
            id=self._wall.results.id,
            started_at=self._wall.results.started_at,
        )
