"""What speed and regular sets cost: python -m bench.quality"""

import itertools
import math
import statistics
from collections import defaultdict
from dataclasses import replace

from ortools.sat.python import cp_model

from bench.report import in_parallel, table
from coach.domain.timeline import by_minute, since, until
from coach.heart.forecast import RUNS_ON_S, UNDER_CEILING_BPM
from coach.planning.inputs import request_for
from coach.planning.kinds.common.aim import most_rise
from coach.planning.kinds.sets.trials import SLACK_BPM
from coach.planning.planner import make_plan
from coach.planning.request import Budget
from coach.planning.workout_files import load_workout
from coach.simulation.people import person

LIMIT_S = 60
PEOPLE = 24
FREE_PEOPLE = 4
WORKOUT = load_workout()


def against_a_long_solve(seed: int) -> tuple[float, bool]:
    """The long solve has every set to choose from."""
    request = request_for(WORKOUT, person(seed).athlete)
    long = make_plan(replace(request, budget=Budget(LIMIT_S, LIMIT_S, shortlist=False)))
    return 1 - make_plan(request).objective / long.objective, long.status == "optimal"


class MinuteModel:
    """The same warm-up, cool-down, margins and limits, but any bout and effort in whole minutes."""

    def __init__(self, request, plan) -> None:
        self.request = request
        self.plan = plan
        self.model = cp_model.CpModel()
        self.minutes = range(WORKOUT.warmup, WORKOUT.cooldown_start)
        self.easy = next(bout.step for bout in plan.bouts if bout.step.role == "recovery")
        self.steps = list(self._efforts())
        self.doing = {(m, s): self.model.new_bool_var("") for m in self.minutes for s in self.steps}
        self.rest = {m: self.model.new_bool_var("") for m in self.minutes}
        for m in self.minutes:
            self.model.add_exactly_one(self.rest[m], *(self.doing[m, s] for s in self.steps))
        self._pulse()
        self._bouts()
        self._stations()
        self.model.maximize(
            sum(round(10 * (s.met - self.easy.met)) * x for (_, s), x in self.doing.items())
        )

    def _efforts(self):
        request = self.request
        most_met = request.limit.for_bout(180)
        most_bpm = most_rise(request, request.ceiling, 60 * self.minutes[0])
        for name in sorted(filter(WORKOUT.is_made_of, request.allowed)):
            steps = [s for s in request.menu.steps(name, "work") if s.met <= most_met]
            yield from [s for s in steps if request.forecaster.rise(s).bpm <= most_bpm][-6:]

    def _pulse(self) -> None:
        """In tenths of a beat, with one lag, and with room for the pulse to run on."""
        forecaster = self.request.forecaster
        model = self.model
        ceiling = self.request.ceiling
        top = round(10 * (ceiling - SLACK_BPM - forecaster.margin_bpm))
        rise_s, fall_s = (
            forecaster.time_s(ceiling - UNDER_CEILING_BPM, is_rising=rises)
            for rises in (True, False)
        )
        runs_on = round(100 * (1 - math.exp(-RUNS_ON_S / rise_s)))
        before = round(10 * self.plan.pulses[60 * self.minutes[0]].bpm)
        for m in self.minutes:
            level = round(10 * forecaster.level(self.easy, 60 * m)) * self.rest[m]
            level += sum(
                round(10 * forecaster.level(s, 60 * m)) * self.doing[m, s] for s in self.steps
            )
            pulse = model.new_int_var(0, top, "")
            model.add((100 - runs_on) * pulse + runs_on * level <= 100 * top)
            for time_s, when in ((rise_s, ~self.rest[m]), (fall_s, self.rest[m])):
                kept = round(100 * math.exp(-60 / time_s))
                least = kept * before + (100 - kept) * level - 99
                model.add(100 * pulse >= least).only_enforce_if(when)
            before = pulse

    def _bouts(self) -> None:
        longest = WORKOUT.work_minutes[1]
        minutes = self.minutes
        for m in minutes[:-longest]:
            self.model.add_bool_or(self.rest[n] for n in range(m, m + longest + 1))
        self.model.add(self.rest[minutes[-1]] == 1)

    def _stations(self) -> None:
        model = self.model
        minutes = self.minutes
        visits = defaultdict(list)
        used = []
        for name, group in itertools.groupby(self.steps, lambda step: step.activity):
            steps = list(group)
            longest = WORKOUT.catalogue[name].max_bout_minutes
            on = {m: sum(self.doing[m, s] for s in steps) for m in minutes}
            here = {m: model.new_bool_var("") for m in minutes}
            arrivals = [model.new_bool_var("") for _ in minutes]
            for m, arrives in zip(minutes, arrivals, strict=True):
                model.add(on[m] <= here[m])
                model.add(here[m] <= on[m] + self.rest[m])
                model.add(arrives >= here[m] - here.get(m - 1, 0))
                model.add(arrives <= self.rest.get(m - 1, 1))
                if m + longest in minutes:
                    model.add(sum(on[n] for n in range(m, m + longest + 1)) <= longest)
            model.add(sum(on.values()) <= WORKOUT.max_exercise_minutes * sum(arrivals))
            model.add(sum(on.values()) >= WORKOUT.set_minutes[0] * sum(arrivals))
            visits[WORKOUT.family(name)] += arrivals
            used += arrivals
        for arrivals in visits.values():
            model.add_at_most_one(arrivals)
        model.add_linear_constraint(sum(used), WORKOUT.fewest_exercises, WORKOUT.max_exercises - 1)

    def solve(self) -> tuple[float, float]:
        """From the plan of sets. Gives the best found and the bound, as gains in kcal over it."""
        steps = by_minute(self.plan.bouts)
        solver = cp_model.CpSolver()
        for (m, step), chosen in self.doing.items():
            self.model.add_hint(chosen, step.same_cue(steps[m]))
        solver.parameters.max_time_in_seconds = LIMIT_S
        solver.parameters.num_workers = 8
        assert solver.solve(self.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        bouts = since(until(self.plan.bouts, 60 * self.minutes.stop), 60 * self.minutes.start)
        ours = sum((bout.step.met - self.easy.met) * bout.duration_s for bout in bouts) / 6
        share = 3.5 * self.request.kg / 2000 / self.plan.objective
        return (solver.objective_value - ours) * share, (solver.best_objective_bound - ours) * share


def main() -> None:
    losses, proven = zip(*in_parallel(against_a_long_solve, range(PEOPLE)), strict=True)
    print(
        f"Calories short of a {LIMIT_S} s solve: "
        f"median {statistics.median(losses):.2%}, worst {max(losses):.2%}"
    )
    print(f"The long solve was proven optimal for {sum(proven)} of {PEOPLE} people\n")
    rows = []
    for who in map(person, range(FREE_PEOPLE)):
        request = request_for(WORKOUT, who.athlete)
        found, bound = MinuteModel(request, make_plan(request)).solve()
        rows.append((f"{who.athlete.fitness}, {who.athlete.age}", f"{found:+.1%}", f"{bound:+.1%}"))
    table(("Minute by minute", f"Found in {LIMIT_S} s", "Bound"), rows)


if __name__ == "__main__":
    main()
