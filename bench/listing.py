"""The paper's AMPL listing as it stands, on one solver: python -m bench.listing cpsat|highs SECONDS

Each solver gets a process of its own, since highspy and OR-Tools do not load together.
Heart rates and calories are in tenths, which makes every number whole.
"""

import json
import sys
import time

from coach.planning.workout_files import load_workout


def state_listing(variable, add):
    """Gives the objective. `variable(low, high, whole)` and `add(constraint)` are the solver's."""
    data = load_workout("paper").activities
    minutes = range(60)
    names = list(data)
    active = {(a, t): variable(0, 1, True) for a in [*names, "rest"] for t in minutes}
    rate = [variable(0, 2050, False) for _ in minutes]
    included = {a: variable(0, 1, True) for a in names}
    calories = [variable(0, 10**5, False) for _ in range(4)]
    final = variable(1000, 2050, False)
    total_rate = variable(0, 10**6, False)
    total_rest = variable(0, 60, False)

    def work(span):
        return sum(active[a, t] for a in names for t in span)

    def rest(span):
        return sum(active["rest", t] for t in span)

    add(rate[0] == 900)
    for t in minutes:
        add(work([t]) + rest([t]) == 1)
    for t in minutes[1:]:
        add(rate[t] >= 1000)
        gain = sum(round(20 * data[a].met) * active[a, t] for a in names)
        add(rate[t] == rate[t - 1] + gain - 150 * active["rest", t])
    for a in names:
        spent = sum(active[a, t] for t in minutes)
        add(100 * included[a] >= spent)
        add(spent <= 15)
        blocks = [variable(0, 1, True) for _ in range(58)]
        for t, block in enumerate(blocks):
            for offset in range(3):
                add(block <= active[a, t + offset])
        add(sum(blocks) >= included[a])
    for column, total in enumerate(calories):
        add(
            total
            == sum(round(10 * data[a].kcal[column]) * active[a, t] for a in names for t in minutes)
        )
    for t in range(58):
        add(rest(range(t, t + 3)) <= 2)
    for constraint in (
        *(work(minutes) >= least for least in (1, 10, 5)),
        *(total_rest == rest(minutes), total_rate == sum(rate), final == rate[-1], final <= 1800),
        *(sum(included.values()) <= 6, sum(included.values()) >= 4, calories[0] >= 10),
        *(work(range(10)) >= 2, rest(range(55, 60)) <= 2),
    ):
        add(constraint)
    return sum(calories) - 5 * total_rest


def on_cpsat(limit_s):
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    solver = cp_model.CpSolver()
    model.maximize(state_listing(lambda low, high, _: model.new_int_var(low, high, ""), model.add))
    solver.parameters.max_time_in_seconds = limit_s
    solver.solve(model)
    return solver.objective_value, solver.best_objective_bound


def on_highs(limit_s):
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("time_limit", limit_s)
    solver.setOptionValue("mip_rel_gap", 0.0)

    def variable(low, high, whole):
        return (solver.addIntegral if whole else solver.addVariable)(lb=low, ub=high)

    solver.maximize(state_listing(variable, solver.addConstr))
    return solver.getInfo().objective_function_value, abs(solver.getInfo().mip_dual_bound)


if __name__ == "__main__":
    started = time.perf_counter()
    found, bound = {"cpsat": on_cpsat, "highs": on_highs}[sys.argv[1]](float(sys.argv[2]))
    print(json.dumps([found / 10, bound / 10, time.perf_counter() - started]))
