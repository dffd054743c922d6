"""One person's part in a class, and their own copy of its timetable."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from coach.classes.clock import ClassClock, ClassTime
from coach.domain.plan import Role
from coach.domain.timetable import Slot, Timetable, entry_s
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
    """When someone was in a class and where they worked. It outlasts a crash."""

    is_in: bool = False  # has started with this class
    away: Away | None = None
    out_s: int = 0  # for how long they have been away or halted
    back_s: int = 0  # on the class's clock: when they last came, and are ready from
    ready_s: int = 0
    warms_up: bool = False
    turns: dict[int, str] = field(default_factory=dict)
    done: dict[int, str] = field(default_factory=dict)  # the turns that they really worked in
    absences: dict[int, int] = field(default_factory=dict)  # as `ClassTime` counts them


@dataclass(frozen=True)
class TimetableVersion:
    """What an engine's copy of the timetable was made from. A new engine has the plain one."""

    late_s: int = 0
    ready_s: int = 0
    cuts: int = 0
    turns: Mapping[int, str] = field(default_factory=dict)


@dataclass(eq=False)
class Member:
    """One person's engine in a class, which is kept in step with the class's clock."""

    engine: Engine
    clock: ClassClock
    attendance: Attendance = field(default_factory=Attendance)
    unheard_s: int = CHECKED_IN_S
    handed: TimetableVersion = field(default_factory=TimetableVersion)
    owed: list[str] = field(default_factory=list)  # the trainer's commands, not yet passed on

    @property
    def time(self) -> ClassTime:
        return ClassTime(self.clock, self.attendance.absences)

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

    @property
    def wanted(self) -> TimetableVersion:
        """What their engine's copy of the timetable should be made from now."""
        late_s = self.clock.elapsed_s - self.engine.elapsed_s
        cuts = len(self.clock.cuts_s)
        return TimetableVersion(late_s, self.attendance.ready_s, cuts, self.attendance.turns)

    @property
    def cannot_wait(self) -> bool:
        """Whether what has changed since the last copy touches this turn or the next."""
        had = self.handed
        now = self.wanted
        if (had.late_s, had.ready_s) != (now.late_s, now.ready_s):
            return True
        if had.cuts < now.cuts and self.clock.cuts_s[had.cuts] <= self.clock.elapsed_s + 1:
            return True
        turn = self.clock.slot.turn
        return any(had.turns.get(t) != now.turns.get(t) for t in (turn, turn + 1))

    def comes_in(self) -> None:
        """Late, or back from being out. They are given whatever warm-up they still need."""
        attendance = self.attendance
        out_s = attendance.out_s
        attendance.out_s = 0
        attendance.away = None
        if attendance.is_in and out_s <= MISTAKE_S:
            return
        now_s = self.clock.elapsed_s
        role = self.clock.slot.role
        left_warming_up = attendance.warms_up and attendance.ready_s > now_s - out_s
        is_cold = out_s >= COLD_AFTER_S or left_warming_up
        needs_s = max(WARMUP_S - self.engine.elapsed_s, WARM_AGAIN_S if is_cold else 0)
        work = (s for s in self.clock.timetable if s.role == "work" and s.end_s > now_s)
        work_s = next((slot.start_s for slot in work), None)
        has_the_classes = role == "warmup" and (work_s or 0) - now_s >= needs_s * 2 / 3
        attendance.is_in = True
        attendance.back_s = now_s
        attendance.warms_up = bool(needs_s) and work_s is not None and not has_the_classes
        warmup_s = needs_s if attendance.warms_up else 0
        notice_s = NOTICE_S if role == "work" else 0
        attendance.ready_s = now_s + max(warmup_s, notice_s)

    def sits_out(self) -> None:
        """For the rest of the present slot."""
        end_s = self.clock.slot.end_s
        if end_s > self.attendance.ready_s:
            self.attendance.ready_s = end_s
            self.attendance.warms_up = False

    def hand_over(self) -> None:
        """Give their engine a fresh copy of the timetable."""
        self.handed = self.wanted
        self.engine.follow(self.clock.workout.following(self._own_copy()))

    def _own_copy(self) -> Timetable:
        """What is left of it, in the seconds of their session."""
        attendance = self.attendance
        now_s = self.clock.elapsed_s
        in_step_s = entry_s(self.clock.timetable, attendance.ready_s)
        slots = []
        if in_step_s > now_s:
            role: Role = "warmup" if attendance.warms_up else "recovery"
            slots.append(Slot(role, attendance.back_s, in_step_s, is_apart=True))
        for slot in self.clock.timetable:
            if slot.end_s > max(in_step_s, now_s):
                slots.append(slot._replace(exercise=attendance.turns.get(slot.turn)))
        return tuple(slot.later(self.engine.elapsed_s - now_s) for slot in slots)
