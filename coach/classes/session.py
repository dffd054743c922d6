"""One class from check-in to its end: its clock, and the engines that are kept in step with it."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from coach.classes.clock import ClassClock
from coach.classes.member import GONE_S, Attendance, Member
from coach.classes.rotation.keeper import RotationKeeper
from coach.classes.workout.kind import ClassWorkout
from coach.domain.timetable import last_work_s
from coach.planning.workout import EASIEST, HARDEST
from coach.session.answer import Answer, done, refused
from coach.session.engine import Engine
from coach.session.state import UNDER_WAY, Phase

COUNT_S = 3  # a skip leaves time for "3, 2, 1"
WORTH_COMING_S = 240

NOBODY_HEARD = "No strap is heard yet"
NOT_HEARD = "No heart rate is heard. Put the strap on first"
TRAINER_STARTS = "The trainer starts the class"
NEARLY_OVER = "This class is nearly over. Join the next one"
_WRONG_PHASE: dict[Phase, str] = {
    "waiting": "The class has not started",
    "running": "The class is already running",
    "paused": "The trainer has paused the class",
    "finished": "The class has finished",
}


@dataclass(frozen=True)
class ClassSnapshot:
    """Enough of a class to go on with it after a crash."""

    elapsed_s: int
    cuts_s: tuple[int, ...]  # where the trainer's skips ended slots
    notches: int
    attendances: Mapping[str, Attendance]


class ClassSession:
    """A class on one clock. Like an engine, it changes only when one of its methods is called."""

    def __init__(self, workout: ClassWorkout, counts: Mapping[str, int] | None) -> None:
        self.clock = ClassClock(workout)
        self.phase: Phase = "waiting"
        self.notches = 0
        self.members: dict[str, Member] = {}
        self.rotation_keeper = RotationKeeper(counts)

    @property
    def under_way(self) -> bool:
        return self.phase in UNDER_WAY

    @property
    def is_open(self) -> bool:
        """Whether there is enough left for someone who comes now."""
        left_s = last_work_s(self.clock.timetable) - self.clock.elapsed_s
        return self.clock.slot.role == "warmup" or left_s >= WORTH_COMING_S

    def attend(self, engines: Mapping[str, Engine]) -> None:
        """Everyone who could take part, here or not. Their engines have this class's workout."""
        known = {member.engine: member for member in self.members.values()}
        self.members = {
            id: known.get(engine) or Member(engine, self.clock) for id, engine in engines.items()
        }

    def second(self) -> None:
        """After each engine has had its own."""
        self.rotation_keeper.second()
        self.clock.elapsed_s += self.phase == "running"
        for member in self.members.values():
            member.unheard_s = 0 if member.is_heard else member.unheard_s + 1
        if self.phase == "running" and self.clock.elapsed_s < self.clock.total_s:
            for member in self.members.values():
                self._look_after(member)
        self._settle()

    def command(self, name: str) -> Answer:
        """The trainer's, for the whole room."""
        actions: dict[str, tuple[Callable[[], Answer], tuple[Phase, ...]]] = {
            "start": (self._start, ("waiting",)),
            "pause": (self._pause, ("running",)),
            "resume": (self._resume, ("paused",)),
            "skip": (self._skip, ("running",)),
            "easier": (lambda: self._notch("easier", -1), UNDER_WAY),
            "harder": (lambda: self._notch("harder", +1), UNDER_WAY),
            "stop": (self._stop, UNDER_WAY),
        }
        if name not in actions:
            return refused(f"For a whole class, choose from: {', '.join(actions)}")
        action, phases = actions[name]
        answer = action() if self.phase in phases else refused(_WRONG_PHASE[self.phase])
        self._settle()
        return answer

    def command_for(self, id: str, name: str) -> Answer:
        """One person's, or the trainer's for them. It never moves the class's clock."""
        member = self.members[id]
        own = {"start": self._come, "pause": self._step_out, "resume": self._step_in}
        if name in own and member.engine.under_way == (name != "start"):
            answer = own[name](member)
        elif name == "skip" and member.engine.under_way:
            answer = self._sit_out(member)
        else:
            answer = member.engine.command(name)
        if name == "confirm" and member.attendance.out_s and not member.is_out:
            member.comes_in()
        self._settle()
        return answer

    def tell_one(self) -> str | None:
        """Bring one engine up to date with what can wait a moment, and say whose it was.

        Doing so for a whole room at once would hold up its cues and its guard stops.
        """
        for id, member in self.members.items():
            if member.owed or self._is_behind(member):
                owed = member.owed
                member.owed = []
                for name in owed:
                    member.engine.command(name)
                if self._is_behind(member):
                    member.hand_over()
                return id
        return None

    def saved(self) -> ClassSnapshot:
        present = {
            id: each.attendance for id, each in self.members.items() if each.engine.under_way
        }
        return ClassSnapshot(
            self.clock.elapsed_s, self.clock.cuts_s, self.notches, copy.deepcopy(present)
        )

    def restore(self, saved: ClassSnapshot) -> None:
        """Turn a new class, attended by the restored engines, into the interrupted one, paused."""
        for end_s in saved.cuts_s:
            self.clock.cut(end_s)
        self.phase = "paused"
        self.clock.elapsed_s = saved.elapsed_s
        self.notches = saved.notches
        for id, member in self.members.items():
            if member.engine.under_way and id in saved.attendances:
                member.attendance = saved.attendances[id]
                # Sessions are saved every second, and the class less often.
                reached_s = member.engine.elapsed_s + member.time.missed_s
                self.clock.elapsed_s = max(
                    self.clock.elapsed_s, min(reached_s, self.clock.total_s - 1)
                )
        for member in self._taking_part():
            if not member.attendance.is_in:
                member.comes_in()
        self._settle()

    # The trainer

    def _start(self) -> Answer:
        heard = [member for member in self.members.values() if member.can_start]
        if not heard:
            return refused(NOBODY_HEARD)
        self.phase = "running"
        for member in heard:
            member.attendance.is_in = True
            member.engine.command("start")
        return done("Started")

    def _pause(self) -> Answer:
        self.phase = "paused"
        for member in self._taking_part():
            if member.engine.phase == "running":
                member.engine.command("pause")
        return done("The class is paused")

    def _resume(self) -> Answer:
        self.phase = "running"
        for member in self._taking_part():
            if not member.attendance.away:
                member.engine.command("resume")
        return done("Resumed")

    def _skip(self) -> Answer:
        if self.clock.slot.end_s - self.clock.elapsed_s <= COUNT_S:
            return refused("This is ending already")
        self.clock.cut(self.clock.elapsed_s + COUNT_S)
        return done(f"Moving on in {COUNT_S} seconds")

    def _notch(self, name: str, notch: int) -> Answer:
        if not EASIEST <= self.notches + notch <= HARDEST:
            return refused(f"The class cannot be made any {name}")
        self.notches += notch
        for member in self._taking_part():
            member.owed.append(name)
        return done("Easier for everyone" if notch < 0 else "Harder for all whose hearts allow it")

    def _stop(self) -> Answer:
        for member in self._taking_part():
            member.engine.command("stop")
        self.phase = "finished"
        return done("Stopped")

    # One person

    def _come(self, member: Member) -> Answer:
        if self.phase != "running":
            return refused(_WRONG_PHASE["paused"] if self.under_way else TRAINER_STARTS)
        if not (member.is_heard and self.is_open):
            return refused(NEARLY_OVER if member.is_heard else NOT_HEARD)
        answer = member.engine.command("start")
        if answer.accepted:
            member.comes_in()
            for _ in range(-self.notches):
                member.engine.command("easier")
        return answer

    def _step_out(self, member: Member) -> Answer:
        if member.attendance.away == "paused":
            return refused("You are sitting out already")
        member.attendance.away = "paused"
        if member.engine.phase == "running":
            member.engine.command("pause")
        return done("Sitting out. The class goes on")

    def _step_in(self, member: Member) -> Answer:
        if self.phase != "running" or not member.attendance.away:
            return refused(_WRONG_PHASE[self.phase])
        member.attendance.away = None
        member.unheard_s = 0
        if not member.is_out:
            member.comes_in()
        return member.engine.command("resume")

    def _sit_out(self, member: Member) -> Answer:
        if self.clock.slot.role != "work" or member.is_out:
            return refused("The class moves on together. You can skip only a bout that has begun")
        member.sits_out()
        return done("Sitting out this bout")

    # Keeping everyone in step

    def _taking_part(self) -> list[Member]:
        return [member for member in self.members.values() if member.engine.under_way]

    def _look_after(self, member: Member) -> None:
        engine = member.engine
        attendance = member.attendance
        if not engine.under_way:
            if member.can_start and self.is_open:
                self._come(member)
            return
        if attendance.away == "unheard" and member.is_heard:
            self._step_in(member)
        elif member.unheard_s >= GONE_S and not member.is_out:
            attendance.away = "unheard"
            engine.command("pause")
        attendance.out_s += member.is_out
        cued = engine.cued
        if cued.role == "work":
            attendance.done[self.clock.slot.turn] = cued.activity

    def _settle(self) -> None:
        if self.under_way and (
            self.clock.elapsed_s >= self.clock.total_s or not self._taking_part()
        ):
            self._stop()
        if self.phase == "waiting":
            present = {id for id, member in self.members.items() if member.is_checked_in}
        else:
            present = {id for id, member in self.members.items() if member.keeps_a_place}
        self.rotation_keeper.keep_to(
            self.members, present, self.clock.slot.turn if self.under_way else None
        )
        for member in self._taking_part():
            member.time.catch_up(member.engine.elapsed_s)
            if self._is_behind(member) and member.cannot_wait:
                member.hand_over()

    def _is_behind(self, member: Member) -> bool:
        if member.engine.under_way:
            return not member.attendance.away and member.handed != member.wanted
        is_preview = self.phase == member.engine.phase == "waiting"
        return is_preview and member.attendance.turns != member.handed.turns
