"""Finding the level that gives a target's watts."""

import pytest

from devices.machines.levels import LevelFinder
from devices.machines.messages import Range


def ride(levels, brake, target_w, seconds=60, lag=0.3):
    """The finder, and each second's level and watts. `brake` takes a share of the way up."""
    finder, watts, found, was = LevelFinder(levels), 0, [], None
    for t_s in range(seconds):
        finder.steer(target_w)
        if finder.level != was:
            was = finder.level
            finder.is_set_to(was, t_s)
        watts += lag * (brake((was - levels.least) / (levels.most - levels.least)) - watts)
        finder.hear({"power_w": watts, "cadence_rpm": 80}, t_s + 1)
        found.append((was, watts))
    return finder, found


@pytest.mark.parametrize("levels", [Range(1, 8, 1), Range(10, 320, 1), Range(0, 32767, 1)])
@pytest.mark.parametrize("power", [0.7, 1, 2])
@pytest.mark.parametrize("target_w", [70, 200])
def test_it_settles_within_a_level_of_the_target_without_going_far_over(levels, power, target_w):
    finder, found = ride(levels, lambda share: 30 + 370 * share**power, target_w)
    assert 0.9 * target_w - finder.slack_w <= found[-1][1] <= 1.1 * target_w
    next_level = finder.level + finder.levels.step  # which cannot be known without trying it
    assert max(found)[0] <= next_level or max(watts for _, watts in found) < 1.35 * target_w
    assert len({level for level, _ in found[40:]}) == 1


def test_watts_that_do_not_answer_never_lead_it_past_a_quarter_of_the_levels():
    finder, found = ride(Range(0, 32, 1), lambda _: 20, 200, lag=1)
    assert max(level for level, _ in found) == 8 and finder.slack_w == 0


def test_a_bike_that_is_too_light_stays_at_its_top_level_and_says_by_how_much():
    finder, _ = ride(Range(1, 16, 1), lambda share: 20 + 100 * share, 200)
    assert (finder.level, round(finder.slack_w)) == (16, 80)


def test_a_target_between_the_first_two_levels_is_no_sign_of_a_broken_brake():
    finder, found = ride(Range(1, 16, 1), lambda share: 29 + 350 * share, 45)
    assert found[-1][1] + finder.slack_w >= 45
