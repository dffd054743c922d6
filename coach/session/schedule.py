"""The session's timeline: the past as it was really cued, and the bouts that are to come."""

from collections.abc import Mapping

from coach.spec.plan import Bout, SetShape, Step, Timeline
from coach.spec.timeline import (
    by_minute,
    first_difference,
    joined,
    moved,
    round_starts,
    since,
)

FROZEN_S = 10  # what is announced as next holds for this long, except for safety
LEAD_S = 15  # the notice before work, after a rest whose end was not known
USUAL_REST_S, SLIGHTLY_LONGER_S = 120, 60
LATE_S = 30


class Schedule:
    def __init__(
        self, total_s: int, done: Timeline = (), past_hr: Mapping[int, float] | None = None
    ) -> None:
        self.total_s = total_s
        self.elapsed_s = done[-1].end_s if done else 0
        self.done = list(done)
        self.coming: Timeline = ()  # the first may have begun
        self.past_hr = dict(past_hr or {})
        self.shown_s = 0  # the end of a bout whose length was set by a surprise, and stands
        self._rounds: dict[SetShape, list[int]] = {}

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
    def ahead(self) -> Timeline:
        return since(self.coming, self.elapsed_s)

    @property
    def timeline(self) -> Timeline:
        return joined([*self.done, *self.ahead])

    def follow(self, bouts: Timeline) -> None:
        self.coming = since(bouts, self.elapsed_s)
        self._rounds.clear()

    def tick(self, cued: Step, bpm: float | None) -> bool:
        """A second has been cued. Says whether that ended the bout in hand."""
        start_s = self.elapsed_s
        self.elapsed_s += 1
        if self.done and self.done[-1].step == cued:
            start_s = self.done.pop().start_s
        else:
            self._rounds.clear()
        self.done.append(Bout(cued, start_s, self.elapsed_s))
        if ended := not self.left_s:
            self.coming = self.coming[1:]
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
            if not bout.step.same_cue(cue):
                return bout.end_s
        return 0

    def rounds(self, shape: SetShape) -> list[int]:
        """When each of a set's rounds begins, counting those in which light work stood in."""
        if shape not in self._rounds:
            work = Step("", "", 0, None, "work", shape)
            active = (b for b in self.timeline if b.step.set == shape and not b.step.is_rest)
            self._rounds[shape] = round_starts(tuple(b._replace(step=work) for b in active), shape)
        return self._rounds[shape]

    def last_minute_met(self) -> float:
        """The work that the pulse now answers: the lighter of the latest, and most of a minute."""
        most = by_minute(moved(since(tuple(self.done), self.elapsed_s - 60), 0))[0]
        return min(most.met, self.done[-1].step.met)

    @property
    def rest_end_s(self) -> int:
        return next((b.start_s for b in self.coming if not b.step.is_rest), self.total_s)

    @property
    def is_a_long_rest(self) -> bool:
        step = self.in_hand.step
        if not step.is_rest:
            return False
        usual_s = step.set.recovery_s if step.set else USUAL_REST_S
        return self.rest_end_s - self.began_s(step) > usual_s + SLIGHTLY_LONGER_S

    @property
    def is_waiting(self) -> bool:
        """Whether it is resting until work is safe or free, which no forecast can put a time to."""
        return self.is_a_long_rest and self.rest_end_s > max(self.shown_s, self.elapsed_s + LEAD_S)

    def promised_s(self, least_s: int) -> int:
        """Up to where a re-solve must keep to the plan: whole minutes before some bout's end."""
        if self.is_waiting:
            return self.elapsed_s + LEAD_S
        target_s = max(self.elapsed_s + least_s, self.shown_s)
        for index, (step, start_s, end_s) in enumerate(self.coming):
            if index and step.role == "easy" and start_s > self.elapsed_s + FROZEN_S:
                return start_s  # it only stands in for something better
            if end_s >= target_s:
                whole = step.is_rest and not index
                return end_s if whole else end_s - (end_s - target_s) // 60 * 60
        return self.total_s

    def agrees_with(self, bouts: Timeline, asked_s: int, promised_s: int) -> bool:
        """Whether a plan that was asked for earlier has what was cued or announced since.

        A planner changes what was promised only for safety, so there a prompt one may differ.
        """
        from_s = promised_s if self.elapsed_s - asked_s < LATE_S else asked_s
        differing = first_difference(self.timeline, bouts, from_s)
        return differing is None or differing[0].start_s > self.elapsed_s + FROZEN_S
