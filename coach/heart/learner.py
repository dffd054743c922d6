"""Feeds the estimator during a session, keeping out what would teach it that work is easy."""

from collections import deque
from dataclasses import dataclass

from coach.domain.catalogue import REST_MET
from coach.domain.plan import Step
from coach.heart.model import HeartModel
from coach.heart.physiology import load_of

REST_LOAD = load_of(REST_MET)
LONG_GAP_S = 12
UNLEARNED_MINUTES = 4  # a sensor has often been wrong for a while before it is doubted
REACTION_S = 12  # after a new cue, nobody knows yet which of the two is being done
JUDGE_AFTER_S = 30
JUDGE_ABOVE_BPM = 12.0
# The least share of the expected rise that counts as doing the work: little for a stranger,
# who may simply be fitter than they said, and more once their gain is known.
LEAST_RESPONSE = (0.25, 0.65)


@dataclass
class _Trial:
    """One cue or set of short ones, with the pulse expected if it is followed and if it is not."""

    step: Step
    idle_level: float
    least_response: float
    idle_bpm: float
    working_bpm: float
    seconds: int = 0
    followed: bool | None = None


def _is_rhythm(before: Step | None, step: Step | None) -> bool:
    """Short bouts of one set are followed by the clock, and a pulse answers them all together."""
    if not (before and step and step.set):
        return False
    return before.set == step.set and step.set.work_s < 60 and step.set.recovery_s < 60


class HeartLearner:
    """Teaches a heart model from a session, and takes back what a faulty reading taught it."""

    def __init__(self, heart: HeartModel) -> None:
        self.proven_load = 0.0
        self.restart(heart)

    def restart(self, heart: HeartModel) -> None:
        self.heart = heart
        self._trusted = heart.copy()  # as of the last cue that was clearly followed
        self._trial: _Trial | None = None
        self._unheard_s = LONG_GAP_S
        self._step: Step | None = None
        self._cued_s = self._seconds = 0
        self._kept_up: deque[float] = deque(maxlen=JUDGE_AFTER_S)  # the latest measured loads
        self._earlier = deque([heart.copy()], maxlen=UNLEARNED_MINUTES + 1)

    def unlearn(self) -> None:
        """The last minutes' readings cannot be believed: go back to before them."""
        self.restart(self._earlier[0])

    @property
    def cue_ignored(self) -> bool:
        return self._trial is not None and self._trial.followed is False

    def second(self, step: Step | None, bpm: float | None, *, teaches: bool = True) -> None:
        """A second of `step` has passed and ended at `bpm`. No step means that nobody knows."""
        self._count(was_measured=False)
        goes_on = step is not None and self._step is not None and step.same_cue(self._step)
        goes_on = goes_on or _is_rhythm(self._step, step)
        self._step = step
        self._cued_s = self._cued_s + 1 if goes_on else 0
        if self._trial and not goes_on:
            self._close(self._trial)
        if step and not step.is_break and self._trial is None:
            self._trial = self._open(step)
        known = step is not None and not self.cue_ignored
        if step and known:
            self.heart.advance(step.met, step.activity)
        else:
            self.heart.advance(REST_MET)
        self._hear(bpm, teaches=known and teaches and self._cued_s >= REACTION_S)
        if self._trial and step and known:
            self._judge(self._trial, step, heard=bpm is not None)

    def measured_second(self, done: Step, bpm: float | None, *, teaches: bool) -> None:
        """As `second`, for work that a machine has measured, so that no cue has to be judged."""
        self._count(was_measured=True)
        if self._trial:
            self._close(self._trial)
        self._step = None
        self.heart.advance(done.met, done.activity)
        self._hear(bpm, teaches=teaches)
        self._kept_up.append(load_of(done.met) if teaches else 0.0)
        if len(self._kept_up) == JUDGE_AFTER_S:
            self.proven_load = max(self.proven_load, min(self._kept_up))

    def _count(self, *, was_measured: bool) -> None:
        self._seconds += 1
        if self._seconds % 60 == 0:
            self._earlier.append(self.heart.copy())
        if self._kept_up and not was_measured:
            self._trusted = self.heart.copy()
            self._kept_up.clear()

    def _hear(self, bpm: float | None, *, teaches: bool) -> None:
        if bpm is not None:
            if teaches and self._unheard_s < LONG_GAP_S:
                self.heart.observe(bpm)
            else:
                self.heart.follow(bpm)
        self._unheard_s = self._unheard_s + 1 if bpm is None else 0

    def _open(self, step: Step) -> _Trial:
        bpm = self.heart.bpm
        doubt = self._trusted.gain_doubt
        idle = min(bpm, self.heart.level(REST_MET))
        least = min(max(0.9 - 2.5 * doubt, LEAST_RESPONSE[0]), LEAST_RESPONSE[1])
        return _Trial(step, idle, least, bpm, bpm)

    def _judge(self, trial: _Trial, step: Step, *, heard: bool) -> None:
        fall_s = self._trusted.fall_s(trial.idle_bpm)
        rise_s = self._trusted.rise_s(trial.working_bpm)
        added = self._trusted.gain * (load_of(step.met) - REST_LOAD)
        trial.seconds += 1
        trial.idle_bpm += (trial.idle_level - trial.idle_bpm) / fall_s
        trial.working_bpm += (trial.idle_level + added - trial.working_bpm) / rise_s
        expected_rise = trial.working_bpm - trial.idle_bpm
        if not heard or trial.seconds < JUDGE_AFTER_S or expected_rise < JUDGE_ABOVE_BPM:
            return
        # A slow heart looks idle at first, so the bar rises over the first minute and a half.
        least = trial.least_response * min(1, trial.seconds / 90)
        trial.followed = bool(self.heart.bpm - trial.idle_bpm >= least * expected_rise)
        if not trial.followed:
            bpm = self.heart.bpm
            self.heart = self._trusted.copy()
            self.heart.follow(bpm)

    def _close(self, trial: _Trial) -> None:
        if trial.followed:
            self._trusted = self.heart.copy()
            self.proven_load = max(self.proven_load, load_of(trial.step.met))
        self._trial = None
