"""What one session says about a person's week and fitness, in a few numbers."""

import itertools
import statistics
from collections import Counter
from collections.abc import Sequence

from coach.domain.catalogue import REST_ID, REST_MET
from coach.history.record import Record
from coach.history.summary import ZONES, recoveries
from coach.safety.effort_limit import short_bout_factor
from coach.session.log import Sample
from coach.session.state import Message

HARD_SHARE = 0.66  # above a steady workout's band
NEAR_CEILING_BPM = 8  # which counts as hard under a low ceiling
LAG_S = 55  # of an ordinary pulse behind the work
COMPARED_S = range(180, 900)  # after the nerves of the start, and before much drift
LEAST_COMPARED_S = 360
LEAST_SPREAD_MET = 0.2
LEAST_WORK_S = 120


class Response(Message):
    """A straight line from the work to the pulse, early in a session."""

    exercise: str
    met: float
    bpm: float
    bpm_per_met: float


class Measures(Message):
    """Stored as it is: a change here, or to Response, has to empty the `measures` table."""

    moderate_s: int
    vigorous_s: int
    hard_s: int
    work_met: float | None  # its usual work, as the long bout that is as hard
    response: Response | None
    recovery_bpm: float | None
    rests_fully: bool  # such a recovery is faster than an active one
    was_doubted: bool
    was_halted: bool


def measure(record: Record) -> Measures:
    header = record.header
    samples = record.samples
    moderate = header.at_reserve(ZONES["Moderate"])
    vigorous = header.at_reserve(ZONES["Vigorous"])
    hard = min(header.at_reserve(HARD_SHARE), header.hr_ceiling - NEAR_CEILING_BPM)
    kinds = {event.kind for event in record.events}
    # The pulse of someone who has been told to stop is no exercise.
    halted_s = min((e.t_s for e in record.events if e.kind == "halt"), default=len(samples))
    rates = [s.hr for s in samples if s.hr and (s.t_s < halted_s or s.activity != REST_ID)]
    falls = list(recoveries(samples))
    breaks = [sample.activity == REST_ID for sample in samples if sample.role == "recovery"]
    return Measures(
        moderate_s=sum(moderate <= bpm < vigorous for bpm in rates),
        vigorous_s=sum(bpm >= vigorous for bpm in rates),
        hard_s=sum(bpm >= hard for bpm in rates),
        work_met=_usual_work(samples),
        response=_response(samples),
        recovery_bpm=statistics.fmean(falls) if falls else None,
        rests_fully=2 * sum(breaks) > len(breaks),
        was_doubted="doubt" in kinds,
        was_halted="halt" in kinds,
    )


def _usual_work(samples: Sequence[Sample]) -> float | None:
    mets: list[float] = []
    for is_work, run in itertools.groupby(samples, lambda sample: sample.role == "work"):
        if is_work:
            bout = [sample.done_met for sample in run]
            mets += [met / short_bout_factor(len(bout)) for met in bout]
    return statistics.median(mets) if len(mets) >= LEAST_WORK_S else None


def _response(samples: Sequence[Sample]) -> Response | None:
    felt_met = REST_MET
    heard = []
    for sample in samples[: COMPARED_S.stop]:
        felt_met += (sample.done_met - felt_met) / LAG_S
        if sample.hr and sample.t_s in COMPARED_S:
            heard.append((felt_met, sample.hr, sample.activity))
    if len(heard) < LEAST_COMPARED_S:
        return None
    mets, rates, activities = zip(*heard, strict=True)
    if statistics.pstdev(mets) < LEAST_SPREAD_MET:
        return None
    return Response(
        exercise=Counter(activities).most_common(1)[0][0],
        met=statistics.fmean(mets),
        bpm=statistics.fmean(rates),
        bpm_per_met=statistics.linear_regression(mets, rates).slope,
    )
