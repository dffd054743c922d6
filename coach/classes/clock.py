"""A class's one clock, and a person's own seconds as seen on it.

A session counts only the seconds that its person was there for, since those are what its record
holds. `ClassTime` is the one place where they are turned into the class's.
"""

from dataclasses import dataclass, replace

from coach.classes.workout.kind import ClassWorkout
from coach.domain.plan import Bout, Plan, Step
from coach.domain.timeline import joined, moved, since, until
from coach.domain.timetable import Slot, Timetable, cut_short
from coach.session.state import State


@dataclass
class ClassClock:
    """Where a class stands in its timetable. Every member is given this same one."""

    workout: ClassWorkout
    elapsed_s: int = 0
    cuts_s: tuple[int, ...] = ()  # where the trainer's skips ended slots

    @property
    def total_s(self) -> int:
        return self.workout.total_s

    @property
    def timetable(self) -> Timetable:
        return self.workout.slots

    @property
    def slot(self) -> Slot:
        return self.workout.slot_at(self.elapsed_s)

    def cut(self, end_s: int) -> None:
        """End the running slot at this second, and move the later ones up."""
        self.workout = self.workout.following(cut_short(self.timetable, end_s))
        self.cuts_s += (end_s,)


@dataclass(frozen=True)
class ClassTime:
    """Shows one person's session on the class's clock, with a gap for each time they were away."""

    clock: ClassClock
    absences: dict[int, int]  # the seconds missed, by where their own session stood

    @property
    def missed_s(self) -> int:
        return sum(self.absences.values())

    def catch_up(self, own_s: int) -> None:
        """Count whatever the clock has run on by, without them, as an absence."""
        behind_s = self.clock.elapsed_s - own_s - self.missed_s
        if behind_s > 0:
            self.absences[own_s] = self.absences.get(own_s, 0) + behind_s

    def class_s(self, own_s: int) -> int:
        return own_s + sum(seconds for at_s, seconds in self.absences.items() if at_s <= own_s)

    def state(self, own: State) -> State:
        if not self.absences:
            return own
        elapsed_s = own.elapsed_s + self.missed_s
        return own.model_copy(update={"elapsed_s": elapsed_s, "total_s": self.clock.total_s})

    def plan(self, plan: Plan) -> Plan:
        """With a rest for each absence."""
        if not self.absences:
            return plan
        bouts = plan.bouts
        for at_s, seconds in sorted(self.absences.items(), reverse=True):
            rest = Bout(Step.rest(), at_s, at_s + seconds)
            bouts = joined([*until(bouts, at_s), rest, *moved(since(bouts, at_s), rest.end_s)])
        pulses = {self.class_s(t_s): pulse for t_s, pulse in plan.pulses.items()}
        return replace(plan, bouts=bouts, pulses=pulses, done_s=self.class_s(plan.done_s))

    def rates(self, rates: list[int | None]) -> list[int | None]:
        """One for each second, with none for those missed."""
        for at_s, seconds in sorted(self.absences.items(), reverse=True):
            rates = [*rates[:at_s], *[None] * seconds, *rates[at_s:]]
        return rates
