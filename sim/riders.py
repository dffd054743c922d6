"""A person on a machine, and a bike that takes a while to find its load."""

import copy
import math
import random
from dataclasses import dataclass
from typing import Self

from sim.habits import Follower, Habits
from sim.noise import Noise

STANDING_MET = 1.3
ML_PER_MET = 3.5
SPINS_UP_S = 2.0
GRINDS_UNDER_RPM = 60  # at fixed watts a slower rider slows further
HALTS_UNDER_RPM = 15
FALTERS_S = 8
BRAKE_POWER = 1.5  # a magnet's watts grow faster than the cadence


def met_of_watts(watts: float, kg: float) -> float:
    """ACSM's equation for leg cycling."""
    return (10.8 * watts / kg + 7) / ML_PER_MET


def watts_of_met(met: float, kg: float) -> float:
    return max(met * ML_PER_MET - 7, 0) * kg / 10.8


def watts_of_level(share: float) -> float:
    """At 85 rpm, and this share of the way up a magnetic brake's levels."""
    return float(25 + 350 * share**1.5)


def met_of_speed(kmh: float) -> float:
    return 1 + (0.2 if kmh >= 7 else 0.1) * kmh / 0.06 / ML_PER_MET


@dataclass
class Bike:
    """With a target it holds those watts at any cadence; without, the rider's lever sets them."""

    lag_s: float = 3.0
    reads_share: float = 1.0  # of the true power
    drag_w: float = 20.0  # at 85 rpm, with no load at all
    obeys: bool = True
    brake_w: float | None = None  # at 85 rpm, where a level is set in place of a target
    target_w: float | None = None
    load_w: float = 0.0

    @classmethod
    def draw(cls, seed: int) -> "Bike":
        rng = random.Random(f"bike {seed}")
        return cls(rng.uniform(1.5, 5), rng.uniform(0.9, 1.1), rng.uniform(10, 35))

    @property
    def is_set(self) -> bool:
        return self.obeys and self.target_w is not None

    def turn(self, rpm: float, lever_w: float) -> float:
        """A second at this cadence. Gives the watts as the bike counts them."""
        wanted_w = self.target_w or 0.0 if self.is_set else lever_w
        if self.is_set and self.brake_w is not None:
            wanted_w = self.brake_w * (rpm / 85) ** BRAKE_POWER
        self.load_w += (wanted_w - self.load_w) * (1 - math.exp(-1 / self.lag_s))
        return max(self.load_w, self.drag_w * rpm / 85) if rpm >= HALTS_UNDER_RPM else 0.0


class Rider:
    """A virtual person's power and cadence on a machine."""

    def __init__(
        self, kg: float, seed: int = 0, bike: Bike | None = None, habits: Habits | None = None
    ) -> None:
        self.kg = kg
        self.bike = bike or Bike.draw(seed)
        self.rpm = self.watts = 0.0
        self.minds_the_lever = True
        self._lever_w = 40.0
        self.falters_s = 0  # for how much longer the legs are giving out
        self.most_w = math.inf  # all that tired legs will give
        rng = random.Random(f"rider {seed}")
        self._liked_rpm = rng.uniform(68, 95)
        self._noise = Noise(rng)
        self._t_s = 0
        self._follower = Follower(habits or Habits.draw(seed), seed)

    def __deepcopy__(self, _memo: object) -> Self:
        """Quickly, since an oracle tries out every effort on a copy."""
        twin = copy.copy(self)
        twin.bike = copy.copy(self.bike)
        twin._follower = copy.copy(self._follower)  # noqa: SLF001
        return twin

    def second(self, activity: str, told_w: float | None, *, under_band: bool = False) -> float:
        """Ride at what the screen says, or with None sit still. Gives the work, in MET."""
        bike = self.bike
        rpm_noise = 1.2 * self._noise[2 * self._t_s]
        power_noise = 0.03 * self._noise[2 * self._t_s + 1]
        self._t_s += 1
        told_met = met_of_watts(told_w or 0, self.kg)
        cue = "rest" if told_w is None else activity
        own_met = self._follower.does(cue, told_met, under_band=under_band)
        self._lever_w = watts_of_met(own_met, self.kg) if self.minds_the_lever else self._lever_w
        if bike.is_set and bike.load_w > self.most_w:  # it cannot be turned down, so they stall
            self.falters_s = FALTERS_S
        wanted_rpm = 0.0 if told_w is None else 45.0 if self.falters_s else self._liked_rpm
        self.falters_s = max(self.falters_s - 1, 0)
        is_heavy = bike.is_set and bike.load_w > 3 * bike.drag_w
        if is_heavy and HALTS_UNDER_RPM < self.rpm < GRINDS_UNDER_RPM and self.falters_s:
            wanted_rpm = 0.0
        self.rpm += (wanted_rpm - self.rpm) / SPINS_UP_S + rpm_noise * bool(wanted_rpm)
        self.rpm = self.rpm if self.rpm >= 5 else 0.0
        watts = min(bike.turn(self.rpm, self._lever_w), self.most_w)
        self.watts = max(watts * (1 + power_noise), 0)
        return met_of_watts(self.watts / bike.reads_share, self.kg) if self.watts else STANDING_MET
