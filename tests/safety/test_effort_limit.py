"""The limit on effort alone, for someone whose figures can be worked out by hand."""

import math

import pytest
from pytest import approx

from coach.domain.athlete import Profile
from coach.domain.catalogue import shipped_catalogue
from coach.domain.measured import met_at_watts
from coach.domain.menu import ExerciseMenu
from coach.domain.plan import SetShape, Step
from coach.safety.cue_limits import CueLimits
from coach.safety.effort_limit import EffortLimit, EffortLimiter, met_at_ceiling
from coach.safety.evidence import Evidence

# At 40 the peak is 10.5 MET, and 156 is 80% of the reserve: 1 + 0.8 × 9.5 = 8.6 MET.
ANN = Profile(age=40, weight_kg=75, hr_rest=60, hr_max=180)
CEILING = 156
AT_CEILING_MET = 8.6
CATALOGUE = shipped_catalogue()
BIKE = CATALOGUE["stationary_bike"]
MENU = ExerciseMenu(CATALOGUE, frozenset(CATALOGUE), ("marching",))
HARD_RIDE = Step.of("stationary_bike", BIKE, 9.0, "work")


def limiter_for(*, as_written=False, **changes):
    return EffortLimiter(ANN.model_copy(update=changes), CEILING, 2.0, as_written=as_written)


def after_steady_work(limiter, met, bpm, seconds=600, *, is_suspect=False):
    evidence = Evidence(ANN.hr_rest, CEILING)
    for t_s in range(seconds):
        evidence.second(met, 70 if t_s < 10 else bpm)
        limiter.second(evidence, is_suspect=False)
    limiter.review(evidence, is_suspect=is_suspect, stalled_met=None)
    return limiter.limit()


def ride_of(seconds):
    return HARD_RIDE.in_set(SetShape(1, seconds, 60))


def test_it_begins_well_under_what_the_athlete_file_suggests():
    assert met_at_ceiling(ANN, CEILING) == approx(AT_CEILING_MET)
    assert limiter_for().limit().steady_met == approx(0.75 * AT_CEILING_MET)


def test_a_shorter_bout_may_be_harder_but_never_past_max_met():
    limit = limiter_for(max_met=8).limit()
    assert limit.for_bout(math.inf) < limit.for_bout(240) < limit.for_bout(120) < 8
    assert limit.for_bout(20) == 8
    assert limiter_for(max_met=8).limit(harder=2).for_bout(240) == 8


def test_a_high_pulse_vouches_for_harder_work():
    """140 is five sixths of the way up, so the 5 MET above lying still would have to be 6."""
    limiter = limiter_for()
    limit = after_steady_work(limiter, met=6.0, bpm=140)
    assert limiter.shown_met == approx(7.0, abs=0.01)
    assert limit.steady_met == approx(1.3 * 7.0, abs=0.02)


@pytest.mark.parametrize("bpm", [80, 95, 105])
def test_a_low_pulse_allows_only_one_step_more_however_low_it_is(bpm):
    limiter = limiter_for()
    assert after_steady_work(limiter, met=6.0, bpm=bpm).steady_met <= 1.3 * 6.0
    assert not limiter.shown_met


def test_a_middling_pulse_earns_a_trial_which_ends_unless_it_reads_high():
    """A sensor that shows 60% of the rise would read this much at the ceiling."""
    limiter = limiter_for()
    assert after_steady_work(limiter, met=6.0, bpm=120).steady_met == approx(1.3 * AT_CEILING_MET)
    assert after_steady_work(limiter, met=9.5, bpm=122).steady_met < AT_CEILING_MET


def test_suspect_readings_hold_the_work_under_what_it_was_whatever_the_bout():
    limit = after_steady_work(limiter_for(), met=6.0, bpm=140, is_suspect=True)
    assert limit.for_bout(20) == limit.for_bout(math.inf) == approx(6.0 / 1.15, abs=0.01)


def test_medical_caution_stays_under_the_athlete_file_whatever_the_pulse_shows():
    limit = after_steady_work(limiter_for(medical_caution=True), met=8.0, bpm=140)
    assert limit.steady_met == approx(0.85 * AT_CEILING_MET)


@pytest.mark.parametrize(("seconds", "watts"), [(10, 700), (30, 400), (240, 310), (1200, 265)])
def test_a_known_ftp_allows_the_watts_that_go_with_it_from_the_start(seconds, watts):
    met = met_at_watts(BIKE, watts, 75)
    assert limiter_for(ftp_w=260).limit().for_step(ride_of(seconds)) >= met
    assert limiter_for().limit().for_step(ride_of(seconds)) < met
    assert limiter_for(ftp_w=260, medical_caution=True).limit().for_step(ride_of(seconds)) < met


def test_as_written_leaves_only_max_met():
    limiter = limiter_for(as_written=True, medical_caution=True, max_met=12)
    assert after_steady_work(limiter, 6.0, 80, is_suspect=True).for_step(ride_of(240)) == 12


def test_a_session_that_showed_more_anchors_the_next():
    fitter = limiter_for()
    after_steady_work(fitter, met=9.0, bpm=140)  # which shows 10.6 MET
    assert fitter.earned == approx(10.6 / AT_CEILING_MET, abs=0.01)
    assert limiter_for().earned == 1


def test_a_cue_past_the_limit_is_cut_to_the_same_exercise():
    cue = CueLimits(False, False, EffortLimit(steady_met=6.05)).allow(HARD_RIDE, MENU)
    assert (cue.activity, cue.met) == ("stationary_bike", 6.0)


@pytest.mark.parametrize(
    ("exercise", "light"),
    [
        ("stationary_bike", "stationary_bike"),
        ("rowing", "rowing"),
        ("running", "walking_3.0mph"),
        ("burpees", "marching"),
    ],
)
def test_with_no_pulse_work_is_light_and_stays_in_its_place_if_it_can(exercise, light):
    step = Step.of(exercise, CATALOGUE[exercise], 9.0, "work")
    unheard = CueLimits(False, True, EffortLimit())
    cue = unheard.allow(step, MENU)
    assert (cue.activity, cue.role) == (light, "easy") and cue.met <= 3.0
    assert unheard._replace(rest=True).allow(step, MENU).is_rest


def test_after_a_trial_the_limit_falls_for_as_long_as_the_pulse_stays_middling():
    limiter = limiter_for()
    limits = [after_steady_work(limiter, met=9.5, bpm=125).steady_met for _ in range(3)]
    assert limits == sorted(set(limits), reverse=True) and limits[-1] < 0.75 * AT_CEILING_MET


def test_a_press_of_harder_begins_a_new_trial_once():
    limiter = limiter_for()
    for steady_met in (approx(1.3 * AT_CEILING_MET), approx(6.5, abs=2)):
        assert after_steady_work(limiter, met=9.5, bpm=125).steady_met < AT_CEILING_MET
        limiter.asked(1)
        assert limiter.limit().steady_met == steady_met


@pytest.mark.parametrize(("earlier_bpm", "steps"), [(100, 3), (140, 1)])
def test_suspect_readings_take_the_work_on_down_unless_it_has_read_high(earlier_bpm, steps):
    limiter = limiter_for()
    after_steady_work(limiter, met=6.0, bpm=earlier_bpm)
    for _ in range(3):
        limit = after_steady_work(limiter, met=6.0, bpm=90, is_suspect=True)
    assert limit.held_met == approx(6.0 / 1.15**steps, abs=0.01)
