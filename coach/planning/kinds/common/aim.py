"""Where in its band a pulse is to end a bout, and how hard a bout may be to get it there."""

from coach.domain.plan import SetShape
from coach.planning.kinds.common.workout import PersonalRequest, forecaster_in
from coach.planning.workout import Band
from coach.safety.easing import WARN_BPM

AIM_MARGINS = 1.3
SURPRISE_BPM = 3
SETTLES_S = 120  # a shorter bout ends at the top of a swing, so it aims above the middle
SHORT_BOUT_AIM = 0.7
# Times the steady work that would hold the aim. Without it, ten "moderate" seconds are a sprint.
BEYOND_A_HARD_AIM = 1.45
BEYOND_AN_EASY_AIM = 1.25
HARD_FROM = 0.8  # of the way from rest to the ceiling


def highest_aim(request: PersonalRequest) -> float:
    """Far enough under the forecast's margin that an ordinary wobble changes no cue."""
    margin_bpm = AIM_MARGINS * forecaster_in(request).margin_bpm
    return request.ceiling - max(margin_bpm, WARN_BPM + 1)


def most_for_work(request: PersonalRequest) -> float:
    """Where there is no band to be in. It is lower, since each new exercise may be a surprise."""
    return highest_aim(request) - SURPRISE_BPM


def aim_in(request: PersonalRequest, band: Band, shape: SetShape | None) -> float:
    """A band that the ceiling has cut is aimed at as high as the forecast's doubt allows."""
    low, high = band
    if high >= request.ceiling - WARN_BPM:
        return highest_aim(request)
    is_short = shape is not None and shape.work_s < SETTLES_S
    return min(low + (SHORT_BOUT_AIM if is_short else 0.5) * (high - low), highest_aim(request))


def most_rise(request: PersonalRequest, aim_bpm: float, t_s: int) -> float:
    rest_bpm = request.athlete.hr_rest
    is_hard = aim_bpm - rest_bpm >= HARD_FROM * (request.ceiling - rest_bpm)
    beyond = BEYOND_A_HARD_AIM if is_hard else BEYOND_AN_EASY_AIM
    return beyond * forecaster_in(request).rise_to(aim_bpm, t_s)
