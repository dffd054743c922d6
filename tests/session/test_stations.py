import itertools
from collections import Counter

import pytest

from bench.campaigns.engine import run_class
from bench.people import coached_class, person
from coach import load_workout
from coach.session.stations import Position, Stations
from coach.spec.catalogue import Gym
from coach.spec.plan import Step, stations_held

BIKE, REST = Step("stationary_bike", "Bike", 6.8, "bike", "work"), Step.rest()


def test_a_booking_covers_the_rests_between_bouts_on_any_clock():
    stations = Stations({"bike": 1})
    first, late = stations.join({"bike"}), stations.join({"bike"})
    first.book(Position(clock_s=0, elapsed_s=0), [BIKE, REST, BIKE, REST])
    # Half a minute behind, the bike's three minutes touch the latecomer's first three.
    assert late.taken(Position(clock_s=30, elapsed_s=0), [BIKE] * 4) == [0, 1, 2]
    first.leave()
    assert late.taken(Position(clock_s=30, elapsed_s=0), [BIKE] * 4) == []


@pytest.mark.parametrize(("size", "minutes", "least"), [(4, 45, 8), (6, 60, 6)])
def test_two_bikes_are_shared_fairly_and_nobody_waits(size, minutes, least):
    workout = load_workout("bike").model_copy(update={"minutes": minutes})
    people = [person(n) for n in (1, 2, 4, 5, 7, 8)[:size]]
    engines = coached_class(people, workout, Gym(stations={"bike": 2}))
    done = [engine.schedule.steps for engine in engines]
    for minute in zip(*map(stations_held, done), strict=True):
        assert Counter(minute)["bike"] <= 2
    turns = [sum(step.station == "bike" for step in steps) for steps in done]
    assert min(turns) >= least and max(turns) <= 2.5 * min(turns), turns
    for steps in done:
        assert (
            max(
                len(list(run))
                for rests, run in itertools.groupby(s.is_rest for s in steps)
                if rests
            )
            <= 3
        )


@pytest.mark.parametrize("seed", range(6))
def test_no_station_is_overbooked_under_random_commands_and_faults(seed):
    assert run_class(seed, minutes=25)["command"] > 10
