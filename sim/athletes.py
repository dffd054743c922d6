"""Virtual athletes who do what they are told, each with a heart of their own."""

import copy
import functools
import math
import random
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Protocol, Self

from sim.noise import Noise
from sim.stamina import Stamina

PEAK_MET = {"low": 7.0, "average": 10.5, "high": 13.5, "athlete": 17.0}
WANDER_S = 15
DAILY_REST_BPM = 3.0
DAILY_PEAK_SHARE = 0.03
UNEVEN_BPM = (3.0, 6.0)
UNEVEN_SHARE = 0.1  # of ordinary people: more than in life, so that every population has some


class Heart(Protocol):
    """Anything that answers a second of work with a pulse."""

    def step(self, activity: str, met: float) -> float:
        """Do one second of an activity, and give the heart rate at its end."""


@functools.lru_cache(maxsize=2048)
def _clumsiness(seed: int, activity: str) -> float:
    if activity == "rest":
        return 1.0
    return math.exp(random.Random(f"skill {seed} {activity}").gauss(0, 0.09))


@dataclass(frozen=True, slots=True)
class Body:
    """What is true of a virtual athlete, which the coach does not know."""

    hr_rest: float
    hr_max: float
    peak_met: float
    seed: int = 0
    rise_s: float = 40.0
    fall_s: float = 60.0
    curve: float = 0.9  # below 1, light work takes more than its share of the reserve
    drift_bpm_per_min: float = 0.25
    noise_bpm: float = 1.5
    reaction_s: int = 0  # from a new cue to doing it
    lag_s: float = 7.0  # of the pulse behind its drive: it goes on rising after a sprint
    high_fall_slowing: float = 0.0  # how much longer a fall takes from the maximum
    raised_share: float = 0.0  # of a high pulse, that stays for many minutes after the work
    nerves_bpm: float = 0.0  # on arriving, warm or nervous
    nerves_fade_s: float = 300.0
    restlessness: float = 0.0  # how much more a pulse wanders at rest than when it is high
    threshold_share: float = 0.78  # of the peak work, which can be kept up for long
    peak_s: float = math.inf  # how long the peak work can be kept up
    scatter_bpm: float = 0.0  # of each second's beats about the pulse, if they are uneven

    @classmethod
    def draw(cls, seed: int, fitness: str, hr_rest: float, hr_max: float) -> "Body":
        """A seeded person of this fitness level."""
        rng = random.Random(f"body {seed}")
        peak_met = PEAK_MET[fitness] * rng.uniform(0.85, 1.15)
        sluggishness = (11 / peak_met) ** 0.4
        return cls(
            hr_rest=hr_rest,
            hr_max=hr_max,
            peak_met=peak_met,
            seed=seed,
            rise_s=rng.uniform(25, 60) * sluggishness,
            fall_s=rng.uniform(45, 90) * sluggishness,
            curve=rng.uniform(0.8, 1.15),
            drift_bpm_per_min=rng.uniform(0.05, 0.55),
            noise_bpm=rng.uniform(0.8, 2.2),
            reaction_s=rng.randint(0, 8),
            threshold_share=rng.uniform(0.75, 0.83),
            peak_s=rng.uniform(140, 280),
        )

    def ordinary(self) -> "Body":
        """The same person, with what recordings of untrained people and patients show."""
        rng = random.Random(f"ordinary {self.seed}")
        return replace(
            self,
            curve=rng.uniform(0.75, 1.3),
            lag_s=rng.uniform(7, 16),
            high_fall_slowing=rng.uniform(0.3, 1.5),
            raised_share=rng.uniform(0.05, 0.25),
            nerves_bpm=rng.choice((0, 0, rng.uniform(5, 15), rng.uniform(15, 35))),
            nerves_fade_s=rng.uniform(90, 600),
            threshold_share=rng.uniform(0.65, 0.8),
            scatter_bpm=rng.uniform(*UNEVEN_BPM) if rng.random() < UNEVEN_SHARE else 0.0,
            restlessness=rng.uniform(0.5, 2.5),
        )

    def trained(self) -> "Body":
        """The same person, with what recordings of trained ones show."""
        rng = random.Random(f"trained body {self.seed}")
        return replace(
            self,
            rise_s=0.7 * self.rise_s,
            fall_s=0.8 * self.fall_s,
            high_fall_slowing=rng.uniform(0.8, 2.2),
            raised_share=rng.uniform(0.03, 0.15),
            restlessness=rng.uniform(0.5, 2.0),
        )

    def with_uneven_beats(self) -> "Body":
        scatter_bpm = random.Random(f"uneven {self.seed}").uniform(*UNEVEN_BPM)
        return replace(self, scatter_bpm=self.scatter_bpm or scatter_bpm)

    def on_day(self, day: int) -> "Body":
        """Nobody is quite the same from one day to the next. Day 0 is the body as it is."""
        if not day:
            return self
        rng = random.Random(f"day {self.seed} {day}")
        return replace(
            self,
            hr_rest=self.hr_rest + rng.gauss(0, DAILY_REST_BPM),
            peak_met=self.peak_met * rng.gauss(1, DAILY_PEAK_SHARE),
            nerves_bpm=self.nerves_bpm * rng.random(),
        )

    def clumsiness(self, activity: str) -> float:
        """How much more an exercise costs this person than its published MET says."""
        return _clumsiness(self.seed, activity)

    def load_of(self, activity: str, met: float) -> float:
        """What this work costs, as a share of the peak."""
        cost = (met - 1) * _clumsiness(self.seed, activity)
        return cost / (self.peak_met - 1) if cost > 0 else 0.0

    def met_at(self, activity: str, load: float) -> float:
        return 1 + load * (self.peak_met - 1) / self.clumsiness(activity)

    def steady_bpm(self, activity: str, met: float, strain_bpm: float) -> float:
        """Where the pulse would settle. It flattens toward the maximum and never passes it."""
        reserve = self.hr_max - self.hr_rest
        share: float = 0.05 + 0.95 * self.load_of(activity, met) ** self.curve
        share += strain_bpm / reserve
        if share > 0.85:
            share = 0.85 + 0.15 * math.tanh((share - 0.85) / 0.15)
        return self.hr_rest + reserve * share


