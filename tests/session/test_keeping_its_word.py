"""What is said before and during a workout holds."""

import itertools
import random
import re

import pytest

from coach import Session, load_workout
from coach.domain.athlete import example_athlete
from coach.planning.cue_text import from_the_file
from tests.session.driver import Driver, finished


def driver_for(name, minutes=None):
    driver = Driver(name)
    driver.session = Session(example_athlete(), load_workout(name).lasting(minutes))
    driver.state = driver.session.step(0, 72)
    return driver


@pytest.mark.parametrize("minutes", [20, 25, 30, 35])
def test_a_short_4x4_has_whole_rounds_and_as_many_as_it_said(minutes):
    driver = driver_for("4x4", minutes)
    previewed_s = sum(b["duration_s"] for b in driver.session.plan["bouts"] if b["role"] == "work")
    work = [state.now for state in driver.obey(finished)[:-1] if state.now.role == "work"]
    rounds = [len(list(run)) for _, run in itertools.groupby(work, lambda now: now.round)]
    assert rounds == [240] * (previewed_s // 240) and previewed_s % 240 == 0
    assert {now.rounds for now in work} == {len(rounds)}


@pytest.mark.parametrize(("name", "minutes"), [("4x4", 25), ("10x1", 20), ("30-30", 20)])
def test_the_count_of_rounds_does_not_wander_after_skip(name, minutes):
    driver = driver_for(name, minutes)
    driver.obey(lambda state: state.now.role == "work")
    rng = random.Random(1)
    counts = set()
    while driver.state.now.role != "cooldown":
        counts.add(driver.state.now.rounds)
        if driver.state.now.role == "work" and rng.random() < 0.3:
            driver.command("skip")
        driver.obey(lambda state, until_s=driver.t_s + 20: state.elapsed_s >= until_s)
    assert len(counts) == 1


def test_in_the_warm_up_harder_is_felt_and_undoes_easier():
    driver = Driver("4x4", equipment=("bike",))
    driver.obey(lambda state: state.elapsed_s >= 150)
    usual = driver.state.now.met
    mets = []
    for command in ("easier", "harder", "harder"):
        assert driver.command(command).accepted
        driver.obey(lambda state, until_s=driver.t_s + 5: state.elapsed_s >= until_s)
        mets.append(driver.state.now.met)
    assert mets[0] < usual <= mets[1] < mets[2]


def test_in_the_cool_down_harder_is_refused():
    driver = Driver("tabata")
    driver.obey(lambda state: state.now.role == "cooldown")
    answer = driver.command("harder")
    assert not answer.accepted and "cool-down" in answer.reason


@pytest.mark.parametrize("fitness", ["low", "average", "athlete"])
def test_the_words_of_a_pace_never_contradict_how_hard_it_is(fitness):
    workout = load_workout()
    describe = from_the_file(workout, example_athlete().model_copy(update={"fitness": fitness}))
    menu = workout.menu(frozenset(workout.catalogue))
    for name in workout.catalogue:
        for text in map(describe, menu.steps(name, "work")):
            assert not re.search("slow" if text.rating >= 7 else "fast", text.pace), text
