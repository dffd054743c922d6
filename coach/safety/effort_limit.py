"""The limit on effort, which holds however much room the pulse seems to have.

A sensor that shows only part of the pulse looks just like a fitter person. What it cannot do is
read high. So the pulse is believed as far as it agrees with what is known of the person, and
beyond that only once it has read high. The heart model has no say in any of this.
"""

import math
import statistics
from collections import deque
from dataclasses import dataclass

from coach.domain.athlete import Profile
from coach.domain.measured import ftp_met, peak_met
from coach.domain.plan import Step
from coach.safety.evidence import Evidence
from coach.safety.feeling import NO_FEELING, Feeling

# Shares of the steady work at which the person of the athlete file would reach their ceiling.
OPENING_SHARE = 0.75  # until the pulse has answered
CAUTIOUS_SHARE = 0.85
LEAST_FELT_SHARE = 0.4  # however often it has felt too hard
STEP_SHARE = 0.15  # over what is known; also for a press of Harder, or a session that showed more
MOST_EARNED = 2.2
LIGHT_MET = 3.0  # the most that is cued while the pulse is unknown, and the least limit
SHORT_BOUT_BONUS = 0.45
SHORT_BOUT_S = 120
SPRINT_S = 75  # work above threshold that can be done in one go, in seconds of an FTP's
# Shares of the way from the resting rate to the ceiling.
FADED_RISE = 0.55  # what a poor sensor may show of it
VOUCHING_RISE = 0.78  # which such a sensor would hardly show, even at the maximum
VOUCHED_REVIEWS = 7  # only the first count, since nobody gets fitter in a session
TRIAL_S = 45  # for how long work past the athlete file's may keep the pulse between those two


def short_bout_factor(seconds: float) -> float:
    """How many times harder than a long bout one of this length may be."""
    return 1 + SHORT_BOUT_BONUS * math.exp(-seconds / SHORT_BOUT_S)


def met_at_ceiling(profile: Profile, ceiling_bpm: int) -> float:
    """The steady work at which the person of the athlete file would reach it."""
    reserve = max(ceiling_bpm - profile.hr_rest, 1) / (profile.max_bpm - profile.hr_rest)
    return 1 + reserve * (peak_met(profile) - 1)


@dataclass(frozen=True)
class EffortLimit:
    """The most MET that may be cued, by the length of the bout."""

    steady_met: float = math.inf  # for a long bout
    max_met: float = math.inf  # for any
    held_met: float = math.inf  # for any, while the readings are suspect
    threshold_met: float = 0.0  # of a known FTP, as far as the ceiling allows it
    as_written: bool = False  # written watts are then held to `max_met` alone

    def for_bout(self, seconds: float) -> float:
        """Of those that the coach sets by the pulse."""
        return min(self.steady_met * short_bout_factor(seconds), self.max_met, self.held_met)

    def for_step(self, step: Step) -> float:
        """Watts that were written may go as far as a known FTP says that they can be done."""
        if self.as_written:
            return self.max_met
        seconds = step.set.work_s if step.set else math.inf
        sprint_met = self.threshold_met * (1 + SPRINT_S / (seconds + SPRINT_S / 3))
        return max(self.for_bout(seconds), min(sprint_met, self.max_met, self.held_met))


