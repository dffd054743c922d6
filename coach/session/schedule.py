"""The session's minutes: those done, and those that the present plan asks for."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from coach.spec.plan import Bout, Step, bouts

FROZEN_S = 10  # what is announced as next holds for this long, except for safety
HALF_MINUTE_S = 30


class Schedule:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.elapsed_s = 0
        self.past_hr: list[float | None] = []
        self.edits = 0  # a plan asked for before an edit is out of date
        self._seconds: Counter[Step] = Counter()

    @property
    def minute(self) -> int:
        return self.elapsed_s // 60

    @property
    def into_s(self) -> int:
        return self.elapsed_s % 60

    @property
    def is_over(self) -> bool:
        return self.minute >= len(self.steps)

    @property
    def step(self) -> Step:
        return self.steps[self.minute]

    @property
    def bout(self) -> Bout:
        """What is left of the present bout."""
        return next(bouts(self.steps, self.minute))

    @property
    def short_minutes(self) -> int:
        """The fewest minutes, this one included, that last half a minute from now."""
        return 1 if self.into_s <= HALF_MINUTE_S else 2

    @property
    def frozen_minutes(self) -> int:
        return 2 if self.into_s >= 60 - FROZEN_S else 1

    def tick(self, cued: Step, bpm: float | None) -> None:
        """A minute goes down in history as whatever was cued for most of it."""
        self._seconds[cued] += 1
        self.elapsed_s += 1
        if self.into_s == 0:
            self.steps[self.minute - 1] = self._seconds.most_common(1)[0][0]
            self._seconds.clear()
            self.past_hr.append(bpm)

    def edit(self, minutes: Iterable[int], change: Callable[[Step], Step]) -> bool:
        """Whether anything changed. Minutes past the end are ignored."""
        before = self.edits
        for minute in minutes:
            if (
                minute < len(self.steps)
                and (new := change(self.steps[minute])) != self.steps[minute]
            ):
                self.steps[minute] = new
                self.edits += 1
        return self.edits != before

    def agrees_with(self, steps: Sequence[Step], done: int, promised: int) -> bool:
        """Whether a plan made at minute `done` has what was cued or announced since then.

        A planner changes its `promised` minutes only for safety, so there it may differ.
        """
        safety = range(self.minute, done + promised)
        announced = range(done, min(self.minute + self.frozen_minutes, len(steps)))
        return all(m in safety or steps[m].same_cue(self.steps[m]) for m in announced)

    def coming(self) -> range:
        return range(self.minute, len(self.steps))

    def rest_of_bout(self, at_least: int = 1) -> range:
        return range(self.minute, max(self.bout.end, self.minute + at_least))
