import pytest

from tests.session.driver import Driver, finished, wavering


@pytest.mark.parametrize("workout", ["intervals", "zone2", "paper"])
def test_the_ceiling_stops_work_within_a_second_until_the_rate_is_well_down(workout):
    driver = Driver(workout)
    driver.obey(lambda s: s.elapsed_s > 400 and s.now.id != "rest")
    stopped = driver.feed(161, 161)[-1]
    assert (stopped.now.id, stopped.alert) == ("rest", "guard") and "ceiling" in stopped.reason
    assert {s.now.id for s in driver.feed(*wavering(150, 200))} == {"rest"}
    assert driver.feed(*range(150, 110, -1), *wavering(110, 90))[-1].alert is None
    driver.obey(lambda s: s.now.id != "rest")
    assert driver.t_s < 900


def test_one_spike_changes_nothing():
    driver = Driver().into_work()
    before, spiked = driver.state, driver.feed(220)[0]
    assert (spiked.now.label, spiked.hr, spiked.alert) == (before.now.label, before.hr, None)


def test_it_says_ease_off_and_lightens_before_the_guard_must_act():
    driver = Driver().into_work()
    working = driver.state.now
    states = driver.feed(*range(driver.state.hr, 160))
    assert "ease_off" in [s.alert for s in states] and "guard" not in [s.alert for s in states]
    assert states[-1].now.met < working.met


def test_with_no_signal_the_rate_is_null_and_then_nothing_is_hard():
    driver = Driver().into_work()
    last_bpm, states = driver.state.hr, driver.feed(*[None] * 400)
    assert [s.hr for s in states[3:5]] == [last_bpm, None]
    assert all(s.now.met <= 3 and s.next.met <= 3 and s.alert == "no_signal" for s in states[19:])
    assert max(s.now.met for s in driver.feed(*wavering(105, 200))) > 4


def test_a_pulse_that_stays_up_ends_the_work_and_names_the_symptoms():
    driver = Driver().into_work()
    halted = driver.feed(*wavering(168, 125))[-1]
    assert halted.alert == "halt" and "chest pain" in halted.reason
    assert not driver.command("harder").accepted and not driver.command("skip").accepted
    assert {s.now.id for s in driver.obey(finished)[:-1]} == {"rest"}


def test_a_strap_lost_at_the_ceiling_keeps_the_rest_but_raises_no_alarm():
    driver = Driver().into_work()
    states = driver.feed(162, 162, *[None] * 300)[1:]
    assert {s.now.id for s in states} == {"rest"} and states[-1].alert == "no_signal"


@pytest.mark.parametrize("bpm_per_s", [2, 3])
def test_a_quick_rise_from_rest_is_not_called_close_to_the_ceiling_nor_stopped(bpm_per_s):
    driver = Driver()
    states = driver.feed(*range(72, 115, bpm_per_s), *wavering(115, 20))
    assert not any(state.alert or state.reason or state.now.id == "rest" for state in states)


def test_a_pulse_under_its_band_brings_no_word_of_lighter_work():
    driver = Driver("10x1")
    driver.sensor = lambda bpm, _: min(bpm, 0.55 * bpm + 45)
    assert not any("Lighter" in (state.reason or "") for state in driver.obey(finished))
