import itertools
from collections import Counter

import pytest

from bench.campaigns.engine import run_class
from bench.lessons import freely
from coach import load_workout
from coach.domain.catalogue import Gym
from coach.domain.plan import Step
from coach.domain.timeline import by_minute, cues, from_minutes, laid, stations_held
from coach.session.bookings import Position, SharedStations
from coach.simulation.people import person

BIKE, REST = Step("stationary_bike", "Bike", 6.8, "bike", "work"), Step.rest()


def test_a_booking_covers_the_rests_between_bouts_on_any_clock():
    stations = SharedStations({"bike": 1})
    first, late = stations.join({"bike"}), stations.join({"bike"})
    first.book(Position(clock_s=0, elapsed_s=0), from_minutes([BIKE, REST, BIKE, REST]))
    behind = Position(clock_s=30, elapsed_s=0)  # so the bike is free from its own second 150
    between, too_soon, in_time = (laid([(REST, t_s), (BIKE, 20)]) for t_s in (40, 149, 150))
    assert late.taken(behind, between) and late.taken(behind, too_soon)
    assert not late.taken(behind, in_time)
    first.leave()
    assert not late.taken(behind, too_soon)


@pytest.mark.parametrize(("size", "minutes", "least"), [(4, 45, 8), (6, 60, 6)])
def test_two_bikes_are_shared_fairly_and_nobody_waits(size, minutes, least):
    workout = load_workout("bike").model_copy(update={"minutes": minutes})
    people = [person(n) for n in (1, 2, 4, 5, 7, 8)[:size]]
    pupils = freely(people, workout, Gym(stations={"bike": 2}), obey=True)
    done = [pupil.engine.timeline for pupil in pupils]
    held = (range(a, b) for bouts in done for _, a, b in stations_held(bouts))
    assert max(Counter(itertools.chain(*held)).values()) <= 2
    turns = [sum(step.station == "bike" for step in by_minute(bouts)) for bouts in done]
    assert min(turns) >= least and max(turns) <= 2.5 * min(turns), turns
    assert all(b.duration_s <= 180 for bouts in done for b in cues(bouts) if b.step.is_rest)


@pytest.mark.parametrize("seed", range(6))
def test_no_station_is_overbooked_under_random_commands_and_faults(seed):
    assert run_class(seed, minutes=25)["command"] > 10


def test_a_workout_of_blocks_gives_each_of_three_people_a_turn_on_one_bike():
    people = [person(n) for n in (1, 2, 4)]
    pupils = freely(people, load_workout("30-30"), Gym(stations={"bike": 1}), obey=True)
    turns = sorted(span[1:] for pupil in pupils for span in stations_held(pupil.engine.timeline))
    assert len(turns) == 3 and all(pupil.machine_s >= 90 for pupil in pupils)
    assert all(before[1] <= after[0] for before, after in itertools.pairwise(turns))
