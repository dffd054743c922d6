"""A workout as one SVG picture: heart rate above, bouts beneath."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

WIDTH = 1000
HEIGHT = 400
LEFT = 44
RIGHT = 984
TOP = 34
BOTTOM = 290
BARS_TOP = 304
BARS_BOTTOM = 370
BRIDGED_S = 3  # a strap that sends once a second still misses the odd second
ROLE_COLOURS = {"work": "#e8590c", "recovery": "#adb5bd"}

Line = Sequence[tuple[int, float | None]]


@dataclass(frozen=True)
class Bar:
    start_s: int
    end_s: int
    label: str
    met: float
    role: str


def chart_svg(
    ceiling: float,
    bars: Sequence[Bar],
    planned: Line,
    measured: Line = (),
    stops: Sequence[int] = (),
) -> str:
    total_s = max(bars[-1].end_s if bars else 0, 60)
    rates = [bpm for _, bpm in (*planned, *measured) if bpm is not None] + [ceiling]
    low = 20 * math.floor(min(rates) / 20 - 0.2)
    high = max(rates) + 8
    most_met = max((bar.met for bar in bars), default=1)

    def x(t_s: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * t_s / total_s, 1)

    def y(bpm: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (bpm - low) / (high - low), 1)

    def path(line: Line, bridged_s: int) -> Iterator[str]:
        last_s = -math.inf
        for t_s, bpm in line:
            if bpm is not None:
                yield f"{'L' if t_s - last_s <= bridged_s else 'M'}{x(t_s)} {y(bpm)}"
                last_s = t_s

    parts = [f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>']
    for bpm in range(low, int(high), 20):
        parts.append(f'<path d="M{LEFT} {y(bpm)}H{RIGHT}" stroke="#e9ecef"/>')
        parts.append(f'<text x="{LEFT - 8}" y="{y(bpm) + 4}" text-anchor="end">{bpm}</text>')
    for minute in range(0, total_s // 60 + 1, 10 if total_s > 1500 else 2):
        parts.append(f'<text x="{x(60 * minute)}" y="390" text-anchor="middle">{minute}</text>')
    for bar in bars:
        height = round((BARS_BOTTOM - BARS_TOP) * bar.met / most_met, 1)
        parts.append(
            f'<rect x="{x(bar.start_s)}" y="{BARS_BOTTOM - height:.1f}" height="{height}" '
            f'width="{max(x(bar.end_s) - x(bar.start_s) - 1, 0.5):.1f}" '
            f'fill="{ROLE_COLOURS.get(bar.role, "#1098ad")}">'
            f"<title>{escape(bar.label)}</title></rect>"
        )
    parts += [f'<path d="M{x(t_s)} {TOP}V{BOTTOM}" stroke="#c92a2a"/>' for t_s in stops]
    legend = "measured (solid) and planned (dashed)" if measured else "planned"
    dashes = 'stroke="#868e96" stroke-dasharray="5 4"' if measured else 'stroke="#1864ab"'
    parts += [
        f'<path d="M{LEFT} {y(ceiling)}H{RIGHT}" stroke="#c92a2a" stroke-width="1.5"/>',
        f'<text x="{RIGHT}" y="{y(ceiling) - 6}" text-anchor="end" fill="#c92a2a">'
        f"ceiling {ceiling:g}</text>",
        f'<path d="{"".join(path(planned, 60))}" fill="none" stroke-width="1.6" {dashes}/>',
        f'<path d="{"".join(path(measured, BRIDGED_S))}" fill="none" stroke="#1864ab" '
        'stroke-width="1.8" stroke-linejoin="round"/>',
        f'<text x="{LEFT}" y="18" >Heart rate (bpm) by minute: {legend}</text>',
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" '
        'aria-label="Heart rate and bouts over the workout" font-family="system-ui, sans-serif" '
        f'font-size="13" fill="#495057">{"".join(parts)}</svg>'
    )
