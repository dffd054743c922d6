"""A set bike with a virtual rider on it."""

import copy
import functools
import itertools
import math
import random

import numpy as np
import pytest

from bench.riding import tracking
from bench.rig.riding import Riding
from coach import load_workout
from coach.domain.athlete import example_athlete
from coach.planning.inputs import request_for
from coach.planning.planner import make_plan
from coach.planning.staying import staying_on
from coach.safety.pedalling import StallMonitor, TargetMonitor
from coach.simulation.people import Person, everyday
from coach.simulation.study import Study, Trial
from devices.machines.gauges import MachineValues
from devices.machines.kinds import Correction
from sim.athletes import Body
from sim.machine import QUIRKS, WATTS
from sim.sensors import Liar

RIDER = Person(example_athlete(), Body(62, 183, 9.5, seed=3))


@functools.cache
def _into_a_bout():
    riding = Riding(RIDER, load_workout("4x4"), control=True)
    seconds(riding, 560)
    return riding


@pytest.fixture
def riding():
    riding = copy.deepcopy(_into_a_bout())
    assert riding.state.now.role == "work" and load(riding) > 80
    return riding


def load(riding):
    return riding.machine.rider.bike.target_w


def seconds(riding, count):
    return [(riding.second(), load(riding)) for _ in range(count)]


def is_gentle(loads, full_w):
    return max(b - a for a, b in itertools.pairwise(loads)) < full_w / 6 and loads[-1] > full_w / 2


@pytest.mark.parametrize("command", ["pause", "stop"])
def test_pause_and_stop_drop_the_load_at_once(riding, command):
    riding.command(command)
    assert load(riding) == WATTS.least


def test_after_a_pause_the_load_comes_back_gently(riding):
    full_w = load(riding)
    riding.command("pause")
    seconds(riding, 5)
    riding.command("resume")
    assert is_gentle([watts for _, watts in seconds(riding, 25)], full_w)


def test_the_first_reading_at_the_ceiling_drops_the_load(riding):
    rates = itertools.count(riding.state.hr, 8)
    riding.sensor = lambda _: next(rates)
    while riding.second().hr < riding.state.hr_ceiling:
        pass
    assert riding.state.alert == "guard" and riding.engine.load == (0, True)


@pytest.mark.parametrize("sensor", [lambda _: None, lambda bpm: round(bpm / 2)])
def test_a_lost_or_doubted_pulse_drops_the_load_and_none_is_added_meanwhile(riding, sensor):
    full_w, riding.sensor = load(riding), sensor
    found = seconds(riding, 30)
    first = next(t_s for t_s, (state, _) in enumerate(found) if state.alert == "no_signal")
    assert first <= 6 and {watts for _, watts in found[first:]} == {WATTS.least}
    assert max(watts for _, watts in found) <= full_w + 2


def test_a_stalling_rider_is_released_at_once_and_told_why(riding):
    full_w = load(riding)
    riding.machine.strike("stalls")
    found = seconds(riding, 35)
    slow = [(state, watts) for state, watts in found if state.machine.cadence_rpm < 50]
    assert {watts for _, watts in slow} == {WATTS.least} and "Pedal" in slow[0][0].reason
    assert is_gentle([watts for _, watts in found], full_w)


@pytest.mark.parametrize(("fault", "words"), [("console", "no longer"), ("ignores", "not keeping")])
def test_lost_control_or_an_ignored_target_falls_back_to_showing_the_watts(riding, fault, words):
    riding.machine.strike(fault)
    state, watts = seconds(riding, 30)[-1]
    assert not state.machine.controlled and words in state.reason and words in state.machine.note
    assert state.now.target_w > 80 and watts in (None, WATTS.least)
    assert seconds(riding, 10)[-1][0].machine.power_w > 60  # by the rider's own hand


def test_after_a_dropped_link_the_load_starts_from_the_least(riding):
    full_w = load(riding)
    riding.machine.strike("drops")
    assert "not answering" in seconds(riding, 20)[-1][0].reason
    loads = [watts for _, watts in seconds(riding, 20)]
    assert loads[0] == WATTS.least and is_gentle(loads, full_w) and not riding.state.reason


def test_easier_is_felt_at_once(riding):
    full_w = load(riding)
    riding.command("easier")
    assert load(riding) < 0.92 * full_w


def test_a_bout_is_one_cue_whose_watts_are_steered_in_small_steps(riding):
    found = seconds(riding, 150)
    assert len({(state.now.id, state.now.duration_s, state.reason) for state, _ in found}) == 1
    loads = [watts for _, watts in found]
    assert len(set(loads)) > 1 and max(abs(b / a - 1) for a, b in itertools.pairwise(loads)) < 0.15


def test_a_4x4_is_soon_in_its_zone_and_is_held_there():
    run, _ = Trial(Study(load_workout("4x4"), bike="set"), everyday(1017)).coached()
    reached_s, _ = tracking(run)
    is_work = np.array(run.role) == "work"
    assert max(reached_s) < 60 and run.true_bpm.max() <= run.ceiling_bpm
    assert np.mean(run.true_bpm[is_work] >= run.zone_low_bpm[is_work]) > 0.85


