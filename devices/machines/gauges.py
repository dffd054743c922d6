"""What a machine shows now, put together from packets that each tell a part of it."""

import math
from typing import NamedTuple

from devices.machines.ftms import Kind, Values
from devices.quality import FROZEN_S, STALE_S

PLAUSIBLE = {
    "power_w": (0, 2500),
    "cadence_rpm": (0, 250),
    "speed_kmh": (0, 120),
    "incline_pct": (-20, 50),
    "distance_m": (0, math.inf),
}
CRANK_STILL_S = 3
CRANK_CLOCK_S = 64
ROWING_WATTS = 2.8  # times the cube of the metres a second, as rowing machines define pace
MOVING_KMH = 5.0  # fast enough to move a distance that is counted in hundreds of metres


class MachineReading(NamedTuple):
    """One packet's worth, unjudged."""

    kind: Kind
    values: Values
    power_scale: float = 1.0

    @property
    def bpm(self) -> float | None:
        return self.values.get("hr_bpm") or None


class MachineValues(NamedTuple):
    """Each is None if it is absent or stale. Strokes and strides count as cadence."""

    power_w: float | None = None
    cadence_rpm: float | None = None
    speed_kmh: float | None = None
    incline_pct: float | None = None
    distance_m: float | None = None


NOTHING = MachineValues()


class Gauges:
    """Keeps each of a machine's latest values until it is stale."""

    def __init__(self) -> None:
        self._kind: Kind = "bike"
        self._latest: dict[str, tuple[float, float]] = {}  # the value, and when it came
        self._changed_s = -math.inf
        self._crank: tuple[float, float, float] | None = None  # turns, their time, and when heard
        self._shown: tuple[float, MachineValues] | None = None  # asked for a dozen times a second

    def hear(self, t_s: float, reading: MachineReading) -> Values:
        """Gives what it took from this packet."""
        self._kind = reading.kind
        self._shown = None
        taken = {}
        for name, value in self._in_common_terms(t_s, reading.values).items():
            value *= reading.power_scale if name == "power_w" else 1
            least, most = PLAUSIBLE.get(name, (math.inf, 0))
            if least <= value <= most:
                if name not in self._latest or self._latest[name][0] != value:
                    self._changed_s = t_s
                self._latest[name] = (value, t_s)
                taken[name] = value
        return taken

    def at(self, t_s: float) -> MachineValues:
        if self._shown is None or self._shown[0] != t_s:
            self._shown = t_s, self._values_at(t_s)
        return self._shown[1]

    def _values_at(self, t_s: float) -> MachineValues:
        fresh = {name: v for name, (v, at_s) in self._latest.items() if t_s - at_s < STALE_S}
        if fresh.get("cadence_rpm") == 0 and (self._kind == "rower" or not fresh.get("power_w")):
            # Consoles go on showing the last speed, and a rower its last stroke.
            fresh |= dict.fromkeys(fresh.keys() & {"speed_kmh", "power_w"}, 0.0)
        shown = MachineValues(**fresh)
        return NOTHING if t_s - self._changed_s >= self._frozen_after_s(shown) else shown

    def _frozen_after_s(self, shown: MachineValues) -> float:
        """A belt keeps its speed and a set bike its watts, but no person keeps their cadence."""
        is_by_muscle = shown.cadence_rpm or (shown.speed_kmh and self._kind != "treadmill")
        gets_nowhere = shown.distance_m and (shown.speed_kmh or 0) >= MOVING_KMH
        return FROZEN_S if is_by_muscle or gets_nowhere else math.inf

    def _in_common_terms(self, t_s: float, values: Values) -> Values:
        found: Values = {}
        pace_s = values.get("pace_s_500m")
        if pace_s is not None:
            m_s = 500 / pace_s if pace_s else 0.0
            found["speed_kmh"] = 3.6 * m_s
            found["power_w"] = ROWING_WATTS * m_s**3
        if "stroke_rate_spm" in values:
            found["cadence_rpm"] = values["stroke_rate_spm"]
        if "steps_per_min" in values:
            found["cadence_rpm"] = values["steps_per_min"] / 2
        if "crank_revs" in values and "crank_time_s" in values:
            found |= self._cadence(t_s, values["crank_revs"], values["crank_time_s"])
        return found | values

    def _cadence(self, t_s: float, turns: float, turned_s: float) -> Values:
        before = self._crank
        if before and before[0] == turns:
            return {"cadence_rpm": 0.0} if t_s - before[2] >= CRANK_STILL_S else {}
        self._crank = (turns, turned_s, t_s)
        if before is None or t_s - before[2] >= CRANK_CLOCK_S / 2:
            return {}
        seconds = (turned_s - before[1]) % CRANK_CLOCK_S
        return {"cadence_rpm": 60 * ((turns - before[0]) % 65536) / seconds} if seconds else {}
