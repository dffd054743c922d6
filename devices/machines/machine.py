"""What every machine looks like to the daemon."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from devices.machines.ftms import Kind, Values
from devices.machines.gauges import MachineReading
from devices.machines.kinds import Correction
from devices.machines.messages import Range
from devices.source import Activity

# `away` is wanted, and waiting for the link or the grant. `lost` stays until the rider asks again.
Hold = Literal["off", "away", "held", "lost", "unable", "unpaired"]
ANY_WATTS = Range(0, 1000, 1)  # for a bike that does not say


class ControlState(NamedTuple):
    """The coach's hold on a bike's load."""

    hold: Hold = "off"
    watts: Range = ANY_WATTS
    is_stuck: bool = False  # the load should be off, and the bike has not said that it is
    slack_w: int = 0  # how far under its target a bike that has only levels may have to be

    def scaled(self, power_scale: float) -> "ControlState":
        """From the watts that the bike shows to the true ones."""
        least, most, step = (round(watts * power_scale) for watts in self.watts)
        watts = Range(least, most, step if power_scale == 1 else 1)
        return self._replace(watts=watts, slack_w=round(self.slack_w * power_scale))


class Load(NamedTuple):
    """The watts that a bike is to be set to."""

    watts: float = 0.0  # 0 is the machine's least
    is_urgent: bool = False  # a load that the coach left on comes off even if control was lost


class Machine:
    """Calls `on_reading` for each packet: as they come (`run`), or in step with the clock."""

    simulated = False

    def __init__(self, name: str) -> None:
        self.name = name
        self.kind: Kind | None = None  # until it has been heard
        self.problem: str | None = None  # why there are no readings, and what to do about it
        self.device: str | None = None  # the address of the one last used
        self.on_reading: Callable[[MachineReading], None] = lambda _reading: None
        self.is_allowed = False
        self.correction = Correction()

    @property
    def can_be_set(self) -> bool:
        return False

    @property
    def control_state(self) -> ControlState:
        return ControlState("unable" if self.is_allowed and self.kind == "bike" else "off")

    def take_for(self, kind: Kind | None) -> None:
        """It seems to be one of these, but its owner has the last word."""
        self.kind = kind and (self.correction.kind or kind)

    def report(self, kind: Kind, values: Values) -> None:
        self.take_for(kind)
        self.on_reading(MachineReading(self.kind or kind, values, self.correction.power_scale))

    async def run(self) -> None:
        """Deliver readings until cancelled. Machines that follow the clock have nothing to do."""

    def allow(self, is_allowed: bool) -> None:
        """Nothing is written to it until this says so."""
        self.is_allowed = is_allowed

    def ask_again(self) -> None:
        """The rider wants the coach to have the control that it lost."""

    def aim(self, load: Load) -> None:
        """In true watts, and to be repeated every second. Only the newest counts."""

    def on_second(self, activity: Activity) -> Activity:
        """Gives what is really done, where a simulated person is on it."""
        return activity
