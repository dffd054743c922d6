"""Laying out given minutes per activity by depth-first search. Any order found is as good as any
other, so the counts' bound is then the proven optimum."""

from collections.abc import Iterator, Mapping, Sequence

from coach.domain.catalogue import REST_ID
from coach.planning.kinds.paper.problem import Problem

MAX_NODES = 8000


def find_order(
    problem: Problem, counts: Mapping[str, int], first: str, liked: Sequence[str]
) -> list[str] | None:
    """`first` is used only where the first minute is free; `liked` is the order to stay near."""
    search = _Search(problem, counts, first, liked)
    return search.order if search.extend(problem.start, problem.run_of(REST_ID)) else None


class _Search:
    def __init__(
        self, problem: Problem, counts: Mapping[str, int], first: str, liked: Sequence[str]
    ) -> None:
        self.order: list[str] = []
        self._problem = problem
        self._first = first if problem.first_minute_is_free else None
        self._liked = liked
        self._left = {a: n for a, n in counts.items() if n or a == REST_ID}
        self._owed = {a for a in self._left if a != REST_ID and a not in problem.has_block}
        self._windows = (problem.kickstart(), problem.cooldown())
        self._dead_ends: set[object] = set()

    def extend(self, rate: int, rest_run: int) -> bool:
        p = self._problem
        minute = len(self.order)
        if minute == p.length:
            return not self._owed
        rests = tuple(
            self.order[w.minutes.start :].count(REST_ID) if minute in w.minutes else 0
            for w in self._windows
        )
        key = (*self._left.values(), *(a in self._owed for a in self._left), rest_run, rests)
        if (
            key in self._dead_ends
            or len(self._dead_ends) > MAX_NODES
            or self._too_much_rest(rest_run)
            or (minute and any(self._left[a] < p.rules.block_minutes for a in self._owed))
        ):
            return False
        may_rest = rest_run + 1 < p.rules.max_rest_streak and all(
            minute not in w.minutes or n < w.most_rest
            for w, n in zip(self._windows, rests, strict=True)
        )
        for activity, length, pays in sorted(
            self._moves(may_rest), key=lambda m: self._rank(m, rate)
        ):
            after = self._rate_after(rate, activity, length)
            if after is None:
                continue
            self.order += [activity] * length
            self._left[activity] -= length
            if pays:
                self._owed.remove(activity)
            if self.extend(after, rest_run + 1 if activity == REST_ID else 0):
                return True
            if pays:
                self._owed.add(activity)
            self._left[activity] += length
            del self.order[minute:]
        self._dead_ends.add(key)
        return False

    def _moves(self, may_rest: bool) -> Iterator[tuple[str, int, bool]]:
        """An activity, for how many minutes, and whether that is its unbroken block."""
        size = self._problem.rules.block_minutes
        for activity, left in self._left.items():
            if not left or (activity == REST_ID and not may_rest):
                continue
            if not self.order and self._first not in (None, activity):
                continue
            if activity in self._owed:
                length = size - (0 if self.order else self._problem.run_of(activity))
                if left >= length:
                    yield activity, length, True
                if left <= size:
                    continue
            yield activity, 1, False

    def _rank(self, move: tuple[str, int, bool], rate: int) -> tuple[bool, bool, bool, float]:
        """Blocks need room, so they go early. Otherwise use up everything at an even pace."""
        (activity, length, pays) = move
        problem = self._problem
        minute = len(self.order)
        left = problem.length - len(self.order)
        liked = list(self._liked[minute : minute + length]) == [activity] * length
        # A bout whose length is on the screen is made longer only if nothing else will do.
        lengthens = not minute and problem.is_counting_down and activity == problem.last_activity
        if activity == REST_ID:
            behind = self._left[REST_ID] / left > 0.4 or self._owed
            return lengthens, not liked, True, -1.0 if behind else 0.0
        return lengthens, not liked, not pays, -self._left[activity] / left

    def _rate_after(self, rate: int, activity: str, length: int) -> int | None:
        p = self._problem
        for minute in range(len(self.order), len(self.order) + length):
            if minute or not p.first_minute_is_free:
                rate += p.change[activity]
            if not (p.floors[minute] <= rate <= p.ceiling and p.open[activity][minute]):
                return None
        return rate

    def _too_much_rest(self, rest_run: int) -> bool:
        p = self._problem
        minute = len(self.order)
        rests = self._left[REST_ID]
        longest = p.rules.max_rest_streak - 1
        cooldown = self._windows[1]
        work = p.length - minute - rests
        if minute <= cooldown.minutes.start and work < len(cooldown.minutes) - cooldown.most_rest:
            return True
        glued = (p.rules.block_minutes - 1) * len(self._owed) if minute else 0
        return rests > longest * (work - glued) + max(0, longest - rest_run)
