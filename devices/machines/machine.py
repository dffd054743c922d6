"""What every machine looks like to the daemon."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from devices.machines.ftms import Kind
from devices.machines.gauges import MachineReading
from devices.machines.messages import Range
from devices.source import Activity

# `away` is wanted, and waiting for the link or the grant. `lost` stays until the rider asks again.
Hold = Literal["off", "away", "held", "lost", "unable"]
ANY_WATTS = Range(0, 1000, 1)  # for a bike that does not say


class ControlState(NamedTuple):
    """The coach's hold on a bike's load."""

    hold: Hold = "off"
    watts: Range = ANY_WATTS
    is_stuck: bool = False  # the load should be off, and the bike has not said that it is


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

    @property
    def can_be_set(self) -> bool:
        return False

    @property
    def control_state(self) -> ControlState:
        return ControlState("unable" if self.is_allowed and self.kind == "bike" else "off")

    async def run(self) -> None:
        """Deliver readings until cancelled. Machines that follow the clock have nothing to do."""

    def allow(self, is_allowed: bool) -> None:
        """Nothing is written to it until this says so."""
        self.is_allowed = is_allowed

    def ask_again(self) -> None:
        """The rider wants the coach to have the control that it lost."""

    def aim(self, load: Load) -> None:
        """To be repeated every second. Only the newest counts."""

    def on_second(self, activity: Activity) -> Activity:
        """Gives what is really done, where a simulated person is on it."""
        return activity
