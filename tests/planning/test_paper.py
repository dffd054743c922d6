import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python.cp_model import CpSolver

from bench.rig.processes import write_workout
from coach.domain.timeline import by_minute, from_minutes
from coach.planning import planner
from coach.planning.checker import UnsoundPlanError, approve, hard_breaches
from coach.planning.from_past import after
from coach.planning.inputs import request_for
from coach.planning.kinds.paper.model import build
from coach.planning.kinds.paper.problem import Problem
from coach.planning.planner import fallback_plan
from coach.planning.request import Budget, Draft
from coach.planning.timeline_builder import TimelineBuilder
from coach.planning.workout_files import load_workout
from tests.needs import shared

PAPER = load_workout("paper")
NAMES = {
    "B": "bicycling_morethan_20mph_racing",
    "J": "jumping_rope_fast",
    "A": "aerobics_general",
    "C": "calisthenics_fast",
    ".": "rest",
}
# The paper's printed schedule, a letter for each minute.
PRINTED = "BBB.JJJB..J..BJ.JJ..JB..AAAJ.JB.CCCJJ..J..BB..B..B..BB.BB.J."
PRINTED_HR = {1: 90, 2: 107.6, 13: 118.2, 27: 140.8, 37: 202.8, 48: 163.2, 59: 188.8, 60: 173.8}


def request_after(done, hr, ceiling=205, **more):
    return replace(after(request_for(PAPER), done, hr), ceiling=ceiling, **more)


def plan_json(coach, *arguments):
    status, out, errors = coach("plan", "--json", *arguments)
    assert status == 0, errors
    return json.loads(out)


@pytest.mark.parametrize(("workout", "optimum"), [("paper", 2277.4), ("paper-strict", 2128.2)])
def test_the_optimum_is_proven(coach, workout, optimum):
    plan = plan_json(coach, "--workout", workout)
    assert (plan["status"], plan["objective"], plan["bound"]) == ("optimal", optimum, optimum)
    assert plan["relaxed"] == [] and len(plan["minutes"]) == 60


def test_the_reference_cases(coach, tmp_path):
    cases = [json.loads(line) for line in shared("paper-optima.jsonl").read_text().splitlines()]
    assert len(cases) == 24
    for case in cases:
        (tmp_path / "past.json").write_text(json.dumps({"done": case["done"], "hr": case["hr"]}))
        workout = write_workout(tmp_path, "paper", **case["workout"])
        plan = plan_json(coach, "--workout", workout, "--from", tmp_path / "past.json")
        assert bool(plan["relaxed"]) == (case["objective"] is None)
        assert case["objective"] in (None, plan["objective"]) and plan["status"] == "optimal"
        (tmp_path / "plan.json").write_text(json.dumps(plan))
        assert coach("check", tmp_path / "plan.json")[0] == 0


def test_the_checker_accepts_the_printed_schedule_with_its_rates_and_calories(coach, tmp_path):
    minutes = [{"activity": NAMES[c], "hr": PRINTED_HR.get(n)} for n, c in enumerate(PRINTED, 1)]
    (tmp_path / "p.json").write_text(json.dumps({"objective": 2277.4, "minutes": minutes}))
    status, out, _ = coach("check", tmp_path / "p.json")
    assert status == 0
    assert "443.6 at 130 lb, 530.4 at 155 lb, 616.0 at 180 lb, 699.9 at 205 lb" in out
    status, out, _ = coach("check", tmp_path / "p.json", "--workout", "paper-strict")
    assert status == 1 and "max_total_rest" in out and "min_exercise_minutes" in out


@pytest.mark.parametrize(
    ("start", "letters", "rule"),
    [
        (37, "B", "ceiling"),
        (10, ".", "max_rest_streak"),
        (10, ".", "hr_min"),
        (25, "J", "block_minutes"),
        (24, "JJJ", "min_exercises"),
        (59, "A", "hr_final_max"),
        (55, ".", "max_cooldown_rest"),
        (4, "B", "max_exercise_minutes"),
    ],
)
def test_the_checker_names_each_broken_rule(coach, tmp_path, start, letters, rule):
    schedule = PRINTED[:start] + letters + PRINTED[start + len(letters) :]
    (tmp_path / "p.json").write_text(
        json.dumps({"minutes": [{"activity": NAMES[c]} for c in schedule]})
    )
    status, out, _ = coach("check", tmp_path / "p.json")
    assert status == 1 and f"  {rule}:" in out


