"""The ways to do each block that is left, each simulated from the highest pulse before it."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

from coach.kinds.blocks.choices import group_of, is_asked_for, ranked
from coach.kinds.blocks.efforts import Efforts
from coach.kinds.blocks.progress import Pending, pending
from coach.kinds.blocks.rounds import Piece, Round, Rounds
from coach.kinds.blocks.settings import BlocksWalk
from coach.spec.plan import Pulse, Step

# Worth, for each second of a round as written.
OWED, OPTIONAL, KEEPS_EFFORT, PER_BPM_MISSED, MOST_MISSED = 200, 100, 1.5, 0.5, 40
LONGER_RECOVERY_COST = 20  # for each second of it
LATER_COST = 10  # at the very end, so that it is the end which is cut when time is short
EXERCISES_TRIED, EFFORTS_TRIED = 3, 2
CUT_TO_FIT_S = 360  # a bout this long may be cut short, and not only dropped


class Option(NamedTuple):
    pending: Pending
    rounds: tuple[Round, ...]
    after: Piece
    value: int
    is_asked_for: bool

    @property
    def exercise(self) -> str:
        return self.rounds[0].work.activity

    @property
    def pieces(self) -> list[Piece]:
        work = [piece for r in self.rounds for piece in (*r.before, (r.work, r.work_s))]
        return [*work, self.after]

    @property
    def seconds(self) -> int:
        return sum(seconds for _, seconds in self.pieces)

    @property
    def is_whole(self) -> bool:
        return len(self.rounds) == self.pending.rounds


class Options:
    """`by_part` has a list for each part that is left, best first. One may be empty."""

    def __init__(self, start: BlocksWalk, *, as_planned: bool = False) -> None:
        self._request = request = start.request
        self._as_planned = as_planned
        self._ranked = functools.cache(functools.partial(ranked, request))
        parts = request.workout.parts
        # The latest exercise of each group, so that it is kept; one that is planned comes first.
        self._in_use = {
            group_of(parts[step.set.number - 1]): step.activity
            for step, _, _ in (*start.bouts, *reversed(request.coming))
            if step.set and step.role == "work" and step.set.number <= len(parts)
        }
        self.pending, self.by_part = pending(start), list[list[Option]]()
        t_s, pulse = start.end_s, start.pulse
        for left in self.pending:
            found = sorted(self._of(left, t_s, pulse), key=lambda option: -option.value)
            self.by_part.append(found)
            if found:
                t_s, pulse = (
                    t_s + found[0].seconds,
                    max(map(self._exit, found), key=lambda p: p.high),
                )

    def with_fewer_rounds(self, option: Option) -> Iterator[Option]:
        rounds, last = option.rounds, option.rounds[-1]
        shorter = [rounds[:count] for count in range(1, len(rounds))]
        if last.work_s >= CUT_TO_FIT_S:
            lengths_s = range(120, last.work_s, 60)
            shorter += [(*rounds[:-1], last._replace(work_s=seconds)) for seconds in lengths_s]
        lost = (
            self._worth(option.pending, rounds) - self._worth(option.pending, r) for r in shorter
        )
        for fewer, less in zip(shorter, lost, strict=True):
            share = 1 - less / self._worth(option.pending, rounds)
            yield option._replace(rounds=fewer, value=round(option.value * share))

    def _of(self, left: Pending, t_s: int, pulse: Pulse) -> Iterator[Option]:
        request, part = self._request, left.part
        # A part for which no time seems to be left is still tried, since others may give way.
        needs_s = left.rounds * (part.block.work + part.block.recovery[0])
        t_s = max(min(t_s, request.workout.total_s - needs_s), request.done_s)
        kept = left.planned.activity if left.planned and left.planned.role != "easy" else None
        kept = kept or self._in_use.get(group_of(part))
        if kept in request.allowed:
            found = list(self._with(left, kept, 0, t_s, pulse))
            yield from found
            if any(option.is_whole and option.is_asked_for for option in found):
                return
        whole, preferred = 0, request.workout.prefer or ()
        for name, cost in self._ranked(group_of(part)).items():
            if whole and not is_asked_for(request, part, name):
                return
            found = list(self._with(left, name, cost, t_s, pulse)) if name != kept else []
            yield from found
            whole += any(option.is_whole for option in found)
            if whole >= (1 if kept or self._as_planned or name in preferred else EXERCISES_TRIED):
                return

    def _with(
        self, left: Pending, name: str, cost: float, t_s: int, pulse: Pulse
    ) -> Iterator[Option]:
        request, block = self._request, left.part.block
        if not (efforts := Efforts(request, left.part, name)).steps:
            return
        is_own = is_asked_for(request, left.part, name)
        cost = cost or (0 if is_own else MOST_MISSED)
        for effort, bonus in self._efforts(left, efforts, t_s + left.first_s).items():
            if rounds := tuple(Rounds(request, left, efforts).at(effort, t_s, pulse)):
                rate = bonus - min(cost, MOST_MISSED) - LATER_COST * t_s / request.workout.total_s
                value = self._worth(left, rounds) + rate * sum(
                    self._written_s(left, r) for r in rounds
                )
                after = efforts.recovery(rounds[-1].work, block.after_s), block.after_s
                yield Option(left, rounds, after, round(value), is_own)

    def _efforts(self, left: Pending, efforts: Efforts, t_s: int) -> dict[Step, float]:
        """Each with its bonus."""
        best, planned = efforts.best(t_s), left.planned
        found = dict.fromkeys([s for s in efforts.steps if s.met <= best.met][-EFFORTS_TRIED:], 0.0)
        if planned and planned.activity == best.activity and self._request.is_within_limit(planned):
            planned = best._replace(met=planned.met)
            if self._as_planned or self._request.held_set == left.part.shape.number:
                return {planned: 0.0}
            return {best: 0.0, planned: KEEPS_EFFORT * (not left.part.block.is_by_power)}
        return found

    def _written_s(self, left: Pending, round: Round) -> int:
        return round.work_s + left.part.block.recovery[0]

    def _worth(self, left: Pending, rounds: tuple[Round, ...]) -> float:
        worth = 0.0
        for number, round in enumerate(rounds):
            rate = (OWED if number < left.owed else OPTIONAL) - min(
                PER_BPM_MISSED * round.miss, MOST_MISSED
            )
            own = rate * self._written_s(left, round)
            worth += max(own - LONGER_RECOVERY_COST * round.longer_s, own * 0.85)
        return worth

    def _exit(self, option: Option) -> Pulse:
        last, (step, seconds) = option.rounds[-1], option.after
        end_s = min(last.end_s + seconds, self._request.workout.total_s)
        if end_s <= last.end_s:
            return last.pulse
        return self._request.outlook.through(last.pulse, step, last.end_s, end_s)[-1][1]
