import pytest

from coach.domain.notices import Notice, Reason
from coach.session import plan_changes
from coach.session.wording import in_words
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


def test_there_is_no_talk_of_room_for_more_just_after_easing_off(monkeypatch):
    driver = Driver().into_work()
    near = driver.state.hr_ceiling - 2
    assert driver.feed(*range(driver.state.hr, near + 1, 2))[-1].alert == "ease_off"
    harder = Notice(Reason.HARDER_NEXT, because=Reason.ROOM_FOR_MORE)
    monkeypatch.setattr(plan_changes, "notice_of_change", lambda *_, **__: harder)
    states = driver.feed(*range(near, near - 25, -1), *wavering(near - 25, 220))
    assert [state.reason for state in states].index(in_words(harder)) >= 120
