"""The limit on effort, which holds however much room the pulse seems to have.

A sensor that shows only part of the pulse looks just like a fitter person. What it cannot do is
read high. So work keeps to what the athlete file suggests until a high reading vouches for it.
"""

import math
import statistics
from collections import deque
from dataclasses import dataclass
from functools import cached_property

from coach.domain.athlete import Profile
from coach.domain.plan import SetShape, Step
from coach.safety.evidence import Evidence
from coach.safety.feeling import NO_FEELING, Feeling
from coach.safety.plateau import PulsePlateau

# Shares of the steady work at which the person of the athlete file would reach their ceiling.
OPENING_SHARE = 0.66
UNVOUCHED_SHARE = 0.74
VOUCHED_SHARE = 1.3
CAUTIOUS_SHARE = 0.85
LEAST_LIMIT_MET = 3.0
LEAST_FELT_SHARE = 0.4  # however often it has felt too hard
SHORT_BOUT_BONUS = 0.45
SHORT_BOUT_S = 120
# Beyond work already seen: the larger of the two
STEP_SHARE = 0.4
STEP_MET = 1.1
ANSWER_BPM = 2.0  # more work counts as seen if the pulse is this much higher than before
STILL_CLIMBING_BPM = 10  # or has climbed this much in a bout too short for it to get there
# Of the way from the resting rate to the ceiling: a reading that a faded sensor could not give,
# and one that leaves room even if the sensor shows only 60% of the rise.
VOUCHING_RISE = 0.62
SAFE_RISE = 0.55
# Over the work that the pulse has shown to lead to the ceiling, and at most over the work itself.
SHOWN_SLACK = 1.15
SHOWN_MOST = 1.3
SHOWN_MINUTES = 7
SUSPECT_SHARE = 0.85  # of the work seen, while the pulse is lower than it was for the same work
# Rises, all halved under medical caution: for a press of Harder, and for a session at the limit.
HARDER_SHARE = 0.15
NEAR_LIMIT_SHARE = 0.85
SETTLED_MET = 0.4
EARNINGS = {True: (0.1, 1.2), False: (0.05, 0.25)}  # if vouched for or not: a session, and in all


def short_bout_factor(seconds: float) -> float:
    """How many times harder than a long bout one of this length may be."""
    return 1 + SHORT_BOUT_BONUS * math.exp(-seconds / SHORT_BOUT_S)


def met_at_ceiling(profile: Profile, ceiling_bpm: int) -> float:
    """The steady work at which the person of the athlete file would reach it."""
    reserve = max(ceiling_bpm - profile.hr_rest, 1) / (profile.max_bpm - profile.hr_rest)
    return 1 + reserve * (profile.peak_met - 1)


@dataclass(frozen=True)
class EffortLimit:
    """The most MET that may be cued, by the length of the bout."""

    steady_met: float = math.inf  # for a long bout
    max_met: float = math.inf  # for any
    seen_met: float = math.inf  # the hardest work that the pulse has answered
    opening_met: float = 0.0  # what may be cued with nothing seen

    def for_bout(self, seconds: float) -> float:
        return min(self.steady_met * short_bout_factor(seconds), self.max_met)

    def for_step(self, step: Step) -> float:
        return self.for_bout(step.set.work_s if step.set else math.inf)

    def for_cue(self, step: Step) -> float:
        """As for the step, and within reach of what has been seen."""
        if step.set not in self._for_cues:
            self._for_cues[step.set] = min(self.for_step(step), self.reach())
        return self._for_cues[step.set]

    @cached_property
    def _for_cues(self) -> dict[SetShape | None, float]:
        return {}  # it is asked several times a second

    def reach(self, also_seen_met: float = 0.0) -> float:
        """The most that may come next."""
        seen = max(self.seen_met, also_seen_met)
        return max(self.opening_met, seen + max(STEP_SHARE * seen, STEP_MET))


