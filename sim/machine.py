"""A simulated machine with a virtual person on it: real packets, and faults on request."""

from collections.abc import Collection
from dataclasses import replace

from devices.machines import ftms
from devices.machines.levels import LevelFinder
from devices.machines.machine import ControlState, Hold, Load, Machine
from devices.machines.messages import Range
from devices.source import Activity
from sim.packets import ConsoleReadout, packets
from sim.riders import FALTERS_S, STANDING_MET, Rider, met_of_speed, watts_of_level, watts_of_met

FAULTS = ("stalls", "ignores", "console", "drops")
QUIRKS = ("high_gear", "drops_cadence", "half_cadence", "reads_high", "levels_only")
WATTS = Range(10, 800, 1)
LEVELS = Range(10, 160, 10)
HIGH_GEAR_W = 100
READS_HIGH_SHARE = 1.3
DROPS_ONE_IN = 20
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
        """The faults strike at second `at_s` of a session, and quirks among them are always so."""
        super().__init__(name)
        self.kind = self._kind = kind
        self.rider = rider
        self.display = ConsoleReadout()
        self.under_band = False
        self._faults = faults
        self._at_s = at_s
        self._is_lost = False
        self._away_s = 0
        self._finder = LevelFinder(LEVELS) if "levels_only" in faults else None
        if "high_gear" in faults:
            rider.bike.drag_w = HIGH_GEAR_W
        if "reads_high" in faults:
            rider.bike.reads_share = READS_HIGH_SHARE

    @property
    def can_be_set(self) -> bool:
        return self._kind == "bike"

    @property
    def control_state(self) -> ControlState:
        if not (self.is_allowed and self.can_be_set):
            return ControlState()
        hold: Hold = "lost" if self._is_lost else "away" if self._away_s else "held"
        slack_w = round(self._finder.slack_w) if self._finder else 0
        return ControlState(hold, WATTS, slack_w=slack_w).scaled(self.correction.power_scale)

    def allow(self, is_allowed: bool) -> None:
        if is_allowed != self.is_allowed:
            self._is_lost = False
            self.rider.bike.target_w = None
        super().allow(is_allowed)

    def ask_again(self) -> None:
        self._is_lost = False

    def aim(self, load: Load) -> None:
        if self.control_state.hold != "held":
            return
        bike = self.rider.bike
        shown_w = load.watts / self.correction.power_scale
        bike.target_w = WATTS.nearest_below(shown_w)
        if self._finder:
            self._finder.steer(shown_w)
            level = self._finder.level
            brake_w = watts_of_level((level - LEVELS.least) / (LEVELS.most - LEVELS.least))
            if brake_w != bike.brake_w:
                bike.brake_w = brake_w
                self._finder.is_set_to(level, self.display.seconds)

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
        if not self._away_s:
            self._send(self.display)
        return replace(activity, met=met) if is_on else activity

    def _send(self, shown: ConsoleReadout) -> None:
        if "half_cadence" in self._faults:
            shown = shown._replace(rpm=shown.rpm / 2)
        if "drops_cadence" in self._faults and shown.seconds % DROPS_ONE_IN == 0:
            shown = shown._replace(rpm=0)
        for packet in packets(self._kind, shown, ["split"]):
            values = ftms.decode(self._kind, packet)
            if self._finder:
                self._finder.hear(values, shown.seconds)
            self.report(self._kind, values)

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
