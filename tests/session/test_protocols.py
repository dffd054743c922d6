"""Blocks in a session, and what a person is told."""

import itertools
from dataclasses import replace

import pytest

from bench.protocols import whole_share
from coach import load_workout
from coach.domain.athlete import example_athlete
from coach.domain.catalogue import Gym
from coach.planning.inputs import PlanningInputs
from coach.planning.planner import make_plan
from coach.simulation.people import everyday
from coach.simulation.study import Study, Trial
from sim.athletes import Body
from tests.session.driver import Driver, finished, wavering

UNFIT = Body(hr_rest=62, hr_max=183, peak_met=6.5, seed=4)


def write(tmp_path, text):
    (tmp_path / "w.toml").write_text(text)
    return tmp_path / "w.toml"


def runs(states, role):
    found = itertools.groupby(states[:-1], lambda state: state.now.role)
    return [list(run) for its, run in found if its == role]


def reasons(states):
    return " ".join(dict.fromkeys(state.reason or "" for state in states))


@pytest.mark.parametrize(("name", "seed"), [("tabata", 1), ("4x4", 2), ("30-30", 5), ("10x1", 10)])
def test_a_hard_protocol_keeps_its_shape_and_comes_near_the_ceiling(name, seed):
    workout = load_workout(name)
    run, _ = Trial(Study(workout), everyday(seed)).coached()
    assert whole_share(run, workout) == 1 and -12 < run.true_bpm.max() - run.ceiling_bpm < 2


def test_a_heart_that_disagrees_gets_a_lighter_effort_and_the_same_shape():
    driver = Driver("10x1", body=UNFIT)
    promised = max(bout["met"] for bout in driver.session.plan["bouts"])
    states = driver.obey(finished)
    assert [len(run) for run in runs(states, "work")] == [60] * 10
    assert {len(run) for run in runs(states, "recovery")} == {60}
    assert runs(states, "work")[-1][0].now.met < 0.8 * promised


def test_where_no_effort_is_lighter_recovery_is_lengthened_and_then_rounds_go(tmp_path):
    block = '[[blocks]]\nrounds = 14\nwork = "1m"\nrecovery = "15s"\nexercise = "jumping_rope_slow"'
    able = Driver(write(tmp_path, block), body=replace(UNFIT, peak_met=12.5, seed=8))
    assert [len(run) for run in runs(able.obey(finished), "recovery")] == [15] * 14
    driver = Driver(write(tmp_path, block), body=replace(UNFIT, peak_met=10.5, seed=8))
    states = driver.obey(finished)
    rests = [len(run) for run in runs(states, "recovery")]
    assert min(rests) >= 15 and max(rests[:-1]) > 25 and 6 <= len(runs(states, "work")) < 14
    # Floor work stands in only later, once no rest would make a round safe.
    assert {run[0].now.id for run in runs(states, "work")[:8]} == {"jumping_rope_slow"}
    assert "longer re" in reasons(states) and " less: " in reasons(states)
    assert {"recovery", "rounds"} <= set(driver.session.plan["relaxed"])


def test_a_long_bout_goes_on_after_a_guard_stop(tmp_path):
    driver = Driver(write(tmp_path, '[[blocks]]\nwork = "20m"\neffort = "moderate"')).into_work()
    driver.feed(162, 162, *range(160, 120, -1), *wavering(120, 25))
    (rest_of_it,) = runs(driver.obey(finished), "work")
    assert rest_of_it[-1].elapsed_s == pytest.approx(25 * 60, abs=30)


def test_a_swap_keeps_the_rounds_that_are_left():
    driver = Driver("tabata")
    driver.obey(lambda state: state.now.round == 3)
    dropped = driver.state.now.id
    assert driver.command("swap").accepted
    later = runs(driver.obey(finished), "work")
    assert [run[0].now.round for run in later[:6]] == [4, 5, 6, 7, 8, 1] and len(later) == 21
    assert len({run[0].now.id for run in later} - {dropped}) == 1


def test_the_same_work_is_told_in_each_persons_terms(tmp_path):
    workout = write(tmp_path, '[[blocks]]\nwork = "9m"\nwatts = 50\nexercise = "stationary_bike"')
    unfit, fit, heavy = (
        Driver(workout, **profile).session.plan["bouts"]
        for profile in ({"fitness": "low", "age": 50}, {"fitness": "athlete"}, {"weight_kg": 120})
    )
    unfit, fit, heavy = (
        next(b for b in plan if b["role"] == "work") for plan in (unfit, fit, heavy)
    )
    assert unfit["met"] == fit["met"] > heavy["met"] and heavy["target_w"] == 50
    assert (unfit["label"], fit["label"]) == ("Bike, moderate", "Bike, easy")
    assert unfit["hint"].startswith("50 W · ") and unfit["hint"].endswith("/10, you can talk")


def test_watts_are_null_off_a_bike_or_rower_and_a_cue_keeps_its_words():
    states = Driver("beginner", body=UNFIT).obey(finished)[:-1]
    assert all((s.now.target_w is None) == (s.now.station not in ("bike", "rower")) for s in states)
    for before, after in itertools.pairwise(state.now for state in states):
        if (before.id, before.met, before.role) == (after.id, after.met, after.role):
            assert (before.label, before.hint) == (after.label, after.hint)
        elif (before.id, before.role) == (after.id, after.role) and before.id != "rest":
            assert (after.rating - before.rating) * (after.met - before.met) >= 0


def test_an_exercise_that_turns_out_far_too_light_is_replaced():
    first = PlanningInputs(example_athlete(), load_workout(), Gym(stations={})).first_request()
    athlete = example_athlete().model_copy(update={"fitness": "athlete"})
    fitter = PlanningInputs(athlete, load_workout()).first_request()
    last = tuple(
        b._replace(step=b.step.rested()) if b.step.role == "cooldown" else b
        for b in make_plan(first).bouts
    )
    plan = make_plan(replace(fitter, bouts=last))
    assert max(bout.step.met for bout in last) < 9
    assert plan.status == "optimal" and any(bout.step.station for bout in plan.bouts)


def test_the_preview_is_the_workout_with_few_notices():
    notices = 0
    for seed in (1, 2, 4):
        run, coach = Trial(Study(load_workout()), everyday(seed)).coached()
        previewed = {b.step.activity for b in coach.plans[0].bouts if b.step.role == "work"}
        cues = zip(run.activity, run.role, strict=True)
        assert previewed == {activity for activity, role in cues if role == "work"}
        notices += sum(bool(notice) for notice, _ in itertools.groupby(run.notice))
    assert notices <= 3 * 3
