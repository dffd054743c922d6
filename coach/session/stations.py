"""Who has which station when. Every plan and every edit is booked here before it is cued.

Time is the clock that all of a room's sessions share, since they need not start together.
Those still waiting book among themselves, as if they were all to start at once.
"""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from coach.planning.request import Sharing
from coach.spec.plan import Step, stations_held
from coach.spec.workout import SetsWorkout, Workout

LEAST_TURN_MINUTES = 9  # a share too short for a set would leave the station idle
PACKING = 0.85  # turns never fit together exactly, and the last to book must still find one

Span = tuple[int, int]


@dataclass(frozen=True)
class Position:
    """Where a session stands on the shared clock."""

    clock_s: int
    elapsed_s: int
    waiting: bool = False

    @property
    def now_s(self) -> int:
        return 0 if self.waiting else self.clock_s

    @property
    def origin_s(self) -> int:
        return self.now_s - self.elapsed_s


class Stations:
    def __init__(self, counts: Mapping[str, int]) -> None:
        self.counts = counts
        self.places: list[Place] = []

    def join(self, wants: Collection[str]) -> "Place":
        self.places.append(Place(self, frozenset(wants)))
        return self.places[-1]


class Place:
    """One session's bookings."""

    def __init__(self, stations: Stations, wants: frozenset[str]) -> None:
        self._stations = stations
        self._wants = wants
        self._waiting = True
        self._booked: dict[str, list[Span]] = {}

    def leave(self) -> None:
        if self in self._stations.places:
            self._stations.places.remove(self)

    def sharing(self, at: Position, workout: Workout) -> Sharing:
        usable = workout.minutes
        if isinstance(workout, SetsWorkout):  # stations are shared out only for the sets
            usable = workout.cooldown_start - workout.warmup - 1
        peers = self._peers(at)
        shares = {}
        for station in sorted(self._wants):
            count = self._stations.counts.get(station, 0)
            rivals = 1 + sum(station in peer._wants for peer in peers)
            if rivals > count:
                shares[station] = PACKING * count * usable / rivals
        allowance = {name: max(int(share), LEAST_TURN_MINUTES) for name, share in shares.items()}
        total = max(int(sum(shares.values())), LEAST_TURN_MINUTES)
        return Sharing(self._closed(at, workout.minutes), allowance, total)

    def taken(self, at: Position, steps: Sequence[Step]) -> list[int]:
        """The coming minutes in which these steps would need a station that others have."""
        closed = self._closed(at, len(steps))
        return [m for m, step in enumerate(steps) if m in closed.get(step.station or "", ())]

    def book(self, at: Position, steps: Sequence[Step]) -> None:
        """Replace this session's bookings with whatever the steps need that is free."""
        closed = self._closed(at, len(steps))
        held = [
            None if minute in closed.get(station or "", ()) else station
            for minute, station in enumerate(stations_held(steps))
        ]
        self._waiting, self._booked = at.waiting, defaultdict(list)
        end_s = at.origin_s
        for station, run in itertools.groupby(held):
            start_s, end_s = end_s, end_s + 60 * len(list(run))
            if station and end_s > at.now_s:
                self._booked[station].append((max(start_s, at.now_s), end_s))

    def _peers(self, at: Position) -> list["Place"]:
        return [p for p in self._stations.places if p is not self and p._waiting == at.waiting]

    def _closed(self, at: Position, minutes: int) -> dict[str, frozenset[int]]:
        spans: dict[str, list[Span]] = defaultdict(list)
        for peer in self._peers(at):
            for station, booked in peer._booked.items():
                spans[station] += booked
        closed = {}
        for station, booked in spans.items():
            full: set[int] = set()
            for start_s, end_s in _full(booked, self._stations.counts.get(station, 0)):
                if end_s > at.now_s:
                    first = (max(start_s, at.now_s) - at.origin_s) // 60
                    full.update(range(first, min(minutes, (end_s - 1 - at.origin_s) // 60 + 1)))
            if full:
                closed[station] = frozenset(full)
        return closed


def _full(spans: list[Span], count: int) -> Iterator[Span]:
    """When at least `count` of the spans overlap."""
    changes = sorted([(start, +1) for start, _ in spans] + [(end, -1) for _, end in spans])
    in_use = 0
    for (when, change), (until, _) in itertools.pairwise(changes):
        in_use += change
        if in_use >= count and until > when:
            yield when, until
