"""A broken rule, named as the workout's setting is."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Breach:
    rule: str
    minute: int | None  # counted from 0; None where the plan as a whole falls short
    detail: str

    def __str__(self) -> str:
        place = "the plan" if self.minute is None else f"minute {self.minute + 1}:"
        return f"{self.rule}: {place} {self.detail}"


def beyond(limit: int, minutes: Iterable[int], rule: str, what: str) -> Iterator[Breach]:
    """A breach for each of these minutes after the first `limit`."""
    for minute in list(minutes)[max(limit, 0) :]:
        yield Breach(rule, minute, f"more than {limit} {what}")
