"""A session counts only its own seconds. Its screens show the class's."""

from dataclasses import dataclass, field, replace

from coach.spec.plan import Bout, Plan, Step
from coach.spec.timeline import joined, moved, since, until


@dataclass
class Absences:
    """The seconds of the class that went by without one person, by where their session stood."""

    seconds: dict[int, int] = field(default_factory=dict)

    @property
    def total_s(self) -> int:
        return sum(self.seconds.values())

    def catch_up(self, own_s: int, class_s: int) -> None:
        if (missed_s := class_s - own_s - self.total_s) > 0:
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
