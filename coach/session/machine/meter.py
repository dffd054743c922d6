"""The work that a person really does, where a machine tells it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from coach.domain.catalogue import REST_MET, Exercise, shipped_catalogue
from coach.domain.measured import USUAL_EXERCISE, measured_met
from coach.domain.plan import Step
from coach.session.log import Measured
from devices.machines.ftms import Kind, station_of
from devices.machines.gauges import Gauges, MachineReading, MachineValues
from devices.machines.machine import ControlState

MUTE_RISE_BPM = 18  # with no work shown yet, a pulse that rises this much says that there is some
LONGEST_STRIDE_M = 200  # of a counter, in one second


class MachineInUse(NamedTuple):
    """The machine that a person has now."""

    name: str | None = None
    kind: Kind | None = None
    control_state: ControlState = ControlState()
    is_booked: bool = False  # one of a gym's, which is theirs only while the cue is on it


class WorkMeter:
    """Turns a machine's readings into the work that was done."""

    def __init__(self, catalogue: Mapping[str, Exercise], kg: float) -> None:
        self.in_use: MachineInUse | None = None
        self.distance_m = 0.0  # in this session
        self._catalogue = catalogue
        self._kg = kg
        self._begin()

    def _begin(self) -> None:
        self.has_moved = self._has_power = False
        self.is_mute = False  # some send only zeros until they are started
        self._gauges = Gauges()
        self._lowest_bpm = math.inf
        self._odometer: tuple[float, int] | None = None

    def use(self, in_use: MachineInUse | None) -> None:
        if (in_use and in_use.name) != (self.in_use and self.in_use.name):
            self._begin()
        self.in_use = in_use

    def hear(self, t_s: float, reading: MachineReading) -> None:
        self.in_use = (self.in_use or MachineInUse())._replace(kind=reading.kind)
        self._gauges.hear(t_s, reading)

    def shown(self, t_s: float) -> MachineValues:
        return self._gauges.at(t_s)

    def is_for(self, step: Step) -> bool:
        exercise = self._catalogue.get(step.activity)
        kind = self.in_use and self.in_use.kind
        return bool(exercise and kind and exercise.station == station_of(kind))

    def done(self, cued: Step, t_s: float) -> Step | None:
        """None where the cue has to stand for it. An idle bike says nothing of burpees."""
        if self.in_use is None or self.in_use.kind is None or self.is_mute:
            return None
        kind = self.in_use.kind
        exercise = self._catalogue.get(cued.activity)
        is_walk = kind == "treadmill" and exercise is not None and exercise.dial == "km_h"
        is_cued = self.is_for(cued)
        name = USUAL_EXERCISE[kind]
        if exercise and (is_cued or is_walk):
            name = cued.activity
        else:
            exercise = shipped_catalogue()[name]
        shown = self.shown(t_s)
        if (shown.cadence_rpm or shown.speed_kmh) and not (shown.power_w or self._has_power):
            shown = shown._replace(power_w=None)  # some fill the field with 0, having no meter
        met = measured_met(kind, shown, exercise, self._kg)
        if met is None:
            return None
        if not is_cued and (self.in_use.is_booked or met <= (REST_MET if is_walk else cued.met)):
            return None
        role = "easy" if cued.is_rest else cued.role
        return cued._replace(activity=name, met=met, role=role) if met > REST_MET else cued.rested()

    def second(self, cued: Step, done: Step | None, t_s: int, bpm: float | None) -> Measured | None:
        """A second of a running session has passed."""
        if self.in_use is None or self.in_use.kind is None:
            return None
        shown = self.shown(t_s)
        is_cued = self.is_for(cued)
        moved_m = self._moved_m(shown, t_s)
        self._has_power |= bool(shown.power_w)
        if shown.power_w or shown.speed_kmh or shown.cadence_rpm:
            self.has_moved = True
            self.is_mute = False
        elif bpm and not self.has_moved:
            self._lowest_bpm = min(self._lowest_bpm, bpm) if is_cued else bpm
            self.is_mute |= bpm - self._lowest_bpm >= MUTE_RISE_BPM
        if not (done or is_cued) or self.is_mute or shown == MachineValues():
            return None
        self.distance_m += moved_m
        distance_m = round(self.distance_m, 1) if self.distance_m else None
        power_w, cadence_rpm, speed_kmh = (value and round(value, 1) for value in shown[:3])
        return Measured(
            self.in_use.kind, done and done.met, power_w, cadence_rpm, speed_kmh, distance_m
        )

    def _moved_m(self, shown: MachineValues, t_s: int) -> float:
        """Its counter began before this session, may start again, and runs on through a pause."""
        before = self._odometer
        metres = shown.distance_m
        self._odometer = (metres, t_s) if metres else None
        if metres and before and before[1] == t_s - 1:
            return metres - before[0] if 0 <= metres - before[0] <= LONGEST_STRIDE_M else 0.0
        return (shown.speed_kmh or 0) / 3.6
