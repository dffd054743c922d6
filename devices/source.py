"""What every heart-rate source looks like to the daemon."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from devices.gatt import Reading

PHONE = "phone"  # in place of a strap's or a machine's name: the person's page reads it
ANT = "ant"
ANT_NUMBERS = range(1, 2**20)


def is_on_the_air(strap: str) -> bool:
    """Whether this machine's own radios are to find it."""
    return strap not in ("mqtt", PHONE) and strap.partition(":")[0] not in ("sim", "replay")


def is_ant(strap: str) -> bool:
    return re.match(r"\s*ant\+?\s*:", strap, re.IGNORECASE) is not None


def is_bluetooth(strap: str) -> bool:
    return is_on_the_air(strap) and not is_ant(strap)


def ant_name(number: int) -> str:
    return f"{ANT}:{number}"


def ant_number(strap: str) -> int | None:
    digits = strap.partition(":")[2].strip()
    is_a_number = is_ant(strap) and digits.isdecimal() and len(digits) < 10
    return int(digits) if is_a_number and int(digits) in ANT_NUMBERS else None


def strap_key(name: str | None) -> str:
    """A name, an address or an ANT+ number, as it is compared."""
    number = ant_number(name or "")
    return ant_name(number) if number else " ".join((name or "").split()).casefold()


@dataclass(frozen=True, slots=True)
class Activity:
    """What the athlete is being told to do. Only simulated and replayed sources care."""

    id: str
    met: float
    elapsed_s: int | None  # None unless a session is running
    station: str | None = None
    target_w: float | None = None
    target_kmh: float | None = None
    kg: float = 75.0
    is_set: bool = False  # the screen says that the coach sets the load


class Source:
    """Calls `on_reading` for each reading: as they come (`run`), or in step with the clock."""

    kind = "unknown"
    simulated = False

    def __init__(self) -> None:
        self.on_reading: Callable[[Reading], None] = lambda _reading: None
        self.problem: str | None = None  # why there are no readings, and what to do about it
        self.battery_percent: int | None = None
        self.device: str | None = None  # the address of the one last used
        self.keeps_device = False  # while true, no other is taken, however long that one is away

    async def run(self) -> None:
        """Deliver readings until cancelled. Sources that follow the clock have nothing to do."""

    def on_start(self, elapsed_s: int) -> None:
        """The session starts, or resumes, at this second."""

    def on_second(self, activity: Activity) -> None:
        """Called on each second of the session's clock, which may be sped up."""
