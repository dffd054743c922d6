"""One person's safety: readings and work in; limits on the cue and an alert, out."""

import math
from collections.abc import Iterator
from typing import ClassVar, Literal, NamedTuple

from coach.domain.athlete import Profile
from coach.domain.menu import ExerciseMenu
from coach.domain.notices import Alert, Concern, Notice, Reason
from coach.domain.plan import Step
from coach.heart.learner import HeartLearner
from coach.heart.model import HeartModel
from coach.safety.cue_limits import CueLimits
from coach.safety.easing import WARN_BPM, Easing
from coach.safety.effort_limit import EffortLimit, EffortLimiter
from coach.safety.evidence import Evidence
from coach.safety.guard import Guard, Halt
from coach.safety.trust import Doubt, SensorTrust
from devices.gatt import Reading
from devices.quality import SignalJudge, Verdict

NO_SIGNAL_S = 20
FALL_S_PER_BPM = 3
LIKELY_WAITS_S = (20, 90)


_DOUBTS = {"dropped": Reason.DROPPED, "too_low": Reason.TOO_LOW, None: Reason.BELIEVED_AGAIN}
_HALTS = {"racing": Reason.RACING, "not_recovering": Reason.NOT_RECOVERING}


class SafetyEvent(NamedTuple):
    """Something that safety has just noticed, for the session to log and perhaps to show."""

    kind: Literal["halt", "doubt", "signal", "replan"]
    notice: Notice
    shown: bool = False  # for a while; an alert has words of its own for as long as it lasts
    misled: bool = False  # the last minutes' readings should not have been believed


class SafetyStatus(NamedTuple):
    """The troubles that stand at one moment. A change in them is an event."""

    halt: Halt | None = None
    doubt: Doubt | None = None
    is_unheard: bool = False
    is_stalled: bool = False

    def news_since(self, before: "SafetyStatus") -> Iterator[SafetyEvent]:
        if self.halt and self.halt != before.halt:
            yield SafetyEvent("halt", Notice(_HALTS[self.halt]), misled=self.halt == "racing")
        if self.doubt != before.doubt:
            notice = Notice(_DOUBTS[self.doubt])
            yield SafetyEvent("doubt", notice, shown=not self.doubt, misled=not before.doubt)
        if self.is_stalled and not (before.is_stalled or self.doubt):
            yield SafetyEvent("doubt", Notice(Reason.STALLED), shown=True, misled=True)
        if self.is_unheard != before.is_unheard:
            reason = Reason.NO_SIGNAL if self.is_unheard else Reason.SIGNAL_BACK
            yield SafetyEvent("signal", Notice(reason))


class SafetySnapshot(NamedTuple):
    """What outlasts a crash."""

    holding: bool
    halt: Halt | None
    doubt: Doubt | None
    was_misled: bool
    shown_met: float
    earned: float


