import itertools

import pytest

from coach import InputError, load_workout
from coach.classes.clock import ClassClock, ClassTime
from coach.classes.workout.kind import for_a_class
from coach.domain.athlete import Athlete
from coach.domain.plan import Bout, Plan, Pulse, Step
from coach.domain.timetable import Slot, cut_short, entry_s
from coach.planning.inputs import PlanningInputs
from coach.planning.timeline_builder import TimelineBuilder
from coach.planning.workout_files import read_workout, shipped_workouts
from tests.needs import ROOT

SHIPPED = [name for name in shipped_workouts() if "paper" not in name]
IMPORTED = sorted((ROOT / "tests/data/workouts").iterdir())


def lengths(workout):
    return [(slot.role, slot.duration_s, slot.turn) for slot in for_a_class(workout).slots]


@pytest.mark.parametrize("name", [*SHIPPED, *IMPORTED], ids=lambda name: str(name)[-12:])
def test_every_workout_at_every_length_fills_its_time_and_has_work(name):
    written = load_workout(name)
    for minutes in (None, written.lengths[0], 11, 20, 37, 60, written.lengths[1]):
        workout = written.lasting(minutes)
        slots = for_a_class(workout).slots
        assert (slots[0].start_s, slots[-1].end_s) == (0, workout.total_s)
        assert all(a.end_s == b.start_s < b.end_s for a, b in itertools.pairwise(slots))
        assert {s.turn for s in slots if s.role == "work"} == set(range(slots[-1].turn + 1))


def test_a_tabata_changes_stations_only_in_its_long_breaks():
    block = [("work", 20), ("recovery", 10)] * 7 + [("work", 20), ("recovery", 90)]
    found = lengths(load_workout("tabata"))
    assert [slot[:2] for slot in found] == [("warmup", 360), *block * 3, ("cooldown", 240)]
    assert [b[1] for a, b in itertools.pairwise(found) if a[2] != b[2]] == [90, 90]


def test_a_short_4x4_keeps_a_whole_bout_and_unbroken_work_is_shared_out():
    assert [slot[:2] for slot in lengths(load_workout("4x4").lasting(10))] == [
        ("warmup", 120),
        ("work", 240),
        ("recovery", 120),
        ("cooldown", 120),
    ]
    steady = read_workout("a.toml", b'[[blocks]]\nwork = "30m"\neffort = "moderate"')
    assert lengths(steady)[1:-1] == [("work", 600, turn) for turn in range(3)]


def test_sets_keep_to_the_lengths_that_their_file_allows():
    text = b'extends = "intervals"\nwork_minutes = [0.5, 0.75]\nrecovery_minutes = [1.5, 2]'
    found = {slot[:2] for slot in lengths(read_workout("a.toml", text))[1:-1]}
    assert found == {("work", 45), ("recovery", 90)}


def test_the_papers_workout_is_refused(coach):
    with pytest.raises(InputError, match="cannot be done on one clock"):
        for_a_class(load_workout("paper"))
    status, _, errors = coach("demo", "--together", "--workout", "paper")
    assert status == 2 and "Choose another workout" in errors


def test_a_bout_is_joined_at_its_start_unless_it_is_long():
    slots = (Slot("work", 0, 240), Slot("recovery", 240, 300), Slot("work", 300, 900))
    entries = {0: 0, 1: 240, 250: 250, 300: 300, 301: 360, 780: 780, 781: 900, 2000: 900}
    assert {t_s: entry_s(slots, t_s) for t_s in entries} == entries
    assert [(s.start_s, s.end_s) for s in cut_short(slots, 250)] == [
        (0, 240),
        (240, 250),
        (250, 850),
    ]


def test_a_session_with_absences_is_shown_on_the_classs_clock():
    clock = ClassClock(for_a_class(load_workout("10x1")))
    class_time = ClassTime(clock, {})
    work = Step("rowing", "Row", 8, "rower", "work")
    for own_s, class_s in ((0, 100), (10, 110), (30, 135), (30, 150), (31, 151)):
        clock.elapsed_s = class_s
        class_time.catch_up(own_s)
    plan = Plan((Bout(work, 0, 60),), {60: Pulse(150, 152)}, 31, "feasible", 0, None, ())
    shown = class_time.plan(plan)
    assert [(b.step.activity, b.start_s, b.end_s) for b in shown.bouts] == [
        ("rest", 0, 100),
        ("rowing", 100, 130),
        ("rest", 130, 150),
        ("rowing", 150, 180),
    ]
    assert (shown.done_s, list(shown.pulses)) == (151, [180])
    assert class_time.rates([90] * 31) == [None] * 100 + [90] * 30 + [None] * 20 + [90]


def test_a_rest_laid_slot_by_slot_has_the_pulse_that_the_checker_sees():
    athlete = Athlete(id="ann", age=40, weight_kg=75)
    request = PlanningInputs(athlete, for_a_class(load_workout("tabata"))).first_request()
    builder = TimelineBuilder.from_now(request).then(request.menu.steps("rowing", "work")[-1], 40)
    for seconds in (15, 10, 20, 10):
        builder = builder.then(Step.rest(), seconds)
    assert builder.pulse == request.forecast(builder.bouts)[95]
