"""What measured work does to calories, the heart model and the safety check."""

import pytest

from coach import Session, load_workout
from coach.domain.athlete import example_athlete
from coach.domain.catalogue import shipped_catalogue
from coach.domain.plan import Step
from coach.session.log import Measured
from coach.session.machine.meter import MachineInUse, WorkMeter
from devices.machines.gauges import MachineReading
from sim.athletes import Body, VirtualAthlete
from sim.riders import met_of_watts


def states(seconds, bpm, watts, workout="bike"):
    session = Session(example_athlete(), load_workout(workout))
    return [session.step(t_s, bpm(t_s) + t_s % 2, watts(t_s)) for t_s in range(seconds)]


def test_calories_follow_the_watts():
    # The catalogue has 110 W at 75 kg as 6.8 MET: 6.8 × 3.5 × 75 / 200 = 8.9 kcal a minute.
    assert states(61, lambda _: 110, lambda _: 110)[-1].kcal == 8.9
    assert states(61, lambda _: 70, lambda _: 0)[-1].kcal == 1.7


def test_much_work_with_little_pulse_is_doubted_though_the_cue_is_light():
    assert states(150, lambda _: 76, lambda _: 220)[-1].concern == "too_low"
    assert not any(state.concern for state in states(150, lambda _: 76, lambda _: None))


def test_no_work_with_a_low_pulse_is_only_someone_resting():
    assert not any(state.alert for state in states(700, lambda _: 66, lambda _: 0))
    assert any(state.concern for state in states(700, lambda _: 66, lambda _: None))


def test_the_machine_is_null_until_it_is_heard_and_its_readings_when_they_are_stale():
    powers = [None, 100.4, *[None] * 5, float("nan"), -1, 9000]
    machines = [state.machine for state in states(10, lambda _: 80, powers.__getitem__)]
    assert machines[0] is None and not machines[1].controlled
    assert [machine.power_w for machine in machines[1:]] == [100] * 5 + [None] * 4


def test_a_rider_who_does_half_of_what_is_asked_is_not_taken_for_a_fitter_one():
    def hard_level(*, is_measured, share):
        session = Session(example_athlete(), load_workout("bike"))
        heart, bpm, watts = VirtualAthlete(Body(62, 183, 10.5)), 75, 0
        for t_s in range(720):
            now = session.step(t_s, bpm, watts if is_measured else None).now
            watts = share * (now.target_w or 0)
            bpm = heart.step(now.id, met_of_watts(watts, 75))
        heart = session._engine._learner.heart
        heart.keenness = 1  # what 8 MET would do, and not a cue of 8 MET
        return heart.level(8, "stationary_bike")

    true = hard_level(is_measured=True, share=1)
    assert abs(hard_level(is_measured=True, share=0.6) - true) < 8
    assert hard_level(is_measured=False, share=0.6) < true - 15


def test_a_machine_that_shows_zeros_while_the_pulse_rises_is_not_believed():
    found = states(100, lambda t_s: 72 + t_s // 2, lambda t_s: 60 * (t_s >= 90))
    assert "Press Start" in found[50].reason and found[80].kcal - found[50].kcal > 1.5
    assert found[99].machine.note is None and found[99].reason is None


def step(name, met):
    return Step.of(name, shipped_catalogue()[name], met, "work")


def done(kind, values, cue, *, booked=False):
    meter = WorkMeter(shipped_catalogue(), 75)
    meter.use(MachineInUse("one", kind, is_booked=booked))
    meter.hear(0, MachineReading(kind, values))
    found = meter.done(cue, 0)
    return found and (found.activity, found.met)


@pytest.mark.parametrize(
    ("kind", "values", "cue", "expected"),
    [
        ("bike", {"power_w": 0}, step("burpees", 8), None),
        ("power meter", {"power_w": 0}, step("rowing", 5), None),
        ("bike", {"power_w": 110}, Step.rest(), ("stationary_bike", 6.8)),
        ("bike", {"cadence_rpm": 80}, step("stationary_bike", 5), None),
        ("bike", {"cadence_rpm": 0}, step("stationary_bike", 5), ("rest", 1.3)),
        ("bike", {"power_w": 790}, step("stationary_bike", 5), ("stationary_bike", 36.7)),
        ("rower", {"pace_s_500m": 147}, step("rowing", 5), ("rowing", 7.31)),  # 110 W
        ("treadmill", {"speed_kmh": 9.7}, step("running", 7), ("running", 9.3)),
        ("treadmill", {"speed_kmh": 4.8}, step("running", 7), ("running", 3.8)),
        (
            "treadmill",
            {"speed_kmh": 5, "incline_pct": 6},
            step("incline_walking", 5),
            ("incline_walking", 5.95),
        ),
        ("treadmill", {"speed_kmh": 0}, step("walking_3.0mph", 3), None),
        ("treadmill", {"speed_kmh": 3.2}, step("walking_3.0mph", 3), ("walking_3.0mph", 2.3)),
    ],
)
def test_what_counts_in_place_of_the_cue(kind, values, cue, expected):
    assert done(kind, values, cue) == expected


def test_a_gyms_machine_counts_only_while_the_cue_is_on_it():
    assert done("bike", {"power_w": 110}, Step.rest(), booked=True) is None


def test_distance_is_the_sessions_own_through_a_reset_and_a_pause():
    meter, cue = WorkMeter(shipped_catalogue(), 75), step("stationary_bike", 5)
    for t_s, metres in [(0, 5000), (1, 5010), (2, 5020), (3, 4), (4, 14), (60, 600), (61, 610)]:
        meter.hear(t_s, MachineReading("bike", {"distance_m": metres, "power_w": 90}))
        last = meter.second(cue, None, t_s, 100)
    assert last == Measured("bike", None, 90, None, None, 40)


def test_watts_that_are_always_0_on_a_moving_bike_are_no_measure():
    assert done("bike", {"power_w": 0, "cadence_rpm": 80}, step("stationary_bike", 5)) is None
