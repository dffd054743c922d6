"""A virtual person in the middle of a session: cues in, a true pulse out."""

import copy
import math
from typing import NamedTuple, Protocol, Self

from coach.domain.catalogue import REST_ID, REST_MET
from coach.domain.plan import Step
from sim.athletes import Heart
from sim.habits import Follower
from sim.riders import Rider, watts_of_met


class Cue(NamedTuple):
    """What a person is told in one second."""

    step: Step
    watts: float | None = None  # to ride at, if the step is on a bike
    load_w: float | None = None  # what the bike is set to, if it is
    band_from_bpm: float = 0  # some people push on while their pulse reads under this
    alert: str | None = None
    notice: str | None = None
    is_doubted: bool = False


class Leader(Protocol):
    """Whoever gives the cues: the coach, the oracle or a controller."""

    def cue(self, t_s: int, bpm: float | None) -> Cue:
        """For the second that begins at `t_s`, given the sensor's reading."""


class Physique(Heart, Protocol):
    """A heart, and legs that can give out."""

    @property
    def is_spent(self) -> bool: ...

    def most_met(self, activity: str) -> float: ...


class Trainee:
    """A heart, the habits between a cue and the work, and perhaps a bike."""

    __slots__ = ("_follower", "bpm", "done_met", "heart", "is_spent", "rider")  # for quick twins

    def __init__(self, heart: Physique, follower: Follower, rider: Rider | None) -> None:
        self.heart = heart
        self.rider = rider
        self.bpm = heart.step(REST_ID, REST_MET)
        self.done_met = REST_MET
        self.is_spent = False
        self._follower = follower

    def twin(self) -> Self:
        """A copy with the same future, which can be tried out and thrown away."""
        twin = copy.copy(self)
        twin.heart = copy.deepcopy(self.heart)
        twin.rider = self.rider and copy.deepcopy(self.rider)
        twin._follower = copy.copy(self._follower)  # noqa: SLF001
        return twin

    def second(self, cue: Cue, shown_bpm: float | None = None) -> None:
        step = cue.step
        rider = self.rider
        is_under = shown_bpm is not None and shown_bpm < cue.band_from_bpm
        heart = self.heart
        most_met = heart.most_met(step.activity) if self.is_spent else math.inf
        met = self._follower.does(step.activity, step.met, under_band=is_under)
        if rider:
            rider.bike.target_w = cue.load_w
            rider.minds_the_lever = cue.load_w is None
            rider.most_w = watts_of_met(most_met, rider.kg) * rider.bike.reads_share
            ridden_met = rider.second(step.activity, cue.watts, under_band=is_under)
            met = met if cue.watts is None else ridden_met
        self.done_met = met if met < most_met else most_met
        self.bpm = heart.step(step.activity, self.done_met)
        self.is_spent = heart.is_spent
