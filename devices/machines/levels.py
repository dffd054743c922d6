"""The resistance level that gives a target's watts, on a bike that takes only a level."""

import math

from devices.machines.ftms import Values
from devices.machines.messages import Range

MOST_STEPS = 32  # of finer levels only some are used, so that each comes to be known
SETTLES_S = 4.0  # after a level is set, before its watts are believed
SMOOTHING = 0.3  # the weight of a new reading
EXPLORES_SHARE = 0.25  # of the range, beyond the heaviest level that has been measured
TOP_TO_LEAST = 10  # until they are measured, watts are taken to grow this much over the range
OVER_SHARE = 1.05  # a level is kept until it gives this much of the target, so as not to dither
GROWS_SHARE = 1.1  # the least by which the watts grow over one such stretch, if the brake works


class LevelFinder:
    """Learns the watts for each rpm at each level, and takes the heaviest within the target."""

    def __init__(self, levels: Range) -> None:
        least, most, step = levels
        step *= math.ceil((most - least) / step / MOST_STEPS)
        self.levels = Range(least, most, step)
        self.level = levels.least
        self.has_watts = False
        self.slack_w = 0.0  # how far under the target the watts may be, for want of a level
        self._per_rpm: dict[int, float] = {}
        self._rpm = 0.0
        self._on = (levels.least, math.inf)  # the level that the bike has, and since when
        self._shown: tuple[float | None, float] = (None, math.inf)  # the same, in its own terms

    def is_set_to(self, level: int | None, t_s: float) -> None:
        """None while that is not known."""
        self._on = (self._on[0], math.inf) if level is None else (level, t_s)

    def is_moved_by_hand(self, values: Values, t_s: float) -> bool:
        """Whether the level that it shows has changed, after standing since the last was set."""
        before, since_s = self._shown
        if values.get("resistance", before) == before:
            return False
        self._shown = (values["resistance"], t_s)
        return t_s - max(since_s, self._on[1]) >= SETTLES_S

    def hear(self, values: Values, t_s: float) -> None:
        rpm = values.get("cadence_rpm")
        if rpm:
            self._rpm += SMOOTHING * (rpm - self._rpm) if self._rpm else rpm
        watts = values.get("power_w")
        self.has_watts |= watts is not None
        level, since_s = self._on
        if watts and watts > 0 and t_s - since_s >= SETTLES_S:
            per_rpm = watts / (rpm or self._rpm or 1)
            known = self._per_rpm.get(level, per_rpm)
            known += SMOOTHING * (per_rpm - known)
            # What was measured at other levels gives way, where it would put them out of order.
            self._per_rpm = {
                other: min(its, known) if other < level else max(its, known)
                for other, its in self._per_rpm.items()
            } | {level: known}

    def steer(self, target_w: float) -> None:
        least, most, step = self.levels
        if not (target_w and self._per_rpm):
            self.level = least
            return
        stretch = step * max(int(EXPLORES_SHARE * (most - least) / step), 1)
        lightest = min(self._per_rpm)
        heaviest = max(self._per_rpm)
        has_grown = self._per_rpm[heaviest] > GROWS_SHARE * self._per_rpm[lightest]
        # Watts that do not answer the level may be wrong, and must not lead it to the top.
        reach = (heaviest if has_grown else lightest) + (stretch if heaviest > lightest else step)
        reach = min(reach, most)
        fitting = (each for each in range(least, reach + 1, step) if self._watts(each) <= target_w)
        best = max(fitting, default=least)
        if best > self.level or self._watts(self.level) > OVER_SHARE * target_w:
            self.level = best
        is_at_the_top = self.level + step > most
        next_w = target_w if is_at_the_top else self._watts(self.level + step)
        is_flat = not has_grown and heaviest - lightest >= stretch
        self.slack_w = 0 if is_flat else max(next_w - self._watts(self.level), 0)

    def _watts(self, level: int) -> float:
        """At the present cadence."""
        known = self._per_rpm
        below = max((each for each in known if each <= level), default=None)
        above = min((each for each in known if each > level), default=None)
        if below is None:
            per_rpm = known[min(known)] * self._guess(level) / self._guess(min(known))
        elif above is None:  # by the guess or by the last slope, whichever warns of more
            before = max((each for each in known if each < below), default=None)
            per_rpm = known[below] * self._guess(level) / self._guess(below)
            per_rpm = per_rpm if before is None else max(per_rpm, self._line(before, below, level))
        else:
            per_rpm = self._line(below, above, level)
        return per_rpm * (self._rpm or 1)

    def _line(self, lighter: int, heavier: int, level: int) -> float:
        """Through what is known of those two."""
        slope = (self._per_rpm[heavier] - self._per_rpm[lighter]) / (heavier - lighter)
        return self._per_rpm[lighter] + slope * (level - lighter)

    def _guess(self, level: int) -> float:
        least, most, _ = self.levels
        return 1 + (TOP_TO_LEAST - 1) * (level - least) / (most - least)
