import math

import pytest

from devices.gatt import Reading
from devices.quality import SignalJudge


def believed(readings):
    judge = SignalJudge()
    made = (r if isinstance(r, Reading) else Reading(r) for r in readings)
    return [judge.judge(t_s, reading).believed for t_s, reading in enumerate(made)]


@pytest.mark.parametrize("wild", [0, 200, 60, 300, math.nan, -5])
def test_one_wild_reading_is_not_believed(wild):
    assert believed([120, 121, wild, 122]) == [True, True, False, True]


def test_a_sudden_real_climb_is_believed_on_its_second_reading():
    assert believed([120, 170, 172, 175]) == [True, False, True, True]


def test_a_reading_is_stale_after_five_seconds():
    judge = SignalJudge()
    judge.judge(10, Reading(120))
    assert [judge.bpm(t_s) for t_s in (14, 15)] == [120, None]


def test_a_steady_pulse_may_repeat_but_not_for_ever():
    verdicts = believed([130] * 100)
    assert all(verdicts[:80]) and not any(verdicts[90:])


@pytest.mark.parametrize("stuck", [Reading(130, True, None, (470,)), Reading(130, contact=False)])
def test_repeated_beats_or_no_contact_show_a_freeze_sooner(stuck):
    assert not any(believed([stuck] * 30)[15:])


def test_no_contact_beside_a_living_pulse_is_believed():
    assert all(believed(Reading(130, False, None, (470 + n % 5,)) for n in range(200)))


def test_small_quick_steps_do_not_add_up_to_a_believed_spike():
    judge = SignalJudge()
    rates = [120] * 8 + [132, 144, 156, 168] + [120] * 4
    heard = [bpm for n, bpm in enumerate(rates) if judge.judge(n / 4, Reading(bpm)).believed]
    assert max(heard) == 132


def test_a_gap_or_two_is_not_taken_for_a_slow_rhythm():
    judge = SignalJudge()
    for t_s in (0, 1, 2, 3, 11, 19):
        judge.judge(t_s, Reading(120 + t_s % 2))
    assert judge.bpm(24) is None