class VirtualAthlete:
    """Two lags in a row, a slow rise in hard work, heat drift, wandering noise, and stamina."""

    # Without slots, an object that has been copied is much slower, and an oracle makes many copies.
    __slots__ = (
        *("body", "stamina", "_noise", "_kick_bpm", "_t_s", "_cues"),
        *("_nerves", "_drive", "_pulse", "_fatigue", "_heat", "_raised", "_wander"),
    )

    def __init__(self, body: Body, day: int = 0) -> None:
        """Each day has noise of its own."""
        self.body = body
        self.stamina = Stamina(body.threshold_share, body.peak_s)
        name = f"heart {body.seed} on day {day}" if day else f"heart {body.seed}"
        self._noise = Noise(random.Random(name))
        self._kick_bpm = body.noise_bpm * math.sqrt(2 / WANDER_S)
        self._t_s = 0
        self._nerves = body.nerves_bpm
        self._drive = self._pulse = body.steady_bpm("rest", 1.3, self._nerves)
        self._fatigue = self._heat = self._raised = self._wander = 0.0
        self._cues: tuple[tuple[str, float], ...] = (("rest", 1.3),) * body.reaction_s

    def __deepcopy__(self, _memo: object) -> Self:
        """Quickly, since an oracle tries out every effort on a copy."""
        twin = copy.copy(self)
        twin.stamina = copy.copy(self.stamina)
        return twin

    @property
    def strain_bpm(self) -> float:
        """What the work so far has added to the pulse at any effort."""
        return self._fatigue + self._heat + self._raised

    @property
    def is_spent(self) -> bool:
        return self.stamina.is_spent

    def most_met(self, activity: str) -> float:
        """All that the legs will give just now."""
        return self.body.met_at(activity, self.stamina.most_load)

    def step(self, activity: str, met: float) -> float:
        if self.stamina.is_spent:
            met = min(met, self.most_met(activity))
        self.stamina.second(self.body.load_of(activity, met))
        cues = (*self._cues, (activity, met))
        self._cues = cues[1:]
        return self._beat(*cues[0])

    def _beat(self, activity: str, met: float) -> float:
        """An oracle runs this several times for each second, so it does without `min` and `max`."""
        body = self.body
        load = (met - 1) / (body.peak_met - 1) if met > 1 else 0.0
        heavy = 0.65 if load > 1.2 else load - 0.55 if load > 0.55 else 0.0
        self._fatigue += (35 * heavy - self._fatigue) / 240
        warming = 1.5 if load > 0.825 else load / 0.55
        self._heat += body.drift_bpm_per_min / 60 * warming - self._heat / 7200
        reserve = body.hr_max - body.hr_rest
        height = (self._pulse - body.hr_rest) / reserve
        raised = body.raised_share * reserve * (height - 0.25) if height > 0.25 else 0.0
        self._raised += (raised - self._raised) / (200 if raised > self._raised else 700)
        self._nerves -= self._nerves / body.nerves_fade_s
        nerves = self._nerves * (1 - load) if load < 1 else 0.0
        target = body.steady_bpm(activity, met, self.strain_bpm + nerves)
        fall_s = body.fall_s * (1 + body.high_fall_slowing * height * height)
        self._drive += (target - self._drive) / (body.rise_s if target > self._drive else fall_s)
        self._pulse += (self._drive - self._pulse) / body.lag_s
        unrest = 1 + body.restlessness * (1 - height / 0.6) if height < 0.6 else 1.0
        self._wander += -self._wander / WANDER_S + self._noise[self._t_s] * self._kick_bpm * unrest
        self._t_s += 1
        bpm = self._pulse + self._wander
        return bpm if bpm < body.hr_max else body.hr_max


class PaperAthlete:
    """Follows the paper's equation exactly: the first minute changes nothing, as it has it."""

    def __init__(self, bpm_per_minute: Mapping[str, float], hr_initial: float) -> None:
        self._bpm_per_minute = bpm_per_minute
        self._bpm = hr_initial
        self._seconds = 0

    def step(self, activity: str, met: float) -> float:
        if self._seconds or activity != "rest":  # standing about beforehand is not the workout
            self._seconds += 1
        if self._seconds > 60:
            self._bpm = max(40, self._bpm + self._bpm_per_minute[activity] / 60)
        return round(self._bpm, 6)
