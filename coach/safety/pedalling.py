"""Whether a rider can turn a set load, and whether the bike really has it."""

from collections import deque

from devices.machines.gauges import MachineValues

# At fixed watts, the slower the pedals turn the heavier they get.
STALLS_RPM = 50
TURNS_RPM = 55
TURNS_S = 2
SLOWED_SHARE = 0.85  # of the speed, or of the cadence a moment before
SUDDEN_S = 2  # for which a cadence that nothing bears out is not believed
HALVED_AFTER_S = 60  # of a cadence that is never more than half of an ordinary one
FAST_WHEEL_KMH_PER_RPM = 0.45
FAST_WHEEL_COUNTS_S = 10
ORDINARY_COUNTS_S = 30

FOLLOWS_WITHIN_S = 6
IGNORED_S = 15
OFF_SHARE = 0.2
OFF_W = 15
DRAG_W = 80  # so many trainers go no lower that it is not worth a word
HIGH_GEAR_W = 130  # and in a high gear, any may go no lower than this


class StallMonitor:
    """Notices a rider who has stalled, weighing the cadence against the speed and its own past."""

    def __init__(self) -> None:
        self.is_stalled = False
        self._believed = MachineValues()  # the last with a cadence, which some never send
        self._recent_rpm: deque[float] = deque(maxlen=3)
        self._sudden_s = 0
        self._turning_s = 0
        self._halved_s = 0

    def hear(self, shown: MachineValues) -> None:
        if self._is_sudden(shown) and self._sudden_s < SUDDEN_S:
            return
        self._believed = shown if shown.cadence_rpm else self._believed
        if self._is_under(shown, STALLS_RPM):
            self.is_stalled = True
            self._turning_s = 0

    def second(self, shown: MachineValues) -> None:
        self._sudden_s = self._sudden_s + 1 if self._is_sudden(shown) else 0
        self._halved_s += _speaks_for_half(shown)
        self.hear(shown)
        self._recent_rpm.append(self._believed.cadence_rpm or 0)
        self._turning_s = 0 if self._is_under(shown, TURNS_RPM) else self._turning_s + 1
        self.is_stalled &= self._turning_s < TURNS_S

    def _is_sudden(self, shown: MachineValues) -> bool:
        """A sensor that misses a turn sends 0 or half. Legs slow first, and the speed with them."""
        before_rpm = self._believed.cadence_rpm
        if shown.cadence_rpm is None or not before_rpm:
            return False
        was_slowing = before_rpm < SLOWED_SHARE * max(self._recent_rpm, default=0)
        has_slowed = (shown.speed_kmh or 0) < SLOWED_SHARE * (self._believed.speed_kmh or 0)
        is_half = abs(shown.cadence_rpm / before_rpm - 0.5) < 0.05 and not has_slowed
        return (is_half or not shown.cadence_rpm) and not was_slowing

    def _is_under(self, shown: MachineValues, rpm: int) -> bool:
        """With no cadence to go by, only a standstill shows."""
        if shown.cadence_rpm is not None and self._believed.cadence_rpm:
            return shown.cadence_rpm < (rpm / 2 if self._halved_s >= HALVED_AFTER_S else rpm)
        return shown.power_w == 0 and not shown.speed_kmh


def _speaks_for_half(shown: MachineValues) -> int:
    """In seconds' worth: how much this one says that the sensor counts every other turn."""
    rpm = shown.cadence_rpm or 0
    if rpm >= TURNS_RPM:
        return -ORDINARY_COUNTS_S
    if 2 * rpm < TURNS_RPM:
        return 0
    return FAST_WHEEL_COUNTS_S if (shown.speed_kmh or 0) > FAST_WHEEL_KMH_PER_RPM * rpm else 1


class TargetMonitor:
    """Tells a bike that ignores its target from one that can go no lighter."""

    def __init__(self) -> None:
        self.is_ignored = False  # until the rider asks again
        self._off_s = 0
        self._at_its_lightest_s = 0
        self._followed_w = 0.0  # the most
        self._targets: deque[float] = deque(maxlen=FOLLOWS_WITHIN_S)

    @property
    def is_at_its_lightest(self) -> bool:
        return self._at_its_lightest_s >= IGNORED_S

    def pause(self) -> None:
        """A second has passed with no load set."""
        self._targets.clear()
        self._at_its_lightest_s = 0

    def second(self, shown_w: float, set_w: float, *, is_work: bool, slack_w: float = 0) -> None:
        """Watts over the target are let pass between bouts, or if they may be its lightest."""
        self._targets.append(set_w)
        if len(self._targets) < FOLLOWS_WITHIN_S:
            return
        least = min(self._targets)
        most = max(self._targets)
        is_under = shown_w < least - _margin_w(least) - slack_w
        is_over = shown_w > max(most + _margin_w(most), DRAG_W)
        has_come_down = shown_w < self._followed_w - _margin_w(self._followed_w)
        is_lightest = is_over and (has_come_down or shown_w <= HIGH_GEAR_W or not is_work)
        self._at_its_lightest_s = self._at_its_lightest_s + 1 if is_lightest else 0
        if not (is_under or is_over):
            self._followed_w = max(self._followed_w, least)
        is_off = is_under or (is_over and not is_lightest)
        self._off_s = self._off_s + 1 if is_off else max(self._off_s - 1, 0)
        self.is_ignored |= self._off_s >= IGNORED_S

    def try_again(self) -> None:
        self.is_ignored = False
        self._off_s = 0


def _margin_w(watts: float) -> float:
    return max(OFF_SHARE * watts, OFF_W)
