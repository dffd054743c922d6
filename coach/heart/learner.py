"""Feeds the estimator during a session, keeping out what would teach it that work is easy."""

from collections import deque

from coach.domain.plan import Step
from coach.heart.model import HeartModel
from coach.heart.physiology import load_of
from coach.heart.pinned import PinnedSensor, Pinning

LONG_GAP_S = 12
UNLEARNED_MINUTES = 4  # a sensor has often been wrong for a while before it is doubted
CHANGEOVER_S = 30  # after a new exercise is cued, nobody knows yet whether it has begun
KEENNESS = (0.9, 1.5)  # little is made up for someone who does less, since they may stop
_REST = Step.rest()


class HeartLearner:
    """Teaches a heart model from a session, and takes back what a faulty reading taught it."""

    def __init__(self, heart: HeartModel) -> None:
        self.heart = heart
        self._pinned = PinnedSensor(heart)
        self._earlier = deque([heart.copy()], maxlen=UNLEARNED_MINUTES + 1)
        self._seconds = 0
        self._unheard_s = LONG_GAP_S
        self._exercises: deque[str] = deque(maxlen=2)  # the work and its recovery
        self._changing_s = 0

    @property
    def pinning(self) -> Pinning:
        return self._pinned.pinning

    def unlearn(self) -> None:
        """The last minutes' readings cannot be believed: go on as if they had not been heard."""
        self.heart = self._earlier[0].copy()
        self._earlier = deque([self._earlier[0]], maxlen=UNLEARNED_MINUTES + 1)
        self._unheard_s = LONG_GAP_S

    def second(
        self,
        step: Step | None,
        bpm: float | None,
        *,
        teaches: bool = True,
        is_measured: bool = False,
    ) -> None:
        """A second of `step` has passed and ended at `bpm`. No step means that nobody knows."""
        if step and not step.is_rest and step.activity not in self._exercises:
            self._exercises.append(step.activity)
            self._changing_s = CHANGEOVER_S
        self._changing_s = 0 if is_measured else max(self._changing_s - 1, 0)
        self._seconds += 1
        if not self._seconds % 60:
            self._earlier.append(self.heart.copy())
        done = step or _REST
        self.heart.advance(done.met, done.activity)
        if bpm is not None:
            if step and teaches and not self._changing_s and self._unheard_s < LONG_GAP_S:
                self.heart.observe(bpm)
            else:
                self.heart.follow(bpm)
        self._unheard_s = self._unheard_s + 1 if bpm is None else 0

    def compare(self, cued: Step, done: Step | None) -> None:
        """The model learns from what is measured, so a plan must know how far off a cue that is."""
        heart = self.heart
        if done is None:
            heart.keenness += (1 - heart.keenness) / CHANGEOVER_S * (cued.role == "work")
        elif cued.role == "work" == done.role:
            least, most = KEENNESS
            share = min(max(load_of(done.met) / load_of(cued.met), least), most)
            heart.keenness += (share - heart.keenness) / CHANGEOVER_S

    def weigh(self, step: Step, smoothed_bpm: float | None) -> None:
        """Holds this second's reading, believed or not, against a sensor that is pinned."""
        self._pinned.second(self.heart, step.met, step.activity, smoothed_bpm)
