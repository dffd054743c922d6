"""A workout as one SVG picture: heart rate above, bouts beneath."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from coach.history.exports.rendering import render

BRIDGED_S = 3  # a strap that sends once a second still misses the odd second
GRID_BPM = 20

Line = Sequence[tuple[int, float | None]]


@dataclass(frozen=True)
class Bar:
    """One bout, as it is drawn under the heart rate."""

    start_s: int
    end_s: int
    label: str
    met: float
    role: str


@dataclass(frozen=True)
class Axes:
    """Where a second and a heart rate fall in the picture."""

    left: ClassVar[int] = 44
    right: ClassVar[int] = 984
    top: ClassVar[int] = 34
    bottom: ClassVar[int] = 290

    total_s: int
    low_bpm: int
    high_bpm: float

    @property
    def rates(self) -> range:
        return range(self.low_bpm, int(self.high_bpm), GRID_BPM)

    @property
    def minutes(self) -> range:
        step = 10 * math.ceil(self.total_s / 7200) if self.total_s > 1500 else 2
        return range(0, self.total_s // 60 + 1, step)

    def x(self, t_s: float) -> float:
        return round(self.left + (self.right - self.left) * t_s / self.total_s, 1)

    def y(self, bpm: float) -> float:
        share = (bpm - self.low_bpm) / (self.high_bpm - self.low_bpm)
        return round(self.bottom - (self.bottom - self.top) * share, 1)

    def path(self, line: Line, bridged_s: int) -> str:
        """It is broken wherever points lie further apart than `bridged_s`."""
        parts = []
        last_s = -math.inf
        for t_s, bpm in line:
            if bpm is not None:
                pen = "L" if t_s - last_s <= bridged_s else "M"
                parts.append(f"{pen}{self.x(t_s)} {self.y(bpm)}")
                last_s = t_s
        return "".join(parts)


def chart_svg(
    ceiling: float,
    bars: Sequence[Bar],
    planned: Line,
    measured: Line = (),
    stops: Sequence[int] = (),
) -> str:
    rates = [bpm for _, bpm in (*planned, *measured) if bpm is not None] + [ceiling]
    axes = Axes(
        total_s=max(bars[-1].end_s if bars else 0, 60),
        low_bpm=GRID_BPM * math.floor(min(rates) / GRID_BPM - 0.2),
        high_bpm=max(rates) + 8,
    )
    return render(
        "chart.svg",
        axes=axes,
        ceiling=ceiling,
        bars=bars,
        most_met=max((bar.met for bar in bars), default=1),
        planned=axes.path(planned, 60),
        measured=axes.path(measured, BRIDGED_S),
        is_measured=bool(measured),
        stops=stops,
    )
