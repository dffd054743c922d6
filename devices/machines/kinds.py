"""What kind of machine it is, where it offers the data of several."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from devices.machines.ftms import DATA, Kind, Values, decode

WAITS_PACKETS = 6  # for a likelier characteristic to send too
_WORK = ("speed_kmh", "power_w", "cadence_rpm", "stroke_rate_spm", "steps_per_min")


class Correction(NamedTuple):
    """What its owner says of a machine."""

    kind: Kind | None = None
    power_scale: float = 1.0  # the true watts for each one shown


class KindFinder:
    """Chooses the one characteristic that is read: the likeliest of those that show work."""

    def __init__(
        self,
        has: Callable[[str], object],
        advertised: Collection[Kind] = (),
        said: Kind | None = None,
    ) -> None:
        """`has` says whether the machine has a characteristic."""
        offered = [kind for kind, data in DATA.items() if has(data)]
        offered = [kind for kind in offered if kind != "power meter"] or offered
        self.offered = sorted(offered, key=lambda kind: (kind != said, kind not in advertised))
        self.may_be_a_treadmill = "treadmill" in (*offered, *advertised)
        named = [kind for kind in offered if kind == said] or set(offered) & set(advertised)
        self.kind = self.offered[0] if 1 in (len(named), len(offered)) else None
        self._packets = dict.fromkeys(offered, 0)
        self._with_work = dict.fromkeys(offered, 0)

    def read(self, kind: Kind, packet: bytes) -> Values:
        """Empty for a packet of any other characteristic."""
        values = decode(kind, packet)
        if not (self.kind and self._with_work[self.kind]):  # which settles it
            self._packets[kind] += bool(values)
            self._with_work[kind] += any(map(values.get, _WORK))
            self._choose(self._with_work if any(self._with_work.values()) else self._packets)
        return values if kind == self.kind else {}

    def _choose(self, counts: dict[Kind, int]) -> None:
        likeliest = next((kind for kind in self.offered if counts[kind]), None)
        if likeliest and (likeliest == self.offered[0] or counts[likeliest] >= WAITS_PACKETS):
            self.kind = likeliest
