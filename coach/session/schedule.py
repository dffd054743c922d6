"""The session's timeline: the past as it was really cued, and the bouts that are to come."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence

from coach.domain.plan import Bout, SetShape, Step, Timeline
from coach.domain.timeline import (
    first_difference,
    joined,
    set_worked_in,
    since,
)
from coach.planning.workout import Workout

FROZEN_S = 10  # what is announced as next holds for this long, except for safety
LEAD_S = 15  # the notice before work, after a rest whose end was not known
USUAL_REST_S = 120
SLIGHTLY_LONGER_S = 60
LATE_S = 30


def is_long_rest(step: Step, seconds: int) -> bool:
    usual_s = step.set.recovery_s if step.set else USUAL_REST_S
    return step.is_rest and seconds > usual_s + SLIGHTLY_LONGER_S


def _rounds(bouts: Timeline) -> Counter[SetShape | None]:
    return Counter(shape for shape, _ in itertools.groupby(bouts, set_worked_in))


class Schedule:
    """Counts a session's seconds, and knows which bout is in hand."""

    def __init__(
        self,
        workout: Workout,
        done: Timeline = (),
        past_hr: Mapping[int, float] | None = None,
        unseen_rounds: Sequence[SetShape] = (),
    ) -> None:
        self.total_s = workout.total_s
        self.keeps_time = workout.keeps_time
        self.elapsed_s = done[-1].end_s if done else 0
        self.done = list(done)
        self.coming: Timeline = ()  # the first may have begun
        self.past_hr = dict(past_hr or {})
        self.shown_s = 0  # the end of a bout whose length was set by a surprise, and stands
        self._rounds_begun = _rounds(done) + Counter(unseen_rounds)
        self._working_in = set_worked_in(done[-1]) if done else None

    @property
    def is_over(self) -> bool:
        return self.elapsed_s >= self.total_s

    @property
    def in_hand(self) -> Bout:
        return self.coming[0]

    @property
    def left_s(self) -> int:
        return self.coming[0].end_s - self.elapsed_s

    @property
    def bout_left_s(self) -> int:
        """Through any change of effort."""
        step = self.in_hand.step
        others = (bout.start_s for bout in self.coming if not bout.step.same_bout(step))
        return next(others, self.total_s) - self.elapsed_s

    @property
    def work_left_s(self) -> int:
        """Until the next break."""
        breaks = (bout.start_s for bout in self.coming if bout.step.is_break)
        return next(breaks, self.total_s) - self.elapsed_s

    @property
    def ahead(self) -> Timeline:
        return since(self.coming, self.elapsed_s)

    @property
    def timeline(self) -> Timeline:
        return joined([*self.done, *self.ahead])

    def follow(self, bouts: Timeline) -> None:
        self.coming = since(bouts, self.elapsed_s)
        shape = set_worked_in(self.in_hand) if self.coming else None
        if shape and shape != self._working_in:
            self._rounds_begun[shape] += 1
        self._working_in = shape

    def tick(self, cued: Step, bpm: float | None) -> bool:
        """A second has been cued. Says whether that ended the bout in hand."""
        start_s = self.elapsed_s
        self.elapsed_s += 1
        if self.done and self.done[-1].step == cued:
            start_s = self.done.pop().start_s
        self.done.append(Bout(cued, start_s, self.elapsed_s))
        ended = not self.left_s
        if ended:
            self.follow(self.coming)
        if bpm is not None and (ended or not self.elapsed_s % 60):
            self.past_hr[self.elapsed_s] = bpm
        return ended

    def measure(self, bpm: float) -> None:
        """A reading in the very second at which a pulse is kept is better than the one before."""
        now_s = self.elapsed_s
        if now_s and (not now_s % 60 or self.in_hand.start_s == now_s):
            self.past_hr[now_s] = bpm

    def began_s(self, cue: Step) -> int:
        for bout in reversed(self.done):
            if not bout.step.same_bout(cue):
                return bout.end_s
        return 0

    def round_in(self, shape: SetShape) -> tuple[int, int]:
        """How many of a set's rounds have begun, skipped ones included, and how many it has."""
        begun = self._rounds_begun[shape]
        later = _rounds(self.coming)[shape]
        return begun, begun + later - (set_worked_in(self.in_hand) == shape)

    @property
    def unseen_rounds(self) -> tuple[SetShape, ...]:
        """Those begun that the timeline does not show: skipped, rested through or run together."""
        seen = _rounds((*self.done, *self.coming[:1]))
        return tuple(filter(None, (self._rounds_begun - seen).elements()))

    @property
    def last_set(self) -> int:
        return max((shape.number for shape in self._rounds_begun if shape), default=0)

    @property
    def last_round(self) -> int:
        last = self.last_set
        return sum(n for shape, n in self._rounds_begun.items() if shape and shape.number == last)

    @property
    def rest_end_s(self) -> int:
        return next((b.start_s for b in self.coming if not b.step.is_rest), self.total_s)

    @property
    def is_a_long_rest(self) -> bool:
        step = self.in_hand.step
        may_be = step.is_rest and not self.keeps_time
        return may_be and is_long_rest(step, self.rest_end_s - self.began_s(step))

    @property
    def is_waiting(self) -> bool:
        """Whether it is resting until work is safe or free, which no forecast can put a time to."""
        return self.is_a_long_rest and self.rest_end_s > max(self.shown_s, self.elapsed_s + LEAD_S)

    def promised_s(self, least_s: int) -> int:
        """Up to where a re-solve must keep to the plan: the bouts that begin within `least_s`."""
        if self.is_waiting:
            return self.elapsed_s + LEAD_S
        target_s = max(self.elapsed_s + least_s, self.shown_s)
        if self.keeps_time:
            return target_s
        for before, (step, start_s, end_s) in itertools.pairwise(self.coming):
            only_stands_in = step.role == "easy" and start_s > self.elapsed_s + FROZEN_S
            if (start_s >= target_s and not step.same_bout(before.step)) or only_stands_in:
                return start_s
            if is_long_rest(step, end_s - start_s):
                return start_s + LEAD_S
        return self.total_s

    def _raises_what_is_next(self, bouts: Timeline) -> bool:
        pairs = itertools.pairwise(self.coming)
        soon = itertools.takewhile(lambda p: p[1].start_s <= self.elapsed_s + FROZEN_S, pairs)
        return any(
            not told.step.same_bout(before.step)
            and any(b.step.met > told.step.met for b in since(bouts, told.start_s)[:1])
            for before, told in soon
        )

    def agrees_with(self, bouts: Timeline, asked_s: int, promised_s: int) -> bool:
        """Whether a plan that was asked for earlier has what was cued or announced since.

        A planner changes what was promised only for safety, so there a prompt one may differ.
        """
        if self._raises_what_is_next(bouts):
            return False
        from_s = promised_s if self.elapsed_s - asked_s < LATE_S else asked_s
        differing = first_difference(self.timeline, bouts, from_s)
        return differing is None or differing[0].start_s > self.elapsed_s + FROZEN_S
