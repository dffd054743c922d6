"""Sensors that lie, through the public Session: a 40-year-old with a ceiling of 151."""

import pytest

from bench.rig.processes import write_athlete
from coach import Session, load_athlete, load_workout
from coach.simulation.people import everyday
from coach.simulation.study import Study, Trial
from sim.athletes import Body
from sim.sensors import Liar
from tests.session.driver import Driver, finished, wavering

FORTY = {"hr_rest": 65, "hr_max": None, "hr_ceiling": None}
LIGHT_MET, HARD_MET = 3, 6


def forty(workout="intervals", body=None, **profile):
    body = body or Body(hr_rest=65, hr_max=180, peak_met=10.5, seed=3)
    return Driver(workout, body=body, **FORTY | profile)


def at(seconds):
    return lambda state: state.elapsed_s >= seconds


def hardest(states):
    return max(state.now.met for state in states if state.now)


@pytest.mark.parametrize(
    "sensor", [lambda bpm, _: bpm / 2, lambda _, t_s: 72 + t_s * 7 % 11 % 3], ids=["half", "loose"]
)
def test_a_sensor_that_is_wrong_from_the_start_is_doubted_before_any_hard_bout(sensor):
    driver = forty()
    driver.sensor = sensor
    states = driver.obey(at(700))
    assert hardest(states) < HARD_MET and hardest(states[300:]) <= LIGHT_MET
    for state in states[300:]:
        assert (state.alert, state.concern) == ("no_signal", "too_low")
        assert "check the strap" in state.reason.lower() and state.next.met <= LIGHT_MET
    assert not driver.command("harder").accepted and not driver.command("confirm").accepted


def test_half_of_a_nervous_pulse_is_doubted_too_though_it_looks_like_a_resting_one():
    driver = forty(body=Body(hr_rest=65, hr_max=180, peak_met=10.5, seed=3, nerves_bpm=35))
    driver.sensor = lambda bpm, _: bpm / 2
    states = driver.obey(at(480))
    assert states[-1].concern and hardest(states) < HARD_MET


def test_a_sudden_fall_brings_rest_for_as_long_as_it_stays():
    driver = forty().into_work()
    driver.feed(*range(driver.state.hr, 126), 125)
    for state in driver.feed(*wavering(62, 400))[8:]:
        assert (state.now.id, state.next.id) == ("rest", "rest")
        assert (state.alert, state.concern) == ("no_signal", "dropped")
        assert "check the strap; stop if you feel faint" in state.reason
    assert not driver.command("skip").accepted and not driver.command("confirm").accepted


@pytest.mark.parametrize("flat_bpm", [76, 82, 95])
def test_a_slipped_strap_cannot_be_confirmed_until_its_reading_has_come_back(flat_bpm):
    driver = forty().into_work()
    driver.feed(*range(driver.state.hr, 136), 135)
    doubted = [state for state in driver.feed(*wavering(flat_bpm, 45)) if state.concern]
    assert len(doubted) > 15 and not any(state.can_confirm for state in doubted)
    back = driver.feed(*wavering(flat_bpm + 25, 12))
    assert back[-1].can_confirm or not back[-1].concern


@pytest.mark.parametrize("lie", ["halves", "slips", "fades"])
@pytest.mark.parametrize("from_s", [0, 400])
def test_when_the_doubt_passes_coaching_goes_on_by_itself(lie, from_s):
    driver, liar = forty(), Liar(lie, from_s, from_s + 500, seed=1)
    driver.sensor = lambda bpm, _: liar.reads(bpm)
    doubted, later = driver.obey(at(from_s + 500)), driver.obey(at(from_s + 1300))
    assert doubted[-1].concern and max(driver.true_bpm) < 151
    assert later[-1].concern is None and hardest(later) > 5.5


def test_a_doubted_stretch_teaches_the_model_nothing():
    driver = forty()
    driver.obey(at(900))
    learner, liar = driver.session._engine._learner, Liar("fades", seed=1)
    before = learner.heart.level(7)
    driver.sensor = lambda bpm, _: liar.reads(bpm)
    assert driver.obey(at(1800))[-1].concern
    assert learner.heart.level(7) > before - 8


