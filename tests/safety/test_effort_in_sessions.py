"""The limit on effort, which does not depend on how much room the pulse seems to have."""

import itertools
import json
from dataclasses import replace

import pytest

from bench.rig.processes import write_athlete, write_workout
from coach.domain.athlete import example_athlete
from coach.planning.inputs import PlanningInputs
from coach.planning.workout_files import load_workout
from sim.athletes import Body
from tests.session.driver import Driver, finished

ELITE = Body(hr_rest=62, hr_max=183, peak_met=20, seed=2)


def mets(driver, seconds):
    return [state.now.met for state in driver.obey(lambda s: s.elapsed_s >= seconds)]


def limit_of(**profile):
    return (
        PlanningInputs(example_athlete().model_copy(update=profile), load_workout())
        .limiter()
        .limit()
    )


def test_it_follows_the_athlete_file_and_allows_more_for_a_short_bout():
    plain = limit_of()
    assert limit_of(fitness="low").steady_met < plain.steady_met < limit_of(age=25).steady_met
    assert limit_of(medical_caution=True).steady_met < 0.9 * plain.steady_met
    assert plain.for_bout(60) > 1.15 * plain.for_bout(240) > 1.15 * plain.for_bout(1800)
    assert limit_of(max_met=5).for_bout(20) == 5


@pytest.mark.parametrize("workout", ["intervals", "zone2", "paper"])
def test_nothing_past_max_met_is_cued_or_planned_even_after_harder(workout):
    driver = Driver(workout, body=ELITE, max_met=4.5)
    driver.command("harder"), driver.command("harder")
    assert 3.5 <= max(mets(driver, 700)) <= 4.5
    assert max(minute["met"] for minute in driver.session.plan["minutes"]) <= 4.5


def test_check_holds_a_plan_to_max_met(coach, tmp_path):
    (tmp_path / "plan.json").write_text(coach("plan", "--json")[1])
    capped = write_athlete(tmp_path, max_met=4)
    verdict = json.loads(coach("check", tmp_path / "plan.json", "--athlete", capped, "--json")[1])
    assert not verdict["valid"] and "limit on effort" in verdict["broken"][0]


def test_work_rises_in_small_steps_beyond_what_has_been_seen():
    # On one machine, since how far a pulse lets it climb depends on the exercise.
    cued = mets(Driver("bike", body=ELITE, fitness="athlete"), 1200)
    hardest_yet = list(itertools.accumulate(cued, max))
    assert max(b / a for a, b in itertools.pairwise(hardest_yet)) <= 1.42 and max(cued) > 12


def test_harder_raises_the_limit_for_someone_whom_it_holds_back():
    plain, pressed = (Driver(body=ELITE, fitness="low") for _ in range(2))
    assert pressed.command("harder").accepted and pressed.command("harder").accepted
    held, raised = (sum(mets(driver, 1500)[900:]) for driver in (plain, pressed))
    assert raised > 1.15 * held and max(plain.true_bpm) < 135


def test_arriving_nervous_costs_little_of_the_hour():
    calm = Body(hr_rest=62, hr_max=183, peak_met=10.5, seed=2)
    works = [
        sum(state.now.met for state in Driver(body=body).obey(finished)[:-1])
        for body in (calm, replace(calm, nerves_bpm=35, nerves_fade_s=400))
    ]
    assert works[1] > 0.94 * works[0]


def test_a_workout_of_hard_exercises_only_can_still_begin(tmp_path):
    workout = write_workout(tmp_path, minutes=20, exercises=["burpees"], min_exercises=1)
    assert max(mets(Driver(workout, body=ELITE), 500)) >= 8.5