class EffortLimiter:
    """Works out a session's `EffortLimit`, from the athlete file and what the pulse has shown."""

    def __init__(
        self,
        profile: Profile,
        ceiling_bpm: int,
        lightest_met: float,
        earned: float = 1.0,
        feeling: Feeling = NO_FEELING,
        *,
        as_written: bool = False,
    ) -> None:
        """`lightest_met` is the least that the workout offers; `earned` is from other days."""
        self._brought = earned
        self._profile = profile
        self._as_written = as_written
        self._floor_met = max(lightest_met, LIGHT_MET)
        boldness = 0.5 if profile.medical_caution else 1.0
        self._step = boldness * STEP_SHARE
        lift = min(feeling.lift, 1 + boldness * (feeling.lift - 1))
        self._own_met = earned * lift * met_at_ceiling(profile, ceiling_bpm)
        self._felt_most_met = max(feeling.most_met, LEAST_FELT_SHARE * self._own_met)
        self._threshold_met = 0.0 if profile.medical_caution else ftp_met(profile) or 0.0
        self._recent: deque[tuple[float, float]] = deque(maxlen=SHORT_BOUT_S)  # rise and work
        self._has_answered = False
        self._has_been_held_back = False
        self._vouched_mets: list[float] = []
        self._harmless_met = OPENING_SHARE * self._own_met
        self._on_trust_s = 0
        self._doubted_rise = FADED_RISE
        self._held_at_met = math.inf
        self._limits: dict[int, EffortLimit] = {}  # it is asked for several times a second

    @property
    def shown_met(self) -> float:
        """The steady work that high readings have shown to lead to the ceiling, or else 0."""
        return statistics.median(self._vouched_mets or [0.0])

    @property
    def earned(self) -> float:
        """What later sessions are to multiply the athlete file's work by."""
        if self._vouched_mets:
            share = min(self.shown_met / self._own_met, 1 + 2 * self._step)
            return min(max(self._brought * share, 1), MOST_EARNED)
        on_trust = self._brought * (1 + self._step * self._has_been_held_back)
        return max(self._brought, min(on_trust, 1 + 2 * self._step))

    def limit(self, harder: int = 0) -> EffortLimit:
        if harder not in self._limits:
            self._limits[harder] = self._work_out(1 + self._step * harder)
        return self._limits[harder]

    def holds_back(self, evidence: Evidence) -> bool:
        """Whether the limit, and not the pulse, is what keeps this work from being harder."""
        limit = self.limit()
        if self._vouched_mets or limit.steady_met >= min(
            limit.max_met, limit.held_met, self._felt_most_met
        ):
            return False
        return evidence.cued_met * (1 + STEP_SHARE) >= limit.steady_met

    def start_from(self, shown_met: float) -> None:
        """After a restart; or with nothing shown, after a doubt or a halt."""
        self._vouched_mets = [shown_met] if shown_met else []
        self._has_answered = False
        self._has_been_held_back = False
        self._harmless_met = OPENING_SHARE * self._own_met
        self._recent.clear()
        self._limits.clear()

    def asked(self, harder: int) -> None:
        """Someone who asks for more is hardly at their ceiling, so each press is a new trial."""
        doubted_rise = FADED_RISE * (1 + self._step * harder)
        if doubted_rise > self._doubted_rise:
            self._on_trust_s = 0
        self._doubted_rise = doubted_rise
        self._limits.clear()

    def second(self, evidence: Evidence, *, is_suspect: bool) -> None:
        if evidence.bpm is None or is_suspect:
            return
        rise = evidence.rise(evidence.bpm - evidence.nerves_bpm)
        is_past_the_file = evidence.felt_met * (1 + STEP_SHARE) > self._own_met
        self._on_trust_s += rise > self._doubted_rise and is_past_the_file
        if self._on_trust_s == TRIAL_S:
            self._limits.clear()
        self._has_answered |= rise * (1 + STEP_SHARE / 2) >= FADED_RISE
        self._recent.append((rise, evidence.felt_met))

    def review(self, evidence: Evidence, *, is_suspect: bool, stalled_met: float | None) -> None:
        """Half a minute or more of work has ended. Suspect readings take the work a step down."""
        self._limits.clear()
        rise = max((rise for rise, _ in self._recent), default=0.0)
        met = max((met for _, met in self._recent), default=0.0)
        if stalled_met:
            self._held_at_met = min(self._held_at_met, stalled_met)
            return
        if is_suspect:
            # With no high reading, even the earlier work may be too much, so it goes on down.
            if not self._vouched_mets or self._held_at_met == math.inf:
                self._held_at_met = min(self._held_at_met, met) / (1 + STEP_SHARE)
            return
        self._held_at_met = math.inf
        if rise >= VOUCHING_RISE and len(self._vouched_mets) < VOUCHED_REVIEWS:
            self._vouched_mets.append(1 + (met - 1) / rise)
        self._weigh_as_faded(met, rise)
        self._has_been_held_back |= self.holds_back(evidence)

    def _weigh_as_faded(self, met: float, rise: float) -> None:
        """Find the work that would be harmless even if the sensor had faded."""
        if rise > self._doubted_rise:
            # At its maximum a pulse shows less than the excess, so cut for as long as it is high.
            met = min(met, self._work_out(self._doubted_rise / FADED_RISE).steady_met)
            self._harmless_met = min(self._harmless_met, 1 + (met - 1) * FADED_RISE / rise)
        elif rise >= FADED_RISE / 2:
            room = min(FADED_RISE / rise, 1 + 2 * self._step)
            self._harmless_met = max(self._harmless_met, 1 + (met - 1) * room)

    def _work_out(self, asked: float) -> EffortLimit:
        own_met = self._own_met
        trial_met = (1 + 2 * self._step) * own_met
        if self._vouched_mets:
            steady_met = (1 + 2 * self._step) * self.shown_met
        elif (self._has_answered or self._threshold_met) and self._on_trust_s < TRIAL_S:
            steady_met = trial_met
        else:
            steady_met = min(self._harmless_met, trial_met)
        if self._profile.medical_caution:
            steady_met = CAUTIOUS_SHARE * min(steady_met, own_met)
        # A workout of hard exercises only has to begin somewhere.
        steady_met = max(min(steady_met, self._felt_most_met), self._floor_met)
        return EffortLimit(
            steady_met=asked * steady_met,
            max_met=self._profile.max_met or math.inf,
            held_met=asked * max(self._held_at_met, self._floor_met),
            threshold_met=asked * min(self._threshold_met, own_met, self._felt_most_met),
            as_written=self._as_written,
        )