def test_a_pulse_held_down_gets_no_more_work_than_a_normal_one():
    def hardest_with(sensor):
        body = Body(hr_rest=65, hr_max=160, peak_met=6.2, seed=3)
        profile = {"age": 68, "fitness": "low", "medical_caution": True, "hr_ceiling": 125}
        driver = forty("beginner", body, **profile)
        driver.sensor = sensor
        return hardest(driver.obey(finished))

    held_down = hardest_with(lambda bpm, t_s: min(bpm, 99 + t_s % 2))
    assert held_down <= hardest_with(lambda bpm, _: bpm) + 1 < 6.5


@pytest.mark.parametrize("lie", ["tops_out", "flattens"])
def test_a_sensor_that_hides_the_top_of_the_pulse_leads_past_the_ceiling_only_briefly(lie):
    driver, liar = forty(), Liar(lie, seed=1)
    driver.sensor = lambda bpm, _: liar.reads(bpm)
    driver.obey(at(1800))
    assert sum(bpm > 151 for bpm in driver.true_bpm) <= 120


@pytest.mark.parametrize(("lie", "seed"), [("tops_out", 9), ("tops_out", 36), ("fades", 14)])
def test_nor_does_one_that_no_full_rest_would_show_up(lie, seed):
    """Left unnoticed, each of these leads to over ten minutes above the ceiling."""
    workout = load_workout().model_copy(update={"minutes": 30})
    run, _ = Trial(Study(workout, faults=[lie]), everyday(seed)).coached()
    assert sum(run.true_bpm > run.ceiling_bpm) <= 120


@pytest.mark.parametrize("seed", [1025, 1031, 1039])
def test_half_of_the_pulse_is_doubted_in_people_whose_resting_rate_is_low(seed):
    workout = load_workout().model_copy(update={"minutes": 20})
    run, _ = Trial(Study(workout, faults=["halves"]), everyday(seed)).coached()
    assert run.is_doubted[:420].any() and run.true_bpm.max() <= run.ceiling_bpm


@pytest.mark.parametrize("bpm", [200, 225, 255, 400])
def test_a_racing_pulse_halts_the_work_until_it_is_confirmed(bpm):
    driver = forty().into_work()
    racing = driver.feed(*wavering(bpm, 90))
    assert racing[18].alert != "halt"
    assert {(s.alert, s.concern, s.now.id) for s in racing[19:]} == {("halt", "racing", "rest")}
    assert "strap or your heart" in racing[-1].reason and "chest pain" in racing[-1].reason
    assert not driver.command("confirm").accepted
    calm = driver.obey(at(driver.state.elapsed_s + 300))
    assert {(s.alert, s.now.id) for s in calm} == {("halt", "rest")}
    assert "down now" in calm[-1].reason and calm[-1].can_confirm
    assert driver.command("confirm").accepted and driver.state.concern is None
    assert hardest(driver.obey(at(driver.state.elapsed_s + 400))) > 4


def test_racing_for_less_than_20_seconds_is_an_ordinary_guard_stop():
    driver = forty().into_work()
    states = [*driver.feed(*wavering(225, 15)), *driver.obey(at(900))]
    assert {state.alert for state in states} >= {"guard"} and not any(s.concern for s in states)


def test_the_words_of_a_halt_follow_the_readings():
    driver = forty().into_work()
    reasons = [
        driver.feed(*rates)[-1].reason
        for rates in (wavering(160, 130), range(160, 144, -1), [None] * 9, range(140, 100, -1))
    ]
    for words, reason in zip(
        ("not coming down", "still high", "no sound reading", "down now"), reasons, strict=True
    ):
        assert words in reason


