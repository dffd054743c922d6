"""One person's safety: readings and cued work in; the most that may be cued, and an alert, out."""

import math

from coach.safety import alerts
from coach.safety.alerts import Alert, Concern
from coach.safety.easing import Easing
from coach.safety.effort import Effort, Limit
from coach.safety.evidence import Evidence
from coach.safety.guard import Guard
from coach.safety.trust import Trust
from coach.spec.athlete import Profile
from coach.spec.catalogue import REST_MET
from coach.spec.plan import Step
from devices.gatt import Reading
from devices.quality import SignalJudge, Verdict

LIGHT_MET = 3.0  # the most that is cued while the pulse is unknown or doubted
NO_SIGNAL_S = 20
MARGIN_BPM_PER_BLIND_S = 0.8


class Watch:
    def __init__(
        self,
        profile: Profile,
        ceiling_bpm: int,
        effort: Effort,
        clock_s: int,
        *,
        knows_work: bool = True,
    ) -> None:
        self.judge = SignalJudge()
        self.guard = Guard(ceiling_bpm, profile.hr_rest, profile.max_bpm)
        self.easing = Easing(ceiling_bpm)
        self.evidence = Evidence(profile.hr_rest, knows_work=knows_work)
        bpm_per_met = (profile.max_bpm - profile.hr_rest) / (profile.peak_met - 1)
        self.trust = Trust(self.evidence, ceiling_bpm, bpm_per_met)
        self.effort = effort
        self.listening_since_s: float = clock_s
        self.clock_s = clock_s
        self.is_unheard = False
        self.was_misled = False  # at some time in this session, so that it is no lesson to keep

    def hear(self, reading: Reading, into_s: float = 0.0) -> bool:
        """Whether it is believed. `into_s` is how far the present second has run."""
        believed = self.judge.judge(self.clock_s + into_s, reading).believed
        self.guard.hear(self.clock_s + into_s, reading.bpm, believed=believed)
        if believed:
            self.easing.hear(self.clock_s, reading.bpm, self.judge.rhythm.every_s)
        return believed

    def second(self, met: float | None) -> None:
        """A second has passed at this work; or with None, before the session."""
        if met is not None:
            self.evidence.second(met, self.bpm)
            self.trust.second(self.judge.standing_bpm(self.clock_s))
            if not self.is_misleading:
                self.effort.second(self.evidence)
        self.clock_s += 1
        self.guard.second(self.clock_s)
        if self.concern or self.guard.halt:
            self.effort.start_from(0.0)
            self.was_misled |= met is not None and self.concern is not None

    def listen(self) -> None:
        """Notice silence, or its end. Not done each second, so that a clock may move in jumps."""
        silent_s = min(self.judge.silent_s(self.clock_s), self.clock_s - self.listening_since_s)
        self.is_unheard = silent_s >= NO_SIGNAL_S + self.judge.rhythm.every_s - 1

    def minute(self, met: float) -> None:
        if not (self.is_misleading or self.guard.halt):
            self.effort.minute(met, self.evidence, suspect=self.trust.is_suspect)

    def take_over(self, earlier: "Watch") -> None:
        """A new workout is the same person with the same strap."""
        self.judge, self.clock_s = earlier.judge, earlier.clock_s
        self.guard.take_over(earlier.guard)

    def confirm(self) -> None:
        self.guard.halt = None
        self.trust.clear()

    @property
    def bpm(self) -> float | None:
        return self.judge.bpm(self.clock_s)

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
        seems_low = self.trust.is_suspect or self.effort.is_stalled
        is_high = self.easing.is_warning(self.clock_s)
        return self.judge.verdict is Verdict.GOOD and (is_high or not seems_low)

    @property
    def extra_margin_bpm(self) -> float:
        blind_s = self.judge.rhythm.every_s - 1
        return self.easing.extra_margin_bpm + MARGIN_BPM_PER_BLIND_S * blind_s

    def most_met(self, step: Step, limit: Limit) -> float:
        """The last word on any cue."""
        if self.demands_rest:
            return REST_MET
        light_met = LIGHT_MET if self.demands_light_work else math.inf
        return min(light_met, limit.for_step(step), limit.reach())

    def alert(self, *, under_way: bool, working: bool) -> tuple[Alert | None, str | None]:
        """The most pressing one, with its reason."""
        if self.guard.halt:
            return "halt", self._halt_words()
        if not under_way:
            return None, None
        if self.trust.doubt == "dropped":
            return "no_signal", alerts.DROPPED
        if self.guard.holding and self.bpm is None:
            return "no_signal", alerts.NO_SIGNAL_AT_CEILING
        if self.guard.holding:
            return "guard", alerts.guard_stop(self.guard.release_bpm)
        if self.bpm is None and (self.is_unheard or not self.trust.doubt):
            return "no_signal", alerts.NO_SIGNAL if self.is_unheard else None
        if self.trust.doubt:
            return "no_signal", alerts.TOO_LOW
        if working and self.easing.is_warning(self.clock_s):
            return "ease_off", alerts.EASE_OFF
        return None, None

    def _halt_words(self) -> str:
        if self.guard.is_racing(self.clock_s):
            return alerts.RACING
        if (bpm := self.bpm) is None or not self.trust.looks_normal(bpm):
            return alerts.HALT_UNREAD
        if bpm >= self.guard.ceiling_bpm:
            return alerts.NOT_RECOVERING
        still_high = self.guard.holding and bpm > self.guard.release_bpm
        return alerts.HALT_STILL_HIGH if still_high else alerts.HALT_OVER
