"""Who has which station when. Every plan is booked here before it is cued.

Time is the clock that all of a room's sessions share, since they need not start together.
Those still waiting book among themselves, as if they were all to start at once.
"""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from coach.domain.equipment import is_machine
from coach.domain.plan import Span, Timeline
from coach.domain.timeline import since, stations_held
from coach.planning.request import StationSharing
from coach.planning.workout import Workout

PACKING = 0.85  # turns never fit together exactly, and the last to book must still find one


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


class SharedStations:
    """A room's stations, and the bookings of every session that uses them."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self.counts = counts
        self.places: list[StationBookings] = []

    def join(self, wants: Collection[str]) -> "StationBookings":
        self.places.append(StationBookings(self, frozenset(wants)))
        return self.places[-1]


class StationBookings:
    """One session's bookings."""

    def __init__(self, stations: SharedStations, wants: frozenset[str]) -> None:
        self._stations = stations
        self.wants = wants
        self.waiting = True
        self.booked: dict[str, list[Span]] = {}

    def leave(self) -> None:
        if self in self._stations.places:
            self._stations.places.remove(self)

    def sharing(self, at: Position, workout: Workout) -> StationSharing:
        peers = self._peers(at)
        counts = self._stations.counts
        shares = {
            station: counts.get(station, 0) / (1 + sum(station in peer.wants for peer in peers))
            for station in sorted(self.wants)
        }
        machines = [share for station, share in shares.items() if is_machine(station)]

        def minutes(share: float) -> int:
            return max(int(PACKING * share * workout.station_minutes), workout.least_turn_minutes)

        return StationSharing(
            self._closed(at),
            {station: minutes(share) for station, share in shares.items() if share < 1},
            minutes(sum(machines)),
            is_crowded=0 < round(sum(machines), 6) < 1,
        )

    def taken(self, at: Position, bouts: Timeline) -> Timeline:
        """The coming bouts that would need a station which others have."""
        is_free = StationSharing(self._closed(at)).is_free
        coming = since(bouts, at.elapsed_s)
        return tuple(b for b in coming if not is_free(b.step.station, b.start_s, b.end_s))

    def book(self, at: Position, bouts: Timeline) -> None:
        """Replace this session's bookings with whatever the bouts need that is free."""
        closed = self._closed(at)
        self.waiting = at.waiting
        self.booked = defaultdict(list)
        for station, start_s, end_s in stations_held(bouts):
            free_s = max(start_s, at.elapsed_s)
            for from_s, to_s in (*closed.get(station, ()), (end_s, end_s)):
                until_s = min(from_s, end_s)
                if free_s < until_s:
                    self.booked[station].append((at.origin_s + free_s, at.origin_s + until_s))
                free_s = max(free_s, to_s)

    def _peers(self, at: Position) -> list["StationBookings"]:
        return [p for p in self._stations.places if p is not self and p.waiting == at.waiting]

    def _closed(self, at: Position) -> dict[str, tuple[Span, ...]]:
        """When each station is full, in order and in this session's own seconds."""
        spans: dict[str, list[Span]] = defaultdict(list)
        for peer in self._peers(at):
            for station, booked in peer.booked.items():
                spans[station] += booked
        closed = {}
        for station, booked in spans.items():
            full = _full(booked, self._stations.counts.get(station, 0))
            own = [(a - at.origin_s, b - at.origin_s) for a, b in full if b > at.now_s]
            if own:
                closed[station] = tuple(own)
        return closed


def _full(spans: list[Span], count: int) -> Iterator[Span]:
    """When at least `count` of the spans overlap."""
    changes = sorted([(start, +1) for start, _ in spans] + [(end, -1) for _, end in spans])
    in_use = 0
    for (when, change), (until, _) in itertools.pairwise(changes):
        in_use += change
        if in_use >= count and until > when:
            yield when, until
