from collections import Counter
from dataclasses import replace

from coach import load_workout
from coach.classes.rotation.request import MOST_AT_ONCE, Entrant, RotationRequest, breaches
from coach.classes.rotation.solve import plan_rotation
from coach.classes.workout.kind import for_a_class
from coach.domain.athlete import Athlete
from coach.domain.catalogue import Gym
from coach.planning.inputs import PlanningInputs

FITNESS = ("low", "average", "high")


def request_for(name, stations, size, **first):
    workout, entrants = for_a_class(load_workout(name)), []
    for n in range(size):
        own = first if n == 0 else {}
        athlete = Athlete(id=str(n), age=40, weight_kg=75, fitness=FITNESS[n % 3], **own)
        inputs = PlanningInputs(
            athlete, workout, None if stations is None else Gym(stations=stations)
        )
        entrants.append(Entrant(athlete, inputs.allowed, inputs.limiter().limit()))
    return RotationRequest(workout, stations, tuple(entrants))


def turns_at(rotation, *names):
    return [sum(name in names for name in turns.values()) for _, turns in sorted(rotation.items())]


def test_two_bikes_and_four_turns_give_eight_people_one_each():
    rotation = plan_rotation(request_for("4x4", {"bike": 2}, 8))
    assert turns_at(rotation, "stationary_bike") == [1] * 8
    assert all(sorted(turns) == [0, 1, 2, 3] for turns in rotation.values())


def test_whoever_cannot_ride_gets_the_rower():
    # Four turns of two machines are again eight places, and only the rower's will do for one.
    rotation = plan_rotation(request_for("4x4", {"bike": 1, "rower": 1}, 8, exclude=("bike",)))
    assert turns_at(rotation, "stationary_bike", "rowing") == [1] * 8
    assert "rowing" in rotation["0"].values()


def test_a_room_with_every_station_still_does_few_things_at_once():
    stations = ("bike", "rower", "treadmill", "elliptical", "stairs", "ski", "step", "kettlebell")
    request = request_for("4x4", dict.fromkeys(stations, 1), 15)
    rotation = plan_rotation(request)
    assert not list(breaches(request, rotation))
    at_once = [{own[turn] for own in rotation.values()} for turn in range(4)]
    assert {len(names - {"walking_3.0mph"}) for names in at_once} == {MOST_AT_ONCE}


def test_with_no_gym_file_people_still_move_on():
    rotation = plan_rotation(request_for("tabata", None, 6))
    assert all(len(set(turns.values())) > 1 for turns in rotation.values())


def test_what_was_shown_stands_and_a_latecomer_goes_before_those_who_have_ridden():
    request = request_for("4x4", {"bike": 1}, 3)
    one, other, late = request.entrants
    bike, floor = "stationary_bike", "marching"
    entrants = (
        replace(one, first_turn=1, done=(bike,), kept=((1, floor), (2, bike))),
        replace(other, first_turn=1, done=(floor,), kept=((1, bike), (2, floor))),
        replace(late, first_turn=1),
    )
    request = replace(request, entrants=entrants)
    rotation = plan_rotation(request)
    riders = {turn: id for id, turns in rotation.items() for turn in turns if turns[turn] == bike}
    assert riders == {1: "1", 2: "0", 3: "2"} and not list(breaches(request, rotation))

    wrong = {**rotation, "0": {1: bike, 2: "rowing"}}
    assert Counter(words.split()[-1] for words in breaches(request, wrong)) == Counter(
        ["out", "shown", "2", "3"]
    )


def test_a_full_room_leaves_no_machine_idle_for_variety_and_the_fit_do_not_just_march():
    stations = {"bike": 4, "rower": 2, "treadmill": 2, "elliptical": 1}
    rotation = plan_rotation(request_for("30-30", stations, 40))
    catalogue = load_workout("30-30").catalogue
    on_machines = [name for name in catalogue if catalogue[name].station in stations]
    assert Counter(turns_at(rotation, *on_machines)) == {1: 36, 0: 4}  # four turns of nine
    fit = {id: turns for id, turns in rotation.items() if int(id) % 3 == 2}
    assert max(turns_at(fit, "marching")) <= 1


def test_a_full_room_has_hard_work_on_the_floor_for_the_fit():
    stations = {"bike": 4, "rower": 2, "treadmill": 2, "elliptical": 1}
    rotation = plan_rotation(request_for("4x4", stations, 40))
    catalogue = load_workout("4x4").catalogue
    of_the_fit = {n for id, turns in rotation.items() if int(id) % 3 == 2 for n in turns.values()}
    assert min(catalogue[name].mets[-1] for name in of_the_fit) >= 8
