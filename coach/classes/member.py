"""One person's standing in a class, and their own copy of its timetable."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from coach.classes.clock import Absences
from coach.domain.plan import Role
from coach.domain.timetable import Slot, Timetable, entry_s, slot_at
from coach.session.engine import Engine

WARMUP_S = 180
WARM_AGAIN_S = 90
COLD_AFTER_S = 240
MISTAKE_S = 10  # a pause this short is no reason to miss the bout
NOTICE_S = 5
PLACE_KEPT_S = 90
CHECKED_IN_S = 15
GONE_S = 120

Away = Literal["paused", "unheard"]


@dataclass
class Attendance:
    """What outlasts a crash."""

    is_in: bool = False  # has started with this class
    away: Away | None = None
    out_s: int = 0  # for how long they have been away or halted
    back_s: int = 0  # on the class's clock: when they last came, and are ready from
    ready_s: int = 0
    warms_up: bool = False
    turns: dict[int, str] = field(default_factory=dict)
    done: dict[int, str] = field(default_factory=dict)  # the turns that they really worked in
    absences: Absences = field(default_factory=Absences)


@dataclass(frozen=True)
class TimetableVersion:
    """What an engine's copy of the timetable was made from. A new engine has the plain one."""

    late_s: int = 0
    ready_s: int = 0
    cuts: int = 0
    turns: Mapping[int, str] = field(default_factory=dict)


@dataclass(eq=False)
class Member:
    engine: Engine
    attendance: Attendance = field(default_factory=Attendance)
    unheard_s: int = CHECKED_IN_S
    handed: TimetableVersion = field(default_factory=TimetableVersion)
    owed: list[str] = field(default_factory=list)  # the trainer's commands, not yet passed on

    @property
    def is_heard(self) -> bool:
        return self.engine.bpm is not None

    @property
    def can_start(self) -> bool:
        return self.engine.phase == "waiting" and self.is_heard and not self.engine.halt

    @property
    def is_checked_in(self) -> bool:
        is_there = self.is_heard or self.unheard_s < CHECKED_IN_S
        return self.engine.phase == "waiting" and is_there and not self.engine.halt

    @property
    def is_out(self) -> bool:
        return bool(self.attendance.away or self.engine.halt)

    @property
    def keeps_a_place(self) -> bool:
        attendance = self.attendance
        is_gone = self.engine.halt or self.attendance.away == "unheard"
        return self.engine.under_way and not is_gone and attendance.out_s < PLACE_KEPT_S

    def comes_in(self, timetable: Timetable, now_s: int) -> None:
        """Late, or back from being out."""
        attendance = self.attendance
        slot = slot_at(timetable, now_s)
        out_s = attendance.out_s
        attendance.out_s = 0
        attendance.away = None
        if attendance.is_in and out_s <= MISTAKE_S:
            return
        needs_s = 0 if self.engine.elapsed_s >= WARMUP_S else WARMUP_S - self.engine.elapsed_s
        is_cold = out_s >= COLD_AFTER_S or (
            attendance.warms_up and attendance.ready_s > now_s - out_s
        )
        needs_s = max(needs_s, WARM_AGAIN_S * is_cold)
        work_s = next((s.start_s for s in timetable if s.role == "work" and s.end_s > now_s), None)
        has_the_classes = slot.role == "warmup" and (work_s or 0) - now_s >= needs_s * 2 / 3
        attendance.is_in = True
        attendance.back_s = now_s
        attendance.warms_up = bool(needs_s) and work_s is not None and not has_the_classes
        attendance.ready_s = now_s + max(
            needs_s * attendance.warms_up, NOTICE_S * (slot.role == "work")
        )

    def sits_out(self, slot: Slot) -> None:
        if slot.end_s > self.attendance.ready_s:
            self.attendance.ready_s = slot.end_s
            self.attendance.warms_up = False

    def own_copy(self, timetable: Timetable, now_s: int) -> Timetable:
        """What is left of it, in the seconds of their session."""
        attendance = self.attendance
        in_step_s = entry_s(timetable, attendance.ready_s)
        slots = []
        if in_step_s > now_s:
            role: Role = "warmup" if attendance.warms_up else "recovery"
            slots.append(Slot(role, attendance.back_s, in_step_s, is_apart=True))
        for slot in timetable:
            if slot.end_s > max(in_step_s, now_s):
                slots.append(slot._replace(exercise=attendance.turns.get(slot.turn)))
        return tuple(slot.later(self.engine.elapsed_s - now_s) for slot in slots)
