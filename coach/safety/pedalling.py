"""Whether a rider can turn a set load, and whether the bike really has it."""

from collections import deque

from devices.machines.gauges import MachineValues

# At fixed watts, the slower the pedals turn the heavier they get.
STALLS_RPM = 50
TURNS_RPM = 55
TURNS_S = 2
FOLLOWS_WITHIN_S = 6
IGNORED_S = 15
OFF_SHARE = 0.2
OFF_W = 15
DRAG_W = 80  # many trainers cannot go lower than this at an ordinary cadence


class PedallingMonitor:
    """Notices a rider who has stalled, and a bike that ignores its target."""

    def __init__(self) -> None:
        self.is_stalled = False
        self.is_ignored = False  # until the rider asks again
        self._has_cadence = False  # some send 0 for ever, having no sensor
        self._turning_s = self._off_s = 0
        self._targets: deque[float] = deque(maxlen=FOLLOWS_WITHIN_S)

    def hear(self, shown: MachineValues) -> None:
        self._has_cadence |= bool(shown.cadence_rpm)
        if self._is_under(shown, STALLS_RPM):
            self.is_stalled = True
            self._turning_s = 0

    def second(self, shown: MachineValues, set_w: float | None) -> None:
        """`set_w` is what the bike was told for this second, if it was told anything."""
        self.hear(shown)
        self._turning_s = 0 if self._is_under(shown, TURNS_RPM) else self._turning_s + 1
        self.is_stalled &= self._turning_s < TURNS_S
        if set_w is None or shown.power_w is None or self.is_stalled:
            self._targets.clear()
            return
        self._targets.append(set_w)
        if len(self._targets) == FOLLOWS_WITHIN_S:
            least = min(self._targets)
            most = max(self._targets)
            is_under = shown.power_w < least - max(OFF_SHARE * least, OFF_W)
            is_over = shown.power_w > max(most + max(OFF_SHARE * most, OFF_W), DRAG_W)
            self._off_s = self._off_s + 1 if is_under or is_over else max(self._off_s - 1, 0)
            self.is_ignored |= self._off_s >= IGNORED_S

    def try_again(self) -> None:
        self.is_ignored = False
        self._off_s = 0

    def _is_under(self, shown: MachineValues, rpm: int) -> bool:
        """With no cadence to go by, only a standstill shows."""
        if self._has_cadence and shown.cadence_rpm is not None:
            return shown.cadence_rpm < rpm
        return shown.power_w == 0 and not shown.speed_kmh
