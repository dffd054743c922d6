"""A broken rule, named as the workout's setting is."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from coach.domain.plan import Bout


@dataclass(frozen=True)
class Breach:
    """One place where a plan breaks one rule."""

    rule: str
    at_s: int | None  # None where the plan as a whole falls short
    detail: str

    def __str__(self) -> str:
        place = "the plan" if self.at_s is None else f"minute {self.at_s // 60 + 1}:"
        return f"{self.rule}: {place} {self.detail}"


def beyond(limit: int, seconds: Iterable[int], rule: str, what: str) -> Iterator[Breach]:
    """A breach at each of these seconds after the first `limit` of them."""
    for at_s in list(seconds)[max(limit, 0) :]:
        yield Breach(rule, at_s, f"more than {limit} {what}")


def overrun(limit_s: int, bouts: Iterable[Bout], rule: str, detail: str) -> Iterator[Breach]:
    """A breach in each of these bouts by whose end they have lasted too long in all."""
    for _, start_s, end_s in bouts:
        if end_s - start_s > limit_s:
            yield Breach(rule, start_s + max(limit_s, 0), detail)
        limit_s -= end_s - start_s
