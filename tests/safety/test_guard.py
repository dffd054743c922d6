"""The guard alone, a reading at a time."""

import pytest

from coach.safety.guard import Guard

CEILING = 160
RELEASE = 145
RACING = 200  # 20 over the maximum


@pytest.fixture
def guard():
    return Guard(CEILING, rest_bpm=60, max_bpm=180)


def hear(guard, seconds, bpm, believed=True):
    for t_s in seconds:
        guard.hear(t_s, bpm, believed=believed)
        guard.second(t_s)


def test_one_reading_at_the_ceiling_holds_work_back(guard):
    hear(guard, [0], CEILING - 1)
    assert not guard.holding
    hear(guard, [1], CEILING)
    assert guard.holding
    assert guard.halt is None


def test_a_spike_that_is_not_believed_holds_nothing_back(guard):
    hear(guard, [0], CEILING + 20, believed=False)
    assert not guard.holding


def test_it_lets_go_only_when_the_pulse_has_stayed_well_down(guard):
    hear(guard, [0], CEILING)
    hear(guard, range(1, 30), RELEASE + 1)
    hear(guard, [30], RELEASE)
    hear(guard, [31], RELEASE + 1)
    hear(guard, [32, 33], RELEASE)
    assert guard.holding
    hear(guard, [34], RELEASE)
    assert not guard.holding


def test_under_a_very_low_ceiling_a_standing_pulse_is_enough_to_go_on():
    # A third of the 21 beats between rest and the ceiling.
    assert Guard(91, rest_bpm=70, max_bpm=180).release_bpm == 84


def test_two_minutes_at_the_ceiling_is_a_halt_that_a_lower_pulse_does_not_clear(guard):
    hear(guard, range(120), CEILING)
    assert guard.halt is None
    hear(guard, [120], CEILING)
    hear(guard, range(121, 200), 90)
    assert guard.halt == "not_recovering"


def test_a_strap_that_falls_silent_at_the_ceiling_is_no_halt(guard):
    hear(guard, range(10), CEILING)
    guard.second(600)
    assert guard.holding
    assert guard.halt is None


@pytest.mark.parametrize("believed", [True, False])
def test_twenty_seconds_of_racing_is_a_halt_even_if_it_is_not_believed(guard, believed):
    hear(guard, range(19), RACING, believed)
    assert guard.halt is None
    hear(guard, [19], RACING, believed)
    assert guard.halt == "racing"
    assert guard.holding


def test_a_sound_reading_starts_the_count_of_racing_again(guard):
    hear(guard, range(15), RACING)
    hear(guard, [15], 120)
    hear(guard, range(16, 31), RACING)
    assert guard.halt is None


def test_the_next_workout_inherits_a_halt(guard):
    hear(guard, range(20), RACING)
    later = Guard(CEILING, rest_bpm=60, max_bpm=180)
    later.take_over(guard)
    assert later.halt == "racing"
    assert later.holding