def test_written_watts_are_not_trimmed_upward(tmp_path):
    file = tmp_path / "steady.txt"
    file.write_text("- 4m 30w\n- 6m 70w\n- 3m 30w\n")
    found = seconds(Riding(RIDER, load_workout(file), control=True), 590)
    assert max(watts for _, watts in found) == 70


@pytest.mark.parametrize("seed", range(4))
def test_whatever_happens_the_load_keeps_within_the_limit_and_is_off_when_it_must_be(seed):
    rng = random.Random(seed)
    who = Person(RIDER.athlete.model_copy(update={"max_met": 6.8}), Body(62, 183, 8 + 2 * seed))
    liar = Liar(("flattens", "slips", "races", "tops_out")[seed], 400, 520)
    workout = load_workout(("zone2", "4x4", "tabata", "bike")[seed])
    riding, most_w = Riding(who, workout, control=True, liar=liar), 0
    for _ in range(700):
        if rng.random() < 0.03:
            riding.command(
                rng.choice(["pause", "resume", "resume", "skip", "harder", "easier", "confirm"])
            )
        if rng.random() < 0.005:
            riding.machine.strike(rng.choice(["stalls", "drops"]))
        state, watts = riding.second(), riding.engine.load.watts
        is_unsafe = state.alert in ("guard", "halt", "no_signal") or state.phase != "running"
        assert math.isfinite(watts) and watts <= (0 if is_unsafe else 110)  # which is 6.8 MET
        most_w = max(most_w, watts)
    assert most_w > WATTS.least


@functools.cache
def ridden_with(quirk=None):
    """The true watts of each second of work, and every note, up to the second bout's end."""
    riding = Riding(RIDER, load_workout("10x1"), control=True, faults=[quirk])
    rider, watts, notes = riding.machine.rider, [], set()
    if quirk == "reads_high":
        riding.machine.correction = Correction(power_scale=1 / rider.bike.reads_share)
    while len(watts) < 120:
        state = riding.second()
        assert state.machine.controlled
        notes.add(state.machine.note)
        watts += [rider.watts / rider.bike.reads_share] * (state.now.role == "work")
    return np.mean(watts), " ".join(filter(None, notes))


@pytest.mark.parametrize("quirk", QUIRKS)
def test_a_bike_with_a_quirk_stays_under_control_and_gives_the_same_work(quirk):
    watts, notes = ridden_with(quirk)
    assert watts == pytest.approx(ridden_with()[0], rel=0.12)
    assert ("no lighter" in notes) == (quirk == "high_gear")


def stalls(*readings):
    """For each second of a cadence and a speed, at steady watts."""
    monitor, found = StallMonitor(), []
    for rpm, kmh in readings:
        monitor.hear(MachineValues(100, rpm, kmh))
        found.append(monitor.is_stalled)
        monitor.second(MachineValues(100, rpm, kmh))
    return found


def test_a_cadence_is_weighed_with_the_speed_and_its_own_past():
    steady = [(86, 30)] * 10
    assert not any(stalls(*steady, (0, 30), *steady, (43, 30), *steady, (0, 0), *steady))
    assert stalls(*steady, (43, 15))[-1] and stalls(*steady, (30, 30))[-1]
    assert stalls(*steady, *[(43, 30)] * 20)[10:] == [False] * 2 + [True] * 18
    assert stalls(*[(43, 30)] * 10, (20, 14))[-3:] == [False, False, True]  # one that reads half
    assert all(stalls(*[(43, 15)] * 50))  # someone who is really that slow


def test_a_bike_that_stays_heavy_in_a_bout_is_ignoring_its_target_unless_it_has_come_down():
    def is_ignored(*stretches):
        monitor = TargetMonitor()
        for shown_w, set_w, is_work in stretches:
            for _ in range(30):
                monitor.second(shown_w, set_w, is_work=is_work)
        return monitor.is_ignored

    assert not is_ignored((150, 40, False), (200, 200, True), (150, 60, True))
    assert not is_ignored((100, 40, False), (100, 60, True))
    assert is_ignored((200, 200, True), (200, 60, True))
    assert is_ignored((200, 40, False), (200, 120, True))


def test_a_cadence_that_is_always_0_is_no_stall_but_a_standstill_is():
    pedalling = StallMonitor()
    pedalling.hear(MachineValues(power_w=90, cadence_rpm=0, speed_kmh=25))
    assert not pedalling.is_stalled
    pedalling.hear(MachineValues(power_w=0, cadence_rpm=0, speed_kmh=0))
    assert pedalling.is_stalled


@pytest.mark.parametrize("station", ["bike", "rower"])
@pytest.mark.parametrize("name", ["intervals", "zone2", "beginner", "10x1"])
def test_a_workout_that_is_free_to_choose_stays_on_the_machine(name, station):
    athlete = example_athlete().having((station,))
    plan = make_plan(request_for(staying_on(None, load_workout(name), athlete), athlete))
    assert {bout.step.station for bout in plan.bouts if not bout.step.is_rest} == {station}
    assert plan.status != "fallback" and not plan.relaxed