class EffortLimiter:
    """Works out a session's `EffortLimit`.

    Climbs toward the limit a step at a time, for as long as the pulse answers.
    """

    def __init__(
        self,
        profile: Profile,
        ceiling_bpm: int,
        lightest_met: float,
        earned: float = 1.0,
        feeling: Feeling = NO_FEELING,
    ) -> None:
        """`lightest_met` is the least that the workout offers; `earned` is from other days."""
        self.seen_met = 0.0
        self.earned = self._brought = earned  # what this session earns counts from the next
        self._profile = profile
        self._span_bpm = max(ceiling_bpm - profile.hr_rest, 1)
        self._floor_met = max(lightest_met, LEAST_LIMIT_MET)
        self._boldness = 0.5 if profile.medical_caution else 1.0
        lift = min(feeling.lift, 1 + self._boldness * (feeling.lift - 1))
        self._own_met = earned * lift * met_at_ceiling(profile, ceiling_bpm)
        self._felt_most_met = max(feeling.most_met, LEAST_FELT_SHARE * self._own_met)
        self._plateau = PulsePlateau(profile.hr_rest, ceiling_bpm)
        self._answered_bpm = self._safe_met = 0.0
        self._shown_mets: deque[float] = deque(maxlen=SHOWN_MINUTES)
        self._held_at_met: float | None = None
        self._is_suspect = False
        self._limits: dict[int, EffortLimit] = {}  # it is asked for several times a second

    @property
    def is_stalled(self) -> bool:
        return self._held_at_met is not None

    @property
    def is_vouched(self) -> bool:
        """Whether the pulse has read higher than a faded sensor could."""
        return bool(self._shown_mets)

    def may_hide_more(self, bpm: float) -> bool:
        """Under the rate at which it is pinned, a sensor reads true."""
        return self._is_suspect or (self.is_stalled and self._plateau.is_near_top(bpm))

    def limit(self, harder: int = 0) -> EffortLimit:
        if harder not in self._limits:
            self._limits[harder] = self._work_out(1 + HARDER_SHARE * self._boldness * harder)
        return self._limits[harder]

    def holds_back(self, met: float, evidence: Evidence) -> bool:
        """Whether the limit, and not the pulse, is what keeps this work from being harder."""
        if evidence.bpm is None or self.is_stalled or self._profile.medical_caution:
            return False
        limit = self.limit()
        rise = (evidence.bpm - self._profile.hr_rest) / self._span_bpm
        if limit.steady_met >= self._felt_most_met:
            return False  # they asked for it
        settled = abs(met - evidence.likely.met) < SETTLED_MET
        at_limit = NEAR_LIMIT_SHARE * limit.steady_met <= met < NEAR_LIMIT_SHARE * limit.max_met
        return settled and at_limit and rise < VOUCHING_RISE

    def start_from(self, seen_met: float) -> None:
        """After a restart; or with nothing seen, after a doubt or a halt."""
        self.seen_met = seen_met
        self._answered_bpm = 0.0
        self.earned = self._brought
        self._safe_met = 0.0
        self._limits.clear()

    def second(self, evidence: Evidence) -> None:
        self._plateau.second(evidence)

    def minute(self, met: float, evidence: Evidence, *, suspect: bool) -> None:
        """A minute of work at `met` has ended. `suspect` is a pulse lower than it was before."""
        self._limits.clear()
        is_working = met >= evidence.likely.met  # and not coming down from something harder
        self._is_suspect = suspect or (self._is_suspect and not is_working)
        self._held_at_met = self._plateau.minute()
        if self._is_suspect and not self.is_stalled:
            self._held_at_met = SUSPECT_SHARE * self.seen_met
        if is_working and not self.is_stalled and evidence.bpm is not None:
            climb_bpm = evidence.bpm - min(evidence.last_minute)
            self._weigh(met, evidence.likely.met, evidence.bpm - evidence.nerves_bpm, climb_bpm)

    def _weigh(self, met: float, felt_met: float, bpm: float, climb_bpm: float) -> None:
        rise = (bpm - self._profile.hr_rest) / self._span_bpm
        vouches = rise >= VOUCHING_RISE
        answers = bpm >= self._answered_bpm + ANSWER_BPM
        answers |= met - felt_met >= STEP_MET and climb_bpm >= STILL_CLIMBING_BPM
        if met >= self.seen_met and (answers or vouches):
            self.seen_met = met
            self._answered_bpm = max(bpm, self._answered_bpm)
            self._safe_met = felt_met * SAFE_RISE / max(rise, SAFE_RISE / (1 + STEP_SHARE))
            if met >= NEAR_LIMIT_SHARE * UNVOUCHED_SHARE * self._own_met:
                self._earn(vouched=vouches and met >= NEAR_LIMIT_SHARE * self._own_met)
        elif self.seen_met <= met <= self._work_out(1).opening_met:
            self._answered_bpm = min(bpm, self._answered_bpm)  # nerves may outlast their estimate
        if vouches and met - felt_met < STEP_MET:
            self._shown_mets.append(felt_met * min(SHOWN_SLACK / rise, SHOWN_MOST))

    def _earn(self, *, vouched: bool) -> None:
        a_session, in_all = (share * self._boldness for share in EARNINGS[vouched])
        self.earned = max(self.earned, min(self._brought * (1 + a_session), 1 + in_all))

    def _work_out(self, asked: float) -> EffortLimit:
        most = CAUTIOUS_SHARE if self._profile.medical_caution else VOUCHED_SHARE
        steady_met = max(UNVOUCHED_SHARE * self._own_met * min(most, 1), self._safe_met)
        if self._shown_mets:
            steady_met = statistics.median(self._shown_mets)
        steady_met = min(steady_met, self._felt_most_met)
        # A workout of hard exercises only has to begin somewhere.
        steady_met = min(max(steady_met, self._floor_met), most * self._own_met)
        max_met = self._profile.max_met or math.inf
        if self._held_at_met is not None:
            max_met = min(max_met, asked * max(self._held_at_met, self._floor_met))
        opening_met = asked * max(OPENING_SHARE * self._own_met * min(most, 1), self._floor_met)
        return EffortLimit(
            asked * max(steady_met, LEAST_LIMIT_MET), max_met, self.seen_met, opening_met
        )
