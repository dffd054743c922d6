"""Saving a room's class as it goes, and taking it up again after a crash.

Each person's session is saved by their own recorder. This is what lies between them: the trainer's
choice, the class's clock, the lent straps, the alarms and the results so far.
"""

import contextlib
import math
import time
from functools import partial

from coach.classes.choice import ClassChoice
from coach.classes.controller import ClassController
from coach.classes.stored import StoredClass, StoredClassSession, interrupted_class, save_class
from coach.classes.wall import Wall
from coach.history.recorder import RESUME_WITHIN_S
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
        self._phases: dict[str, Phase] = {}  # by athlete, so that a change is saved at once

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
        if stored.in_target_s:
            self._wall.is_class_on = True
            # Whoever has no session left to resume had stopped since the class was last saved.
            shared.finished_ids = frozenset(
                [*stored.finished, *stored.results, *stored.in_target_s]
            )
        if (stored.workout or stored.together) and (stored.lesson or stored.in_target_s):
            chosen = ClassChoice(stored.workout, stored.minutes, stored.together)
            with contextlib.suppress(InputError):  # it is no longer on offer
                self._controller.prepare(chosen)
                shared.is_resuming = stored.lesson is not None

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
            self._wall.results.by_athlete = dict(stored.results)
            for id in stored.in_target_s.keys() & everyone.keys():
                everyone[id].in_target_s = stored.in_target_s[id] if everyone[id].under_way else 0
            if stored.lesson:
                self._controller.restore(stored.lesson.live())
        else:
            for each in everyone.values():
                if each.summary:  # there is no class to stay out of
                    each.stand_by()

    def notice(self, participant: Participant) -> None:
        id = participant.athlete.id
        if self._phases.get(id) != participant.engine.phase:
            self._phases[id] = participant.engine.phase
            self.save_soon()

    def save_soon(self) -> None:
        self._saved_at = -math.inf

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at >= SAVED_EVERY_S:
            self.save()

    def save(self) -> None:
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
        is_a_class = under_way and (chosen or len(everyone) > 1)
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
            alarms=self._wall.alarms.stored(),
        )
