"""One athlete's `info` message."""

from typing import Any

from coach.classes.message import OwnResult
from coach.domain.notices import Reason
from coach.domain.selection import Selection
from coach.history.past import PastSession
from coach.history.progress.ratings import feeling_in_words
from coach.mqtt.messages import Info, Phone
from coach.server.equipment.assignment import MachineAssignment
from coach.server.equipment.phones import PhoneLink
from coach.server.people.library import WorkoutLibrary
from coach.server.shared import Shared
from coach.session.wording import WORDS
from coach.system.day import local_date
from devices.source import Source

UNSAVED = "Workouts are not being saved. Download the report at the end."
UNGUARDED = (
    "This pulse is not the rider's, so nothing guards them. Wear a strap to ride a set bike."
)


class InfoBuilder:
    """Makes one athlete's `info` message.

    It is asked for every second, so what takes working out is kept until its causes change.
    """

    def __init__(self, shared: Shared, library: WorkoutLibrary) -> None:
        self._shared = shared
        self._library = library
        self.is_kept = shared.options.keeps(library.athlete)
        self.is_guest = shared.options.is_guest(library.athlete)
        self._made_of: object = None
        self._choices: dict[str, Any] = {}

    def info(
        self,
        selection: Selection,
        past: tuple[PastSession, ...],
        source: Source,
        assignment: MachineAssignment,
        strap_with: str | None,
        clash: str | None,
        borrowed: str | None,
        phone: PhoneLink | None,
        class_result: OwnResult | None,
    ) -> Info:
        options = self._shared.options
        athlete = self._library.athlete
        own = list(self._library.own.values())
        made_of = (selection, past, local_date(), own, self._library.programme)
        if made_of != self._made_of:
            self._choices = self._choosing(selection, past)
            self._made_of = made_of
        is_unguarded = source.simulated and assignment.may_set_a_real_bike
        return Info(
            name=athlete.display_name,
            daemon=options.daemon_id,
            hr_rest=athlete.hr_rest,
            source=source.kind,
            simulated=source.simulated or bool(assignment.machine and assignment.machine.simulated),
            speed=options.speed,
            strap_problem=source.problem,
            battery=source.battery_percent,
            warning=(assignment.is_left_loaded and WORDS[Reason.LOAD_STUCK])
            or clash
            or (is_unguarded and UNGUARDED)
            or (self._shared.journal.problem and UNSAVED)
            or athlete.warning,
            own_ceiling=athlete.ceiling_bpm,
            editable=self.is_kept,
            strap_with=strap_with,
            hr_max=round(athlete.max_bpm),
            together=selection.together,
            numbered_name=self._shared.books.namesakes.get(athlete.id),
            alias=self._library.alias,
            hides_pulse=self._library.hidden.pulse,
            guest=self.is_guest,
            borrowed=borrowed,
            machine_problem=assignment.problem,
            can_control=assignment.can_control,
            control=assignment.wants_control,
            phone=_about(phone, assignment) if phone else None,
            class_result=class_result,
            **self._choices,
        )

    def _choosing(self, selection: Selection, past: tuple[PastSession, ...]) -> dict[str, Any]:
        athlete = self._library.athlete.having(selection.equipment)
        offered = self._library.on_offer(selection.equipment)
        return {
            "workout": selection.workout,
            "workouts": list(map(self._library.described, offered)),
            "minutes": selection.minutes,
            "equipment": athlete.equipment,
            "stations": self._library.stations,
            "activity": selection.activity,
            "activities": {} if selection.together else self._library.activities(selection),
            "as_written": selection.as_written,
            "has_written_watts": self._library.has_written_watts(selection.workout),
            "suggestion": self._library.suggestion(past, selection.equipment),
            "feeling": feeling_in_words(past),
        }


def _about(phone: PhoneLink, assignment: MachineAssignment) -> Phone:
    return Phone(holder=phone.holder, reads_machine=assignment.own in (None, phone.machine))
