import pytest

from tests.session.driver import Driver, finished, wavering


def work_to_the_end(driver):
    return sum(state.now.met for state in driver.obey(finished)[:-1])


def test_a_pause_stops_the_clock_and_the_calories():
    driver = Driver().into_work()
    before = driver.state
    assert driver.command("pause").accepted
    paused = driver.feed(*wavering(120, 100))[-1]
    assert (paused.phase, paused.elapsed_s, paused.kcal) == (
        "paused",
        before.elapsed_s,
        before.kcal,
    )
    assert driver.command("resume").accepted
    assert (driver.state.now.id, driver.state.elapsed_s) == (before.now.id, before.elapsed_s + 1)


@pytest.mark.parametrize("command", ["start", "resume", "dance"])
def test_a_command_out_of_place_is_refused_with_a_reason(command):
    answer = Driver().command(command)
    assert not answer.accepted and answer.reason


def test_stop_finishes():
    driver = Driver()
    assert driver.command("stop").accepted
    assert (driver.state.phase, driver.state.now) == ("finished", None)


def test_skip_goes_on_to_the_next_bout_but_not_out_of_a_guard_stop():
    driver = Driver().into_work()
    assert driver.command("skip").accepted
    assert driver.state.now.role == "recovery" and 30 <= driver.state.now.remaining_s <= 120
    driver.feed(165, 165)
    assert not driver.command("skip").accepted and driver.state.now.id == "rest"


def test_skip_ends_a_rest_that_the_heart_does_not_need():
    driver = Driver()
    driver.obey(lambda s: s.now.role == "recovery" and s.now.remaining_s < 40)
    following = driver.state.next
    assert driver.command("skip").accepted and driver.state.now.label == following.label


def test_easier_acts_at_once_and_lasts():
    plain, eased = Driver().into_work(), Driver().into_work()
    assert eased.command("easier").accepted and eased.command("easier").accepted
    assert eased.state.now.met < plain.state.now.met and eased.state.reason
    assert work_to_the_end(eased) < 0.95 * work_to_the_end(plain)


def test_harder_undoes_easier_and_then_stops_short_of_the_ceiling():
    eased, pushed = Driver().into_work(), Driver().into_work()
    for driver in (eased, pushed, eased, pushed):
        driver.command("easier")
    assert [pushed.command("harder").accepted for _ in range(5)] == [True] * 4 + [False]
    states = pushed.obey(finished)[:-1]
    assert {s.hr_ceiling for s in states} == {160} and max(s.hr for s in states) <= 162
    assert sum(s.now.met for s in states) > 1.05 * work_to_the_end(eased)


@pytest.mark.parametrize("workout", ["intervals", "paper"])
def test_swap_drops_the_exercise_for_the_day(workout):
    driver = Driver(workout)
    driver.obey(lambda s: s.elapsed_s > 400 and s.now.id != "rest")
    dropped = driver.state.now.id
    assert driver.command("swap").accepted
    later = {s.now.id for s in driver.obey(finished)[:-1]}
    assert dropped not in later and len(later) >= 4


def test_swap_is_refused_when_there_is_nothing_else():
    assert not Driver("bike").into_work().command("swap").accepted
