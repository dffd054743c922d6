"""The limit on effort alone, for someone whose figures can be worked out by hand."""

import math

import pytest
from pytest import approx

from coach.domain.athlete import Profile
from coach.domain.catalogue import shipped_catalogue
from coach.domain.menu import ExerciseMenu
from coach.domain.plan import Step
from coach.safety.cue_limits import CueLimits
from coach.safety.effort_limit import EffortLimit, EffortLimiter, met_at_ceiling
from coach.safety.evidence import Evidence

# At 40 the peak is 10.5 MET, and 156 is 80% of the reserve: 1 + 0.8 × 9.5 = 8.6 MET.
ANN = Profile(age=40, weight_kg=75, hr_rest=60, hr_max=180)
CEILING = 156
AT_CEILING_MET = 8.6
CATALOGUE = shipped_catalogue()
MENU = ExerciseMenu(CATALOGUE, frozenset(CATALOGUE), ("marching",))
HARD_RIDE = Step.of("stationary_bike", CATALOGUE["stationary_bike"], 9.0, "work")


def limiter_for(**changes):
    return EffortLimiter(ANN.model_copy(update=changes), CEILING, lightest_met=2.0)


def after_steady_work(limiter, met, bpm):
    evidence = Evidence(ANN.hr_rest)
    for t_s in range(600):
        evidence.second(met, 70 if t_s < 10 else bpm)
    limiter.minute(met, evidence, suspect=False)
    return limiter.limit()


def test_it_begins_well_under_what_the_athlete_file_suggests():
    limit = limiter_for().limit()
    assert met_at_ceiling(ANN, CEILING) == approx(AT_CEILING_MET)
    assert limit.steady_met == approx(0.74 * AT_CEILING_MET)
    assert limit.reach() == approx(0.66 * AT_CEILING_MET)


def test_a_shorter_bout_may_be_harder_but_never_past_max_met():
    limit = limiter_for(max_met=8).limit()
    assert limit.for_bout(math.inf) < limit.for_bout(240) < limit.for_bout(120) < 8
    assert limit.for_bout(20) == 8
    assert limiter_for(max_met=8).limit(harder=2).for_bout(240) == 8


def test_a_high_pulse_vouches_for_harder_work():
    limiter = limiter_for()
    limit = after_steady_work(limiter, met=6.0, bpm=130)
    assert limiter.is_vouched
    assert limit.steady_met == approx(1.3 * 6.0, abs=0.01)


@pytest.mark.parametrize("bpm", [80, 95, 110])
def test_a_low_pulse_allows_only_one_step_more_however_low_it_is(bpm):
    limiter = limiter_for()
    limit = after_steady_work(limiter, met=6.0, bpm=bpm)
    assert not limiter.is_vouched
    assert limit.steady_met <= 1.4 * 6.0


def test_medical_caution_stays_under_the_athlete_file_whatever_the_pulse_shows():
    limit = after_steady_work(limiter_for(medical_caution=True), met=7.0, bpm=130)
    assert limit.steady_met == approx(0.85 * AT_CEILING_MET)


def test_a_cue_past_the_limit_is_cut_to_the_same_exercise():
    limits = CueLimits(False, False, EffortLimit(steady_met=6.0), math.inf)
    cue = limits.allow(HARD_RIDE, MENU, in_hand=True)
    assert cue.activity == "stationary_bike"
    assert 5.0 < cue.met <= 6.0


def test_with_no_pulse_nobody_is_left_on_a_machine_and_at_the_ceiling_they_rest():
    unheard = CueLimits(False, True, EffortLimit(), math.inf)
    cue = unheard.allow(HARD_RIDE, MENU, in_hand=True)
    assert cue.activity == "marching"
    assert cue.met <= 3.0
    assert unheard._replace(rest=True).allow(HARD_RIDE, MENU, in_hand=True).is_rest