class SafetyMonitor:
    """Joins a person's guard, easing, trust in the sensor and limit on effort."""

    compares_work: ClassVar[bool] = True  # whether its METs are real ones

    def __init__(
        self,
        profile: Profile,
        ceiling_bpm: int,
        limiter: EffortLimiter,
        clock_s: int,
        halt: Halt | None = None,
    ) -> None:
        self.judge = SignalJudge()
        self.guard = Guard(ceiling_bpm, profile.hr_rest, profile.max_bpm)
        self.guard.halt = halt
        self.easing = Easing(ceiling_bpm)
        self.evidence = Evidence(profile.hr_rest, ceiling_bpm)
        self.trust = SensorTrust(self.evidence, compares_work=self.compares_work)
        self.limiter = limiter
        self.listening_since_s: float = clock_s
        self.clock_s = clock_s
        self.is_unheard = False
        self.was_misled = False  # at some time in this session, so that it is no lesson to keep
        self._status = SafetyStatus()  # as last told
        self._has_hinted = False
        self._is_cautious = profile.medical_caution

    def cue_limits(self, harder: int) -> CueLimits:
        rest = self.demands_rest
        light = self.demands_light_work
        limit = self.limit(harder)
        return CueLimits(rest, light, limit)

    def limit(self, harder: int) -> EffortLimit:
        return self.limiter.limit(harder)

    def margin_bpm(self, heart: HeartModel) -> float:
        return self.easing.margin_bpm(heart)

    def must_ease(self, heart: HeartModel, written_s: int | None) -> bool:
        return not self.demands_light_work and self.easing.is_due(self.clock_s, heart, written_s)

    def ease(self, cued: Step, menu: ExerciseMenu, heart: HeartModel) -> Step:
        """The bout in hand is this from now on."""
        self.easing.eased(self.clock_s)
        return self.easing.lighter(cued, menu, heart)

    def stopped_work(self) -> None:
        self.easing.eased(self.clock_s)

    def hear(self, reading: Reading, into_s: float = 0.0) -> bool:
        """Whether it is believed. `into_s` is how far the present second has run."""
        believed = self.judge.judge(self.clock_s + into_s, reading).believed
        self.guard.hear(self.clock_s + into_s, reading.bpm, believed=believed)
        if believed:
            self.easing.hear(self.clock_s, reading.bpm, self.judge.rhythm.every_s)
        return believed

    def second(self, met: float | None, learner: HeartLearner) -> None:
        """A second has passed at this work; or with None, before the session."""
        if met is not None:
            self.evidence.second(met, self.bpm)
            self.trust.second(self.standing_bpm, learner.pinning, learner.heart.bpm)
            if not self.is_misleading:
                self.limiter.second(self.evidence, is_suspect=self.trust.is_suspect)
        self.clock_s += 1
        self.guard.second(self.clock_s)
        if self.concern or self.guard.halt:
            self.limiter.start_from(0.0)
            self.was_misled |= met is not None and self.concern is not None

    def news(self, *, is_listening: bool) -> list[SafetyEvent]:
        """Silence is noticed here and not each second, so that a clock may move in jumps."""
        if is_listening and not self.guard.halt:
            silent_s = min(self.judge.silent_s(self.clock_s), self.clock_s - self.listening_since_s)
            self.is_unheard = silent_s >= NO_SIGNAL_S + self.judge.rhythm.every_s - 1
        now = (self.guard.halt, self.trust.doubt, self.is_unheard, self.trust.is_stalled)
        if now == self._status:
            return []
        before = self._status
        self._status = SafetyStatus(*now)
        return list(self._status.news_since(before))

    def review(self, harder: int, *, may_hint: bool) -> list[SafetyEvent]:
        """The limit moves with what the latest work did to the pulse."""
        if self.is_misleading or self.guard.halt:
            return []
        limiter = self.limiter
        trust = self.trust
        limiter.asked(harder)
        limiter.review(
            self.evidence, is_suspect=trust.holds_the_work, stalled_met=trust.stalled_met
        )
        is_news = may_hint and not (self._has_hinted or self.was_misled or self._is_cautious)
        if is_news and limiter.holds_back(self.evidence):
            self._has_hinted = True
            return [SafetyEvent("replan", Notice(Reason.AT_LIMIT), shown=True)]
        return []

    def carried(self) -> SafetySnapshot:
        guard = self.guard
        limiter = self.limiter
        misled = self.was_misled or self.trust.is_stalled
        return SafetySnapshot(
            guard.holding, guard.halt, self.trust.doubt, misled, limiter.shown_met, limiter.earned
        )

    def go_on_from(self, carried: SafetySnapshot) -> None:
        self.listening_since_s = -math.inf  # nothing hard until the strap is heard again
        self.guard.halt = carried.halt or self.guard.halt
        self.guard.holding = carried.holding
        self.was_misled = carried.was_misled
        self.limiter.start_from(carried.shown_met)
        if carried.doubt:
            self.trust.begin(carried.doubt)

    def take_over(self, earlier: "SafetyMonitor") -> None:
        """A new workout is the same person with the same strap."""
        self.judge = earlier.judge
        self.clock_s = earlier.clock_s
        self.guard.take_over(earlier.guard)

    def doubts(self, bpm: float) -> bool:
        """Whether this reading must not pass for the pulse. A high one always may."""
        return self.trust.doubt is not None and bpm < self.guard.ceiling_bpm

    def take_strap_off(self) -> None:
        self.judge = SignalJudge()

    def confirm(self) -> None:
        self.guard.halt = None
        self.trust.clear()

    @property
    def bpm(self) -> float | None:
        return self.judge.bpm(self.clock_s)

    @property
    def standing_bpm(self) -> float | None:
        return self.judge.standing_bpm(self.clock_s)

    @property
    def halt(self) -> Halt | None:
        return self.guard.halt

    @property
    def release_bpm(self) -> int:
        return self.guard.release_bpm

    @property
    def until_bpm(self) -> int | None:
        """The rate that will end the present rest, if it is the guard's alone."""
        is_all = self.guard.holding and not self.guard.halt and self.trust.doubt != "dropped"
        return self.release_bpm if is_all else None

    @property
    def likely_wait_s(self) -> int:
        """A guess at how long work will be held back, for planning around."""
        shortest_s, longest_s = LIKELY_WAITS_S
        if self.bpm is None or not self.until_bpm:
            return longest_s
        return min(max(round(FALL_S_PER_BPM * (self.bpm - self.until_bpm)), shortest_s), longest_s)

    @property
    def is_slow(self) -> bool:
        return self.judge.rhythm.every_s > 1

    @property
    def is_near_ceiling(self) -> bool:
        return self.bpm is not None and self.bpm >= self.guard.ceiling_bpm - WARN_BPM

    @property
    def concern(self) -> Concern | None:
        return "racing" if self.guard.halt == "racing" else self.trust.doubt

    @property
    def reads_normally(self) -> bool:
        high = self.guard.holding or self.guard.is_racing(self.clock_s)
        return self.bpm is not None and not high and self.trust.looks_normal(self.bpm)

    @property
    def demands_rest(self) -> bool:
        return self.guard.holding or self.guard.halt is not None or self.trust.doubt == "dropped"

    @property
    def demands_light_work(self) -> bool:
        return self.trust.doubt is not None or self.is_unheard

    @property
    def is_misleading(self) -> bool:
        """Whether the readings say nothing of the pulse."""
        return self.concern is not None or self.trust.has_leapt

    @property
    def teaches(self) -> bool:
        """Whether the readings are fit to learn from."""
        return self.judge.verdict is Verdict.GOOD and self.trust.teaches

    def alert(self, *, under_way: bool, working: bool) -> tuple[Alert | None, Notice | None]:
        """The most pressing one, with its reason."""
        if self.guard.halt:
            return "halt", Notice(self._halt_reason())
        if not under_way:
            return None, None
        if self.trust.doubt == "dropped":
            return "no_signal", Notice(Reason.DROPPED)
        if self.guard.holding and self.bpm is None:
            return "no_signal", Notice(Reason.NO_SIGNAL_AT_CEILING)
        if self.guard.holding:
            return "guard", Notice(Reason.AT_CEILING, self.guard.release_bpm)
        if self.bpm is None and (self.is_unheard or not self.trust.doubt):
            return "no_signal", Notice(Reason.NO_SIGNAL) if self.is_unheard else None
        if self.trust.doubt:
            return "no_signal", Notice(Reason.TOO_LOW)
        if working and self.easing.is_warning(self.clock_s):
            return "ease_off", Notice(Reason.EASE_OFF)
        return None, None

    def _halt_reason(self) -> Reason:
        if self.guard.is_racing(self.clock_s):
            return Reason.RACING
        bpm = self.bpm
        if bpm is None or not self.trust.looks_normal(bpm):
            return Reason.HALT_UNREAD
        if bpm >= self.guard.ceiling_bpm:
            return Reason.NOT_RECOVERING
        still_high = self.guard.holding and bpm > self.guard.release_bpm
        return Reason.HALT_STILL_HIGH if still_high else Reason.HALT_OVER
