"""What the rest of the coach may ask of a heart model. `factory.py` chooses the one in use."""

import math
from dataclasses import dataclass
from typing import Protocol, Self

from coach.domain.catalogue import REST_ID
from coach.heart.forecast import ExpectedWork, HeartForecast
from coach.heart.physiology import Prior

FIRST_MARGIN_BPM = 5.0
FADE_DAYS = 120.0  # what was learned of a person fades over about this long


def faded(earned: float, age_days: float) -> float:
    """What is left of a factor that was earned so long ago."""
    return 1 + (earned - 1) * math.exp(-age_days / FADE_DAYS)


@dataclass(frozen=True)
class HeartMemory:
    """What a model carries over to another session. Only the model knows what the numbers mean."""

    exercises: list[str]
    mean: list[float]
    covariance: list[list[float]]


class HeartModel(Protocol):
    """Learns one person's heart from work and readings, and says what it will do next."""

    prior: Prior
    keenness: float  # the load that they really put on a machine, as a share of what is cued

    # Learning

    def advance(self, met: float, exercise: str = REST_ID, seconds: int = 1) -> None:
        """A second or a few pass at this work."""

    def arrive(self, bpm: float) -> None:
        """Take a reading from before the work begins."""

    def observe(self, bpm: float) -> None:
        """Learn from a reading."""

    def follow(self, bpm: float) -> None:
        """Take the pulse from a reading and learn nothing, for when the work is not known."""

    def take(self, bpm: float) -> None:
        """As `follow`, for a pulse that has been smoothed already."""

    # What it believes

    @property
    def bpm(self) -> float:
        """The pulse now."""

    @property
    def reading_sd(self) -> float:
        """How far from `bpm` a reading is likely to fall."""

    @property
    def gain(self) -> float:
        """The beats that one unit of load adds."""

    @property
    def heading_bpm(self) -> float:
        """Where the work of the last few seconds is taking the pulse."""

    @property
    def doubt_bpm(self) -> float:
        """The standard deviation of a high reading about its forecast of some seconds before."""

    def level(self, met: float, exercise: str = REST_ID) -> float:
        """Where the pulse would head at this work, nerves apart."""

    def met_at(self, bpm: float) -> float:
        """The work at which the pulse would settle here."""

    def share_of_reserve(self, met: float, exercise: str) -> float:
        """How much of it this work takes once the pulse has settled, whatever came before."""

    def ahead(self, seconds: float) -> float:
        """The pulse a few seconds on, if the work stays as it is."""

    def forecast(self, minutes: range, expected: ExpectedWork, margin_bpm: float) -> HeartForecast:
        """What a planner needs for the minutes that are left."""

    # Keeping it

    def copy(self) -> Self: ...

    def memory(self) -> HeartMemory: ...

    def remembering(self, memory: HeartMemory, age_days: float) -> "HeartModel":
        """A new model that starts from an earlier session, which fades into the prior with age."""


@dataclass(frozen=True)
class HeartState:
    """What a session knows of the pulse at the second that it asks for a plan."""

    heart: HeartModel
    done_s: int = 0
    margin_bpm: float = FIRST_MARGIN_BPM  # for readings that wander about the pulse
    bpm: float | None = None  # believed and fresh
    latest_bpm: float | None = None  # heard in this second, believed or not
    expected_bpm: float | None = None  # by the last plan
