"""The paper's ways of leading an hour, and a thermostat: python -m bench.other_coaches"""

from bench.figures import figure
from bench.report import table
from coach import load_workout, simulate
from coach.domain.catalogue import REST_MET
from coach.domain.timeline import by_minute
from coach.planning.from_past import after
from coach.planning.inputs import request_for
from coach.planning.planner import make_plan

PAPER = load_workout("paper")


class Schedule:
    """The paper's own, at each exercise's published MET."""

    def __init__(self, athlete, workout):
        self.steps = by_minute(make_plan(request_for(PAPER)).bouts)

    def step(self, t_s, bpm):
        return PAPER.real_met(self.steps[t_s // 60])


class Resolved:
    """The paper's model, solved each minute from the measured rate, with no guard."""

    def __init__(self, athlete, workout):
        self.first = request_for(PAPER, athlete)
        self.steps = []

    def step(self, t_s, bpm):
        if t_s % 60 == 0:
            request = after(self.first, [step.activity for step in self.steps], bpm)
            self.steps.append(by_minute(make_plan(request).bouts)[len(self.steps)])
        return PAPER.real_met(self.steps[-1])


class Thermostat:
    """Runs to the ceiling, and rests to 25 bpm under it."""

    def __init__(self, athlete, workout):
        self.ceiling = athlete.ceiling_bpm
        self.is_working = True

    def step(self, t_s, bpm):
        self.is_working = bpm < self.ceiling if self.is_working else bpm <= self.ceiling - 25
        return 9.3 if self.is_working else REST_MET


if __name__ == "__main__":
    found = simulate(people=40, controllers=["timer", Schedule, Resolved, Thermostat])
    columns = (("above_ceiling_s", "mean"), ("peak_over_bpm", "max"), ("work_share", "median"))
    rows = [(name, *(figure(found, *column, name) for column in columns)) for name in found.runs]
    table(("Led by", "Mean s over", "Worst bpm over", "Median work, of the oracle's"), rows)