def test_a_halt_can_be_confirmed_at_a_resting_pulse_after_stop():
    driver = forty().into_work()
    driver.feed(*wavering(225, 21))
    assert driver.session.command("stop").accepted
    assert driver.feed(*range(140, 56, -1), *range(57, 70), *wavering(70, 20))[-1].alert == "halt"
    assert driver.command("confirm").accepted and driver.state.alert is None


def test_there_is_nothing_to_confirm_in_an_ordinary_session():
    assert not forty().into_work().command("confirm").accepted


def at_rate(driver, hertz, from_s, seconds, bpm):
    count = round(seconds * hertz)
    return [driver.session.step(from_s + n / hertz, bpm + n % 2) for n in range(count)]


@pytest.mark.parametrize("hertz", [1, 2, 4, 10])
@pytest.mark.parametrize("phase_s", [0, 0.5])
def test_one_wild_second_neither_trips_nor_releases_the_guard_at_any_rate(hertz, phase_s):
    driver = forty().into_work()
    bpm, t_s = driver.state.hr, driver.t_s + 1 + phase_s
    spiked = at_rate(driver, hertz, t_s, 1, 210) + at_rate(driver, hertz, t_s + 1, 3, bpm)
    assert {(state.alert, state.now.role) for state in spiked} == {(None, "work")}
    assert at_rate(driver, hertz, t_s + 4, 2, 155)[-1].alert == "guard"
    at_rate(driver, hertz, t_s + 6, 5, 147)
    dipped = at_rate(driver, hertz, t_s + 11, 1, 135) + at_rate(driver, hertz, t_s + 12, 3, 147)
    dipped += at_rate(driver, hertz, t_s + 15, 1, 70) + at_rate(driver, hertz, t_s + 16, 3, 147)
    assert {state.alert for state in dipped} == {"guard"}


@pytest.mark.parametrize("every_s", [2, 6, 10])
def test_a_slow_sensor_works_by_its_own_rhythm(every_s):
    driver = forty()
    driver.sensor = lambda bpm, t_s: None if t_s % every_s else bpm
    states = driver.obey(at(900))
    assert all(s.hr and s.alert != "no_signal" for s in states[every_s:])
    assert hardest(states) > 5.5 and max(driver.true_bpm) < 151
    silent = driver.feed(*[None] * 30)
    assert silent[every_s + 4].hr is None and silent[-1].now.met <= LIGHT_MET


def test_a_slow_sensor_gets_a_wider_margin_and_a_guard_that_does_not_wait():
    quick, slow = forty(), forty()
    slow.sensor = lambda bpm, t_s: None if t_s % 10 else bpm
    margins = []
    for driver in (quick, slow):
        driver.obey(at(429))
        engine = driver.session._engine
        margins.append(engine._monitor.margin_bpm(engine._learner.heart))
    assert margins[1] > margins[0] + 3 and slow.feed(175)[0].alert == "guard"


def test_nothing_announces_work_while_the_guard_holds_it_back():
    driver = forty().into_work()
    held = driver.feed(155, 155, *wavering(145, 200))[1:]
    driver.command("pause")
    assert {(s.alert, s.now.id, s.next.id) for s in (*held, driver.state)} == {
        ("guard", "rest", "rest")
    }


@pytest.mark.parametrize(("caution", "ceiling"), [(False, 152), (True, 134)])
def test_a_ceiling_that_no_pulse_would_reach_is_replaced(tmp_path, caplog, caution, ceiling):
    path = tmp_path / "ann.toml"
    path.write_text(
        f"age = 40\nweight_kg = 75\nhr_ceiling = 225\nmedical_caution = {caution}".lower()
    )
    session = Session(load_athlete(path), load_workout())
    assert "ann.toml: hr_ceiling = 225" in caplog.text and f"ceiling is {ceiling}" in caplog.text
    assert session.step(0, ceiling).alert == "guard"


def test_a_high_ceiling_under_a_measured_maximum_stands(tmp_path, caplog):
    athlete = load_athlete(write_athlete(tmp_path, hr_max=210, hr_ceiling=200))
    assert athlete.ceiling_bpm == 200 and not caplog.text
