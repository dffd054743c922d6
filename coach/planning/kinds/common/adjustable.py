"""An exercise is kept once it is shown, so it must suit someone who is not as their file says."""

import statistics

from coach.domain.catalogue import Exercise
from coach.heart.forecast import ANY_EXERCISE
from coach.planning.kinds.common.workout import PersonalRequest, forecaster_in

SHORT_BOUT_S = 60
SHORT_BOUTS_GO_HARDER = 1.25
TURNS_OUT = (0.75, 1.1, 1.4, 1.7)  # times the work that is expected of them


def met_for(request: PersonalRequest, bpm: float, minute: int) -> float:
    """Roughly the work at which the pulse would settle here."""
    forecaster = forecaster_in(request)
    return forecaster.met_for(ANY_EXERCISE, max(forecaster.rise_to(bpm, 60 * minute), 1))


def adjustability(exercise: Exercise, expected_met: float) -> float:
    """1 if it has the right effort however they turn out, and less the further off it may be."""
    lightest = exercise.mets[0]
    hardest = exercise.mets[-1]
    wanted = (expected_met * factor for factor in TURNS_OUT)
    return statistics.fmean(min(hardest / met, met / lightest, 1) for met in wanted)
