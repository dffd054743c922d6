"""One class from check-in to its end: its clock, and the engines that are kept in step with it."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from coach.planning.class_workout import ClassWorkout
from coach.session.engine import Engine
from coach.session.state import UNDER_WAY, Answer, Phase
from coach.session.wishes import EASIEST, HARDEST
from coach.spec.timetable import Slot, cut_short, last_work_s
from coach.together.member import GONE_S, Member, Standing
from coach.together.placing import Placing

COUNT_S = 3  # a skip leaves time for "3, 2, 1"
UNHURRIED_A_SECOND = 3  # engines that are told of a change in the far turns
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
class Saved:
    elapsed_s: int
    cuts_s: tuple[int, ...]  # where the trainer's skips ended slots
    notches: int
    standings: Mapping[str, Standing]


def _yes(reason: str) -> Answer:
    return Answer(accepted=True, reason=reason)


def _no(reason: str) -> Answer:
    return Answer(accepted=False, reason=reason)


class Lesson:
    def __init__(self, workout: ClassWorkout, counts: Mapping[str, int] | None) -> None:
        self.workout = workout
        self.phase: Phase = "waiting"
        self.elapsed_s = self.notches = 0
        self.members: dict[str, Member] = {}
        self.placing = Placing(counts)
        self._cuts_s: tuple[int, ...] = ()

    @property
    def under_way(self) -> bool:
        return self.phase in UNDER_WAY

    @property
    def slot(self) -> Slot:
        return self.workout.slot_at(self.elapsed_s)

    @property
    def is_open(self) -> bool:
        """Whether there is enough left for someone who comes now."""
        left_s = last_work_s(self.workout.slots) - self.elapsed_s
        return self.slot.role == "warmup" or left_s >= WORTH_COMING_S

    def attend(self, engines: Mapping[str, Engine]) -> None:
        """Everyone who could take part, here or not. Their engines have this class's workout."""
        known = {member.engine: member for member in self.members.values()}
        self.members = {id: known.get(engine) or Member(engine) for id, engine in engines.items()}

    def second(self) -> None:
        """After each engine has had its own."""
        self.placing.second()
        self.elapsed_s += self.phase == "running"
        for member in self.members.values():
            member.unheard_s = 0 if member.is_heard else member.unheard_s + 1
        if self.phase == "running" and self.elapsed_s < self.workout.total_s:
            for member in self.members.values():
                self._look_after(member)
        self._settle(unhurried=UNHURRIED_A_SECOND)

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
            return _no(f"For a whole class, choose from: {', '.join(actions)}")
        action, phases = actions[name]
        answer = action() if self.phase in phases else _no(_WRONG_PHASE[self.phase])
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
        if name == "confirm" and member.standing.out_s and not member.is_out:
            member.comes_in(self.workout.slots, self.elapsed_s)
        self._settle()
        return answer

    def saved(self) -> Saved:
        present = {id: each.standing for id, each in self.members.items() if each.engine.under_way}
        return Saved(self.elapsed_s, self._cuts_s, self.notches, copy.deepcopy(present))

    def restore(self, saved: Saved) -> None:
        """Turn a new lesson, attended by the restored engines, into the interrupted one, paused."""
        for end_s in saved.cuts_s:
            self._cut(end_s)
        self.phase, self.elapsed_s, self.notches = "paused", saved.elapsed_s, saved.notches
        for id, member in self.members.items():
            if member.engine.under_way and id in saved.standings:
                standing = member.standing = saved.standings[id]
                # Sessions are saved every second, and the class less often.
                reached_s = member.engine.elapsed_s + standing.absences.total_s
                self.elapsed_s = max(self.elapsed_s, min(reached_s, self.workout.total_s - 1))
        for member in self._taking_part():
            if not member.standing.is_in:
                member.comes_in(self.workout.slots, self.elapsed_s)
        self._settle()

    # The trainer

    def _start(self) -> Answer:
        if not (heard := [member for member in self.members.values() if member.can_start]):
            return _no(NOBODY_HEARD)
        self.phase = "running"
        for member in heard:
            member.standing.is_in = True
            member.engine.command("start")
        return _yes("Started")

    def _pause(self) -> Answer:
        self.phase = "paused"
        for member in self._taking_part():
            if member.engine.phase == "running":
                member.engine.command("pause")
        return _yes("The class is paused")

    def _resume(self) -> Answer:
        self.phase = "running"
        for member in self._taking_part():
            if not member.standing.away:
                member.engine.command("resume")
        return _yes("Resumed")

    def _skip(self) -> Answer:
        if self.slot.end_s - self.elapsed_s <= COUNT_S:
            return _no("This is ending already")
        self._cut(self.elapsed_s + COUNT_S)
        return _yes(f"Moving on in {COUNT_S} seconds")

    def _cut(self, end_s: int) -> None:
        self.workout = self.workout.following(cut_short(self.workout.slots, end_s))
        self._cuts_s += (end_s,)

    def _notch(self, name: str, notch: int) -> Answer:
        answers = [member.engine.command(name) for member in self._taking_part()]
        if not (taken := sum(answer.accepted for answer in answers)):
            return answers[0] if answers else _no("Nobody is here")
        self.notches = min(max(self.notches + notch, EASIEST), HARDEST)
        whom = "everyone" if taken == len(answers) else f"{taken} of {len(answers)}"
        return _yes(f"{name.capitalize()} for {whom}")

    def _stop(self) -> Answer:
        for member in self._taking_part():
            member.engine.command("stop")
        self.phase = "finished"
        return _yes("Stopped")

    # One person

    def _come(self, member: Member) -> Answer:
        if self.phase != "running":
            return _no(_WRONG_PHASE["paused"] if self.under_way else TRAINER_STARTS)
        if not (member.is_heard and self.is_open):
            return _no(NEARLY_OVER if member.is_heard else NOT_HEARD)
        if (answer := member.engine.command("start")).accepted:
            member.comes_in(self.workout.slots, self.elapsed_s)
            for _ in range(-self.notches):
                member.engine.command("easier")
        return answer

    def _step_out(self, member: Member) -> Answer:
        if member.standing.away == "paused":
            return _no("You are sitting out already")
        member.standing.away = "paused"
        if member.engine.phase == "running":
            member.engine.command("pause")
        return _yes("Sitting out. The class goes on")

    def _step_in(self, member: Member) -> Answer:
        if self.phase != "running" or not member.standing.away:
            return _no(_WRONG_PHASE[self.phase])
        member.standing.away, member.unheard_s = None, 0
        if not member.is_out:
            member.comes_in(self.workout.slots, self.elapsed_s)
        return member.engine.command("resume")

    def _sit_out(self, member: Member) -> Answer:
        if self.slot.role != "work" or member.is_out:
            return _no("The class moves on together. You can skip only a bout that has begun")
        member.sits_out(self.slot)
        return _yes("Sitting out this bout")

    # Keeping everyone in step

    def _taking_part(self) -> list[Member]:
        return [member for member in self.members.values() if member.engine.under_way]

    def _look_after(self, member: Member) -> None:
        engine, standing = member.engine, member.standing
        if not engine.under_way:
            if member.can_start and self.is_open:
                self._come(member)
            return
        if standing.away == "unheard" and member.is_heard:
            self._step_in(member)
        elif member.unheard_s >= GONE_S and not member.is_out:
            standing.away = "unheard"
            engine.command("pause")
        standing.out_s += member.is_out
        if (cued := engine.cued).role == "work":
            standing.done[self.slot.turn] = cued.activity

    def _settle(self, unhurried: int = 0) -> None:
        if self.under_way and (self.elapsed_s >= self.workout.total_s or not self._taking_part()):
            self._stop()
        if self.phase == "waiting":
            present = {id for id, member in self.members.items() if member.is_checked_in}
        else:
            present = {id for id, member in self.members.items() if member.keeps_a_place}
        self.placing.keep_to(self.members, present, self.slot.turn if self.under_way else None)
        for member in self.members.values():
            if member.engine.under_way or (self.phase == member.engine.phase == "waiting"):
                unhurried -= self._hand_over(member, may_be_early=unhurried > 0)

    def _hand_over(self, member: Member, *, may_be_early: bool) -> bool:
        """Says whether it did. Telling a whole room at once would hold up its cues."""
        engine, standing = member.engine, member.standing
        standing.absences.catch_up(engine.elapsed_s, self.elapsed_s)
        if standing.away:
            return False
        clock = (self.elapsed_s - engine.elapsed_s, self._cuts_s, standing.ready_s)
        if clock == member.handed_clock:
            if standing.turns == member.handed_turns:
                return False
            turn = self.slot.turn
            is_due = any(
                standing.turns.get(t) != member.handed_turns.get(t) for t in (turn, turn + 1)
            )
            if not (may_be_early or (is_due and engine.under_way)):
                return False
        elif not (engine.under_way or (standing.turns and may_be_early)):
            return False
        member.handed_clock, member.handed_turns = clock, dict(standing.turns)
        engine.follow(self.workout.following(member.own_copy(self.workout.slots, self.elapsed_s)))
        return True
