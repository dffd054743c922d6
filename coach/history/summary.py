"""What a session came to."""

import bisect
import itertools
import statistics
from collections.abc import Iterator, Sequence
from typing import Literal

from pydantic import Field

from coach.history.record import Ending, Record, RecordHeader
from coach.safety.feeling import Felt
from coach.session.log import Sample, distance_m, whole_kcal
from coach.session.plain_text import clock
from coach.session.state import Message

# ACSM's zones, each with the share of heart-rate reserve at which it begins.
ZONES = {"Very light": 0.0, "Light": 0.3, "Moderate": 0.4, "Vigorous": 0.6, "Near maximum": 0.9}
RECOVERY_S = 60

Figure = Literal["power_w", "cadence_rpm", "speed_kmh"]


class Zone(Message):
    """The time spent in one zone of heart rate."""

    name: str
    from_bpm: int
    seconds: int


class Summary(Message):
    """How the last session went. Retained until the next one begins."""

    id: str
    name: str
    workout: str
    ending: Ending
    simulated: bool
    duration_s: int
    kcal: float
    hr_avg: int | None
    hr_peak: int | None
    above_ceiling_s: int
    no_signal_s: int
    recovery_bpm: int | None = Field(description="The median fall in the minute after a bout")
    guard_stops: int
    replans: int
    zones: list[Zone]
    felt: Felt | None = Field(None, description="As told with `rate`")
    power_avg_w: int | None = Field(None, description="Over the seconds that a machine measured")
    distance_m: int | None = None
    halted: bool = Field(False, description="Whether the heart rate halted it at some point")


def summarise(record: Record) -> Summary:
    header = record.header
    samples = record.samples
    rates = [sample.hr for sample in samples if sample.hr is not None]
    every_rate = rates + [sample.hr for sample in record.paused if sample.hr is not None]
    falls = list(recoveries(samples))
    kinds = [event.kind for event in record.events]
    return Summary(
        id=header.id,
        name=header.name,
        workout=header.workout,
        ending=record.ending,
        simulated=header.simulated,
        duration_s=len(samples),
        kcal=round(samples[-1].kcal, 1) if samples else 0,
        hr_avg=mean_bpm(samples),
        hr_peak=max(every_rate, default=None),
        above_ceiling_s=sum(bpm > header.hr_ceiling for bpm in every_rate),
        no_signal_s=len(samples) - len(rates),
        recovery_bpm=round(statistics.median(falls)) if falls else None,
        guard_stops=kinds.count("guard"),
        replans=kinds.count("replan"),
        zones=_zones(header, rates),
        felt=record.felt,
        power_avg_w=mean_of(samples, "power_w"),
        distance_m=round(distance_m(samples)) or None,
        halted=record.was_halted,
    )


def headlines(summary: Summary) -> list[tuple[str, str]]:
    def bpm(value: int | None) -> str:
        return "none" if value is None else f"{value} bpm"

    return [
        ("Time", clock(summary.duration_s)),
        ("Calories", f"{whole_kcal(summary.kcal)} kcal"),
        *[("Average power", f"{summary.power_avg_w} W")] * bool(summary.power_avg_w),
        *[("Distance", f"{(summary.distance_m or 0) / 1000:.2f} km")] * bool(summary.distance_m),
        ("Average", bpm(summary.hr_avg)),
        ("Peak", bpm(summary.hr_peak)),
        ("One-minute recovery", bpm(summary.recovery_bpm)),
        ("Above the ceiling", clock(summary.above_ceiling_s)),
        ("Guard stops", str(summary.guard_stops)),
        ("No signal", clock(summary.no_signal_s)),
        *[("Halted", "by the heart rate")] * summary.halted,
    ]


def laps(samples: Sequence[Sample]) -> list[list[Sample]]:
    """One for each bout. The effort of work is steered all the time, so there its words count."""
    return [list(run) for _, run in itertools.groupby(samples, _lap_of)]


def _lap_of(sample: Sample) -> tuple[str, str | float]:
    return sample.activity, sample.label if sample.role == "work" else sample.met


def lap_kcal(samples: Sequence[Sample], lap: Sequence[Sample]) -> int:
    """Rounded so that the laps add up to the whole."""
    before = samples[lap[0].t_s - 1].kcal if lap[0].t_s else 0
    return whole_kcal(lap[-1].kcal) - whole_kcal(before)


def lap_distance_m(samples: Sequence[Sample], lap: Sequence[Sample]) -> float:
    return round(distance_m(lap) - distance_m(samples[: lap[0].t_s]), 1) if distance_m(lap) else 0


def measured(samples: Sequence[Sample], figure: Figure) -> list[float]:
    values = (getattr(sample.measured, figure) for sample in samples if sample.measured)
    return [value for value in values if value is not None]


def mean_of(samples: Sequence[Sample], figure: Figure) -> int | None:
    values = measured(samples, figure)
    return round(statistics.fmean(values)) if values else None


def mean_bpm(samples: Sequence[Sample]) -> int | None:
    rates = [sample.hr for sample in samples if sample.hr is not None]
    return round(statistics.fmean(rates)) if rates else None


def peak_bpm(samples: Sequence[Sample]) -> int | None:
    return max((sample.hr for sample in samples if sample.hr is not None), default=None)


def recoveries(samples: Sequence[Sample]) -> Iterator[int]:
    for before, lap in itertools.pairwise(laps(samples)):
        if before[-1].role == "work" and lap[0].role == "recovery" and len(lap) >= RECOVERY_S:
            start = mean_bpm(lap[:3])
            end = mean_bpm(lap[RECOVERY_S - 3 : RECOVERY_S])
            if start and end:
                yield start - end


def _zones(header: RecordHeader, rates: list[int]) -> list[Zone]:
    starts = list(map(header.at_reserve, ZONES.values()))
    found = [max(bisect.bisect_right(starts, bpm) - 1, 0) for bpm in rates]
    return [
        Zone(name=name, from_bpm=starts[index], seconds=found.count(index))
        for index, name in enumerate(ZONES)
    ]
