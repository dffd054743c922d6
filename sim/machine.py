"""A simulated machine with a virtual person on it: real packets, and faults on request."""

from collections.abc import Collection
from dataclasses import replace

from devices.machines import ftms
from devices.machines.gauges import MachineReading
from devices.machines.machine import ControlState, Load, Machine
from devices.machines.messages import Range
from devices.source import Activity
from sim.packets import ConsoleReadout, packets
from sim.riders import FALTERS_S, STANDING_MET, Rider, met_of_speed, watts_of_met

FAULTS = ("stalls", "ignores", "console", "drops")
WATTS = Range(10, 800, 1)
AWAY_S = 20
STROKES_PER_TURN = {"rower": 0.3, "elliptical": 0.7}
HILL_KMH = 5.0


class SimulatedMachine(Machine):
    """A bike, rower, treadmill or cross trainer that needs no radio."""

    simulated = True

    def __init__(
        self,
        name: str,
        kind: ftms.Kind,
        rider: Rider,
        faults: Collection[str] = (),
        at_s: int = 600,
    ) -> None:
        """The faults strike at second `at_s` of a session."""
        super().__init__(name)
        self.kind = self._kind = kind
        self.rider = rider
        self.display = ConsoleReadout()
        self.under_band = False
        self._faults = faults
        self._at_s = at_s
        self._is_lost = False
        self._away_s = 0

    @property
    def can_be_set(self) -> bool:
        return self._kind == "bike"

    @property
    def control_state(self) -> ControlState:
        if not (self.is_allowed and self.can_be_set):
            return ControlState()
        return ControlState("lost" if self._is_lost else "away" if self._away_s else "held", WATTS)

    def allow(self, is_allowed: bool) -> None:
        if is_allowed != self.is_allowed:
            self._is_lost = False
            self.rider.bike.target_w = None
        super().allow(is_allowed)

    def ask_again(self) -> None:
        self._is_lost = False

    def aim(self, load: Load) -> None:
        if self.control_state.hold == "held":
            self.rider.bike.target_w = WATTS.nearest_below(load.watts)

    def strike(self, fault: str) -> None:
        match fault:
            case "stalls":
                self.rider.falters_s = FALTERS_S
            case "ignores":
                self.rider.bike.obeys = False
            case "console":
                self._is_lost = True
                self.rider.bike.target_w = None
            case "drops":  # the load stays as it was
                self._away_s = AWAY_S + 1

    def on_second(self, activity: Activity) -> Activity:
        for fault in self._faults if activity.elapsed_s == self._at_s else ():
            self.strike(fault)
        is_on = activity.station == ftms.station_of(self._kind)
        met = (
            self._walk(activity, is_on)
            if self._kind == "treadmill"
            else self._ride(activity, is_on)
        )
        self._away_s = max(self._away_s - 1, 0)
        for packet in () if self._away_s else packets(self._kind, self.display, ["split"]):
            self.on_reading(MachineReading(self._kind, ftms.decode(self._kind, packet)))
        return replace(activity, met=met) if is_on else activity

    def _ride(self, activity: Activity, is_on: bool) -> float:
        rider = self.rider
        self.rider.kg = activity.kg
        told_w = (
            watts_of_met(activity.met, rider.kg) if activity.target_w is None else activity.target_w
        )
        rider.minds_the_lever = not activity.is_set
        met = rider.second(activity.id, told_w if is_on else None, under_band=self.under_band)
        rpm = rider.rpm * STROKES_PER_TURN.get(self._kind, 1)
        drag = 2.8 if self._kind == "rower" else 0.25  # watts for each cubed metre a second
        self._show(watts=rider.watts, rpm=rpm, kmh=3.6 * (rider.watts / drag) ** (1 / 3))
        return met

    def _walk(self, activity: Activity, is_on: bool) -> float:
        if is_on and activity.target_kmh is None:
            self._show(kmh=HILL_KMH, incline_pct=(activity.met - met_of_speed(HILL_KMH)) / 0.43)
            return activity.met
        kmh = self.display.kmh + min(max((activity.target_kmh or 0) - self.display.kmh, -1.5), 1)
        self._show(kmh=kmh, incline_pct=0.0)
        return met_of_speed(kmh) if kmh else STANDING_MET

    def _show(self, kmh: float, watts: float = 0, rpm: float = 0, incline_pct: float = 0) -> None:
        was = self.display
        metres = was.metres + kmh / 3.6
        turns = was.turns + rpm / 60
        self.display = ConsoleReadout(
            watts, rpm, kmh, incline_pct, metres, 0, turns, was.seconds + 1
        )
