"""A session as it is kept."""

from dataclasses import dataclass, field
from typing import Any, Literal

from coach.safety.feeling import Felt
from coach.session.log import Event, PausedSample, Sample

# "open" is under way, or interrupted and perhaps still to be resumed.
Ending = Literal["open", "finished", "stopped", "interrupted"]


@dataclass(frozen=True)
class RecordHeader:
    """Who did a session, when, and under which limits."""

    id: str
    athlete: str
    name: str
    workout: str
    source: str
    simulated: bool
    started_at: float  # Unix seconds
    hr_rest: int
    hr_max: int
    hr_ceiling: int
    weight_kg: float

    def at_reserve(self, share: float) -> int:
        return round(self.hr_rest + share * (self.hr_max - self.hr_rest))


@dataclass
class Record:
    """A whole session: a sample for each second, its events and how it ended."""

    header: RecordHeader
    samples: list[Sample] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    ending: Ending = "open"
    felt: Felt | None = None
    paused: list[PausedSample] = field(default_factory=list)
    pauses: dict[int, int] = field(default_factory=dict)  # their seconds, by the `t_s` after each
    plans: list[dict[str, Any]] = field(default_factory=list)  # only when read from the journal

    @property
    def was_halted(self) -> bool:
        return any(event.kind == "halt" for event in self.events)

    def retract_pulse(self, from_s: int) -> None:
        """A reading at the ceiling stays, since the guard has acted on it."""
        for index, sample in enumerate(self.samples[from_s:], from_s):
            if sample.hr and sample.hr < self.header.hr_ceiling:
                self.samples[index] = sample._replace(hr=None)

    def began_at(self, t_s: int) -> int:
        """When a second of the workout began, in Unix seconds."""
        paused_s = sum(seconds for at_s, seconds in self.pauses.items() if at_s <= t_s)
        return int(self.header.started_at) + t_s + paused_s
