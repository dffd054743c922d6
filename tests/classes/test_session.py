import itertools

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from bench.campaigns.together import SMALL_GYM, WatchedClass, stormy_class
from coach import load_workout
from coach.classes.results import is_in_target
from coach.domain.notices import Reason
from coach.session.wording import WORDS
from tests.needs import ROOT

ANN, BO, CY = "person-1", "person-2", "person-3"
WORKOUTS = (
    "tabata",
    "4x4",
    "circuit",
    "zone2",
    "intervals",
    ROOT / "tests/data/workouts/climbs.zwo",
)


def class_of(name="10x1", absent=()):
    """In `10x1` the bouts begin at 6:00, and every two minutes from there."""
    room = WatchedClass(load_workout(name), SMALL_GYM, range(1, 4))
    for id, each in room.people.items():
        each.strap = "off" if id in absent else "true"
    room.go_on(3)
    assert room.press("start")
    return room


def state(room, who):
    return room.people[who].engine.state(0)


def go_to(room, t_s):
    room.go_on(t_s - room.class_session.clock.elapsed_s)


def roles(room, who, until_s):
    """Each that is cued, with the class's second at which it begins."""
    seen = []
    while room.class_session.clock.elapsed_s < until_s:
        seen.append((state(room, who).now.role, room.class_session.clock.elapsed_s))
        room.go_on(1)
    return [next(run) for _, run in itertools.groupby(seen, lambda pair: pair[0])]


@settings(max_examples=8, phases=[Phase.generate])  # a smaller seed is no simpler class
@given(seed=st.integers(0, 1000), name=st.sampled_from(WORKOUTS))
def test_no_station_is_overbooked_and_nobody_is_out_of_step_without_a_reason(seed, name):
    room = stormy_class(seed, load_workout(name).lasting(14), SMALL_GYM, 5)
    assert room.class_session.phase == "finished" and room.in_step_s


def test_someone_absent_is_not_started_and_when_late_warms_up_and_joins_at_a_bout():
    room = class_of(absent=[CY])
    go_to(room, 400)
    assert (
        state(room, CY).phase == "waiting" and not room.class_session.members[CY].attendance.turns
    )
    assert not room.press("start", CY)
    room.people[CY].strap = "true"
    room.go_on(1)
    assert state(room, CY).reason == WORDS[Reason.WARMING_UP]
    assert roles(room, CY, 620) == [("warmup", 401), ("recovery", 581), ("work", 600)]
    assert state(room, CY).now.round == state(room, ANN).now.round == 3
    go_to(room, 1800)
    assert [len(room.people[who].samples) for who in (ANN, CY)] == [1800, 1399]
    assert "stationary_bike" in {sample.activity for sample in room.people[CY].samples}


def test_a_pause_sits_out_to_the_next_bout_and_a_long_one_needs_a_warm_up():
    room = class_of()
    go_to(room, 365)
    assert room.press("pause", ANN) and room.press("pause", BO) and room.press("pause", CY)
    go_to(room, 370)
    assert room.press("resume", CY) and state(room, CY).now.role == "work"  # a slip of the thumb
    go_to(room, 390)
    assert room.press("resume", ANN) and state(room, ANN).reason == WORDS[Reason.SITTING_OUT]
    assert roles(room, ANN, 490) == [("recovery", 390), ("work", 480)]
    assert not room.class_session.members[BO].attendance.turns  # the place has gone to others
    go_to(room, 660)
    assert room.press("resume", BO)
    assert roles(room, BO, 850) == [("warmup", 660), ("recovery", 780), ("work", 840)]


def test_the_guard_stops_one_person_who_rejoins_at_a_bout_and_earns_nothing_meanwhile():
    room = class_of()
    go_to(room, 361)
    room.people[ANN].strap = "ceiling"
    while state(room, ANN).alert != "guard":
        room.go_on(1)
    room.people[ANN].strap = "true"
    while state(room, ANN).alert == "guard":
        assert state(room, ANN).now.id == "rest" and not is_in_target(state(room, ANN))
        room.go_on(1)
    assert not state(room, ANN).offers_end and not state(room, ANN).now.open_ended
    assert ("work", 480) in roles(room, ANN, 500)
    assert sum(sample.role == "work" for sample in room.people[BO].samples) == 80


def test_time_above_the_target_never_counts():
    room = class_of()
    go_to(room, 400)
    shown = state(room, ANN)
    low, high = shown.now.hr_low, shown.now.hr_high
    counts = [
        is_in_target(shown.model_copy(update={"hr": hr})) for hr in (low - 1, low, high, high + 1)
    ]
    assert counts == [False, True, True, False]


def test_someone_who_walks_off_gives_up_their_place_and_stops_earning_calories():
    room = class_of()
    go_to(room, 300)
    room.people[ANN].strap = "off"
    go_to(room, 430)
    gone = state(room, ANN)
    assert gone.phase == "paused" and not room.class_session.members[ANN].attendance.turns
    go_to(room, 500)
    assert state(room, ANN).kcal == gone.kcal
    room.people[ANN].strap = "true"
    room.go_on(2)
    assert ("work", 600) in roles(room, ANN, 610)


def test_the_trainer_moves_the_room_and_one_person_never_does():
    room = class_of()
    go_to(room, 200)
    assert not room.press("skip", ANN) and room.press("skip") and not room.press("skip")
    assert {state(room, who).now.remaining_s for who in room.people} == {3}
    go_to(room, 210)
    before = {who: state(room, who).now.met for who in room.people}
    assert room.press("easier")
    assert all(state(room, who).now.met < before[who] for who in room.people)
    assert room.press("skip", ANN)
    assert [state(room, who).now.role for who in room.people] == ["recovery", "work", "work"]

    assert room.press("pause", BO) and room.press("pause") and not room.press("resume", ANN)
    room.go_on(30)
    assert room.press("resume") and room.class_session.clock.elapsed_s == 210
    assert [state(room, who).phase for who in room.people] == ["running", "paused", "running"]
    assert state(room, CY).total_s == 1800 - 157


def test_with_no_solver_at_all_the_class_is_led_on_the_floor():
    room = WatchedClass(load_workout("tabata").lasting(12), SMALL_GYM, range(1, 4))
    room.solves_in_s = None
    for each in room.people.values():
        each.strap = "true"
    room.go_on(2)
    room.press("start")
    room.go_on(720)
    assert room.class_session.phase == "finished" and room.in_step_s > 0.97 * 3 * 720
