"""Which sport a session was, for the services that sort by it."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal

from coach.domain.catalogue import REST_ID, shipped_catalogue
from coach.domain.measured import RUNS_FROM_KMH
from coach.session.log import Sample
from devices.machines.ftms import station_of

Sport = Literal["bike", "rower", "elliptical", "running", "outdoor run", "walking", "mixed"]
ONE_SPORT_SHARE = 0.8
_BY_STATION: dict[str | None, Sport] = {
    "bike": "bike",
    "rower": "rower",
    "elliptical": "elliptical",
    "treadmill": "running",
}


def sport_of(samples: Sequence[Sample]) -> Sport:
    """That of nearly all the work. A walk before a ride does not make it mixed."""
    active = [sample for sample in samples if sample.activity != REST_ID or sample.measured]
    work = [sample for sample in active if sample.role == "work"] or active
    counts = Counter(map(_sport, work))
    runs: tuple[Sport, Sport] = ("running", "outdoor run")
    lesser, run = sorted(runs, key=counts.__getitem__)
    counts[run] += counts.pop(lesser, 0)
    if counts[run] > counts["walking"] / 4:  # a run has walks in it
        counts[run] += counts.pop("walking", 0)
    sport, seconds = counts.most_common(1)[0] if work else (None, 0)
    return sport if sport and seconds >= ONE_SPORT_SHARE * len(work) else "mixed"


def _sport(sample: Sample) -> Sport:
    measured = sample.measured
    if measured:
        is_walk = measured.machine == "treadmill" and (measured.speed_kmh or 0) < RUNS_FROM_KMH
        return "walking" if is_walk else _BY_STATION[station_of(measured.machine)]
    exercise = shipped_catalogue().get(sample.activity)
    if exercise and exercise.family == "walking":
        return "walking"
    if exercise and exercise.family == "running" and not exercise.station:
        return "outdoor run"
    return _BY_STATION.get(exercise.station if exercise else None, "mixed")
