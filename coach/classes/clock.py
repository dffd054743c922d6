"""A session counts only its own seconds. Its screens show the class's."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from coach.domain.plan import Bout, Plan, Step
from coach.domain.timeline import joined, moved, since, until
from coach.session.state import State


@dataclass
class Absences:
    """The seconds of the class that went by without one person, by where their session stood."""

    seconds: dict[int, int] = field(default_factory=dict)

    @property
    def total_s(self) -> int:
        return sum(self.seconds.values())

    def catch_up(self, own_s: int, class_s: int) -> None:
        missed_s = class_s - own_s - self.total_s
        if missed_s > 0:
            self.seconds[own_s] = self.seconds.get(own_s, 0) + missed_s

    def class_s(self, own_s: int) -> int:
        return own_s + sum(missed_s for at_s, missed_s in self.seconds.items() if at_s <= own_s)

    def plan(self, plan: Plan) -> Plan:
        """With a rest for each absence."""
        if not self.seconds:
            return plan
        bouts = plan.bouts
        for at_s, missed_s in sorted(self.seconds.items(), reverse=True):
            rest = Bout(Step.rest(), at_s, at_s + missed_s)
            bouts = joined([*until(bouts, at_s), rest, *moved(since(bouts, at_s), rest.end_s)])
        pulses = {self.class_s(t_s): pulse for t_s, pulse in plan.pulses.items()}
        return replace(plan, bouts=bouts, pulses=pulses, done_s=self.class_s(plan.done_s))

    def rates(self, rates: list[int | None]) -> list[int | None]:
        """One for each second, with none for those missed."""
        for at_s, missed_s in sorted(self.seconds.items(), reverse=True):
            rates = [*rates[:at_s], *[None] * missed_s, *rates[at_s:]]
        return rates


@dataclass(frozen=True)
class ClassTime:
    absences: Absences
    total_s: Callable[[], int]

    def state(self, own: State) -> State:
        if not self.absences.seconds:
            return own
        elapsed_s = own.elapsed_s + self.absences.total_s
        return own.model_copy(update={"elapsed_s": elapsed_s, "total_s": self.total_s()})