@pytest.mark.parametrize("claim", ["hr", "objective"])
def test_the_checker_does_not_take_a_plans_word(coach, tmp_path, claim):
    plan = plan_json(coach, "--workout", "paper")
    (plan["minutes"][20] if claim == "hr" else plan)[claim] += 5
    (tmp_path / "p.json").write_text(json.dumps(plan))
    status, out, _ = coach("check", tmp_path / "p.json")
    assert status == 1 and f"  {claim}:" in out


@settings(max_examples=120)
@given(
    st.lists(st.sampled_from([*PAPER.activities, *["rest"] * 6]), min_size=1, max_size=60),
    st.integers(30, 240),
    st.sampled_from([110, 160, 205]),
)
def test_any_past_and_any_heart_rate_get_a_plan_under_the_ceiling(done, hr, ceiling):
    request = request_after(done, hr, ceiling)
    for plan in (planner.make_plan(request), fallback_plan(request)):
        steps = by_minute(plan.bouts)
        assert [step.activity for step in steps[: len(done)]] == done and len(steps) == 60
        bpm = hr
        for step in steps[len(done) :]:
            bpm += -15 if step.is_rest else 2 * step.met
            assert step.is_rest or bpm <= ceiling + 1e-6


@pytest.mark.parametrize(("ceiling", "status"), [(152, "INFEASIBLE"), (153, "OPTIMAL")])
def test_a_block_too_steep_for_the_band_is_ruled_out_before_the_hour_is_ordered(ceiling, status):
    """Three minutes of racing add 52.8 bpm, so from the floor of 100 they end at 152.8."""
    request = request_after([NAMES["A"]] * 3, 120, ceiling)
    problem = Problem(TimelineBuilder.from_now(request), request.workout)
    model, variables = build(problem, ordered=4)
    model.add(variables.included[NAMES["B"]] == 1)
    model.clear_objective()
    assert CpSolver().solve(model).name == status


def test_a_rule_that_the_past_broke_is_named():
    assert planner.make_plan(request_after(["rest"] * 4, 120)).relaxed == ("max_rest_streak",)


def test_a_solver_out_of_time_gives_a_safe_fallback():
    request = request_after([NAMES["B"]] * 3, 150, 160, budget=Budget(wall_s=0))
    plan = planner.make_plan(request)
    assert plan.status == "fallback" and not list(hard_breaches(request, plan.bouts, plan.pulses))


def test_no_excuse_lets_a_plan_past_the_ceiling():
    bouts = from_minutes(PAPER.step(NAMES[letter]) for letter in PRINTED)
    with pytest.raises(UnsoundPlanError, match="ceiling"):
        approve(request_after([], None, 200), Draft(bouts, True, 0, 3600, frozenset({"ceiling"})))


@pytest.mark.parametrize(
    ("extends", "settings", "named"),
    [
        ("paper", {"min_exercises": 7}, ["min_exercises = 7", "max_exercises = 6"]),
        ("paper", {"hr_min": 190}, ["hr_min = 190"]),
        ("paper", {"hr_max": 95}, ["hr_min = 100", "hr_max = 95"]),
        ("paper", {"max_total_rest": 2}, ["max_total_rest = 2"]),
        (
            "intervals",
            {"min_exercises": 5, "max_exercises": 3},
            ["min_exercises = 5", "max_exercises = 3"],
        ),
        ("intervals", {"max_exercise_minutes": 3}, ["max_exercise_minutes = 3"]),
    ],
)
def test_settings_that_clash_are_refused_by_name(coach, tmp_path, extends, settings, named):
    status, out, errors = coach(
        "plan", "--json", "--workout", write_workout(tmp_path, extends, **settings)
    )
    assert (status, out) == (2, "")
    assert all(rule in errors for rule in named), errors
