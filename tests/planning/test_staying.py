"""A person stays on what they came to do."""

import json

import pytest

from coach import InputError, Session, load_workout
from coach.domain.athlete import example_athlete
from coach.domain.equipment import is_machine
from sim.sensors import Liar
from tests.session.driver import Driver

OPEN = ("intervals", "beginner", "zone2", "4x4", "10x1", "30-30", "tabata")


def plan_of(workout, activity=None, **profile):
    athlete = example_athlete().model_copy(update=profile)
    return Session(athlete, load_workout(workout), activity=activity).plan


def done_in(plan):
    return {bout["activity"] for bout in plan["bouts"]} - {"rest"}


@pytest.mark.parametrize("workout", OPEN)
@pytest.mark.parametrize("fitness", ["low", "athlete"])
def test_someone_with_only_a_bike_does_all_of_it_there(workout, fitness):
    plan = plan_of(workout, equipment=("bike", "mat"), fitness=fitness)
    assert done_in(plan) == {"stationary_bike"} and not plan["relaxed"]


@pytest.mark.parametrize("workout", ["intervals", "zone2", "10x1"])
@pytest.mark.parametrize(
    ("activity", "exercises"),
    [
        ("ride", {"stationary_bike"}),
        ("row", {"rowing"}),
        ("walk", {"walking_3.0mph", "incline_walking"}),
        ("run", {"running", "running_outdoors", "walking_3.0mph"}),
    ],
)
def test_a_chosen_activity_is_kept_to_among_every_station(workout, activity, exercises):
    assert done_in(plan_of(workout, activity)) <= exercises


def test_variety_is_there_for_the_asking():
    assert len(done_in(plan_of("intervals", "stations", equipment=("bike",)))) >= 4
    floor = plan_of("intervals", "floor")
    assert len(done_in(floor)) >= 4
    assert not any(is_machine(bout["station"]) for bout in floor["bouts"])


def test_with_no_treadmill_a_run_is_outdoors():
    assert "running_outdoors" in done_in(plan_of("10x1", "run", equipment=(), fitness="high"))


@pytest.mark.parametrize(
    ("workout", "activity", "profile", "words"),
    [
        ("circuit", "ride", {}, "circuit cannot be done on a bike"),
        ("bike", "row", {}, "bike cannot be done on a rower"),
        ("paper", "ride", {}, "paper cannot be done"),
        ("4x4", "row", {"equipment": ("bike",)}, "cannot train on a rower"),
        ("4x4", "run", {"high_impact": False}, "cannot train as a run"),
        ("4x4", "rid", {}, "ride"),
    ],
)
def test_one_that_cannot_be_done_is_refused_with_the_reason(workout, activity, profile, words):
    with pytest.raises(InputError, match=words):
        plan_of(workout, activity, **profile)


@pytest.mark.parametrize(
    ("workout", "profile", "words"),
    [
        ("circuit", {"equipment": ("bike",)}, "does not use your bike"),
        ("4x4", {"equipment": ("rower",), "exclude": ("rowing",)}, "you avoid its exercises"),
        ("beginner", {"equipment": ("ski",)}, "does not use your ski"),
    ],
)
def test_the_plan_says_when_ticked_equipment_cannot_be_used(workout, profile, words):
    assert any(words in note for note in plan_of(workout, **profile)["notes"])


def test_they_stay_on_it_while_the_strap_is_doubted():
    driver = Driver("zone2", equipment=("bike",))
    liar = Liar("halves")
    driver.sensor = lambda bpm, _: liar.reads(bpm)
    doubted = [state.now for state in driver.obey(lambda s: s.elapsed_s >= 600) if state.concern]
    assert len(doubted) > 300 and {cue.id for cue in doubted} == {"stationary_bike"}
    assert max(cue.met for cue in doubted) <= 3


def test_a_walk_is_one_steady_bout(coach):
    plan = json.loads(coach("plan", "--workout", "walk", "--activity", "stations", "--json")[1])
    work = [bout for bout in plan["bouts"] if bout["role"] == "work"]
    assert sum(bout["duration_s"] for bout in work) == 24 * 60
    assert done_in(plan) <= {"walking_3.0mph", "incline_walking"}
