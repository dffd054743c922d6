"""The ways to do each block that is left, each simulated from the highest pulse before it."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

from coach.domain.equipment import is_machine
from coach.domain.plan import Pulse, Step
from coach.planning.kinds.blocks.choices import group_of, is_asked_for, ranked
from coach.planning.kinds.blocks.efforts import BlockEfforts
from coach.planning.kinds.blocks.progress import RemainingBlock, pending
from coach.planning.kinds.blocks.rounds import Pace, Piece, Round, Rounds
from coach.planning.kinds.blocks.settings import BlocksBuilder
from coach.planning.kinds.blocks.turn import machine_turn, takes_turns

EXERCISES_TRIED = 3
EFFORTS_TRIED = 2
FAR_FROM_AIM_BPM = 8
CUT_TO_FIT_S = 180  # a bout this long may be cut short, and not only dropped


# What a second of a round is worth to the objective, as the round was written.
OWED = 200
OPTIONAL = 100
PER_BPM_MISSED = 0.5
MOST_TAKEN_OFF = 40  # so that any round is better than none
KEEPS_EFFORT = 1.5
LATER_COST = 10  # at the very end, so that it is the end which is cut when time is short
LONGER_RECOVERY_COST = 20
LEAST_LEFT = 0.85


def worth(left: RemainingBlock, number: int, round: Round, bonus: float) -> float:
    rate: float = OWED if number < left.owed else OPTIONAL
    rate += bonus - min(PER_BPM_MISSED * round.miss, MOST_TAKEN_OFF)
    whole = rate * (round.work_s + left.part.block.recovery[0])
    return max(whole - LONGER_RECOVERY_COST * round.longer_s, LEAST_LEFT * whole)


class BlockOption(NamedTuple):
    """One way to do a block: an exercise, an effort and a number of rounds."""

    pending: RemainingBlock
    rounds: tuple[Round, ...]
    after: Piece
    seconds: int
    value: float
    worths: tuple[float, ...]  # of each round
    is_asked_for: bool
    exercise: str  # of every round but those of a turn on a machine

    def shortened(self) -> Iterator["BlockOption"]:
        """With fewer and fewer rounds, each whole. Only a long bout that stands alone is cut."""
        (*rounds, last) = self.rounds
        value = self.value
        may_be_cut = self.pending.part.block.is_one_bout and last.work_s >= CUT_TO_FIT_S
        for cut_s in range(60, last.work_s - 59, 60) if may_be_cut else ():
            yield self._replace(
                rounds=(*rounds, last._replace(work_s=last.work_s - cut_s)),
                seconds=self.seconds - cut_s,
                value=value - self.worths[-1] * (1 + cut_s / last.work_s) / 2,
            )
        for count in reversed(range(1, len(self.rounds))):
            value -= self.worths[count]
            seconds = self.seconds - (last.end_s - self.rounds[count - 1].end_s)
            yield self._replace(rounds=self.rounds[:count], seconds=seconds, value=value)


class BlockOptions:
    """Lists the ways to do each block, for the solver to choose from.

    `by_part` has a list for each part that is left, best first. One may be empty.
    """

    def __init__(self, start: BlocksBuilder, *, as_planned: bool = False) -> None:
        self._request = request = start.request
        self._as_planned = as_planned
        self._takes_turns = takes_turns(request)
        self._ranked = functools.cache(functools.partial(ranked, request))
        # The latest exercise of each group, so that it is kept; one that is planned comes first.
        self._in_use = {
            group_of(part): step.activity
            for step, _, _ in (*start.bouts, *reversed(request.coming))
            if step.role == "work" and (part := request.workout.part_of(step))
            if self._is_for_keeps(step.activity)
        }
        self.pending = pending(start)
        self._turn = machine_turn(start, self.pending) if self._takes_turns else None
        self.by_part = list[list[BlockOption]]()
        t_s = start.end_s
        pulse = start.pulse
        for left in self.pending:
            found = sorted(self._of(left, t_s, pulse), key=lambda option: -option.value)
            self.by_part.append(found)
            if found:
                t_s += found[0].seconds
                pulse = max(map(self._exit, found), key=lambda pulse: pulse.high)

    def _of(self, left: RemainingBlock, t_s: int, pulse: Pulse) -> list[BlockOption]:
        request = self._request
        part = left.part
        # A part for which no time seems to be left is still tried, since others may give way.
        needs_s = left.rounds * (part.block.work + part.block.recovery[0])
        t_s = max(min(t_s, request.workout.total_s - needs_s), request.done_s)
        kept = self._kept(left)
        found = list(self._with(left, kept, 0, t_s, pulse)) if kept else []
        if self._is_open_again(left, found):
            kept = None
            found = []
        if any(self._will_do(option) and option.is_asked_for for option in found):
            return found
        wanted = 1 if kept or self._as_planned or request.workout.prefer else EXERCISES_TRIED
        for name, cost in self._ranked(group_of(part)).items():
            # Longer recoveries and fewer rounds come before an exercise that was not asked for.
            if found and not is_asked_for(request, part, name):
                break
            if not self._is_for_keeps(name):
                continue
            others = list(self._with(left, name, cost, t_s, pulse)) if name != kept else []
            found += filter(self._will_do, others) if kept and found else others
            wanted = wanted - any(map(self._will_do, others))
            if not wanted:
                break
        return found

    def _kept(self, left: RemainingBlock) -> str | None:
        planned = left.planned and left.planned.role != "easy" and left.planned.activity
        if not (planned and self._is_for_keeps(planned)):
            planned = self._in_use.get(group_of(left.part))
        return planned if planned in self._request.allowed else None

    def _is_for_keeps(self, name: str) -> bool:
        """Whether a whole block may be done with it."""
        exercise = self._request.workout.catalogue.get(name)
        return not (self._takes_turns and exercise and is_machine(exercise.station))

    def _is_open_again(self, left: RemainingBlock, kept: list[BlockOption]) -> bool:
        """Of several exercises that a block lists, one is kept only while it can meet the aim."""
        has_choice = len(left.part.block.exercise or ()) > 1
        is_settled = self._as_planned or left.just_done is not None
        is_far = all(option.rounds[0].miss > FAR_FROM_AIM_BPM for option in kept)
        return has_choice and not is_settled and bool(kept) and is_far

    def _will_do(self, option: BlockOption) -> bool:
        """Whether it has all its rounds, or all that there is time for."""
        block = option.pending.part.block
        end_s = option.rounds[-1].end_s
        has_time = end_s + block.recovery[0] + block.work <= self._request.workout.total_s
        return len(option.rounds) == option.pending.rounds or not has_time

    def _with(
        self, left: RemainingBlock, name: str, cost: float, t_s: int, pulse: Pulse
    ) -> Iterator[BlockOption]:
        request = self._request
        block = left.part.block
        efforts = BlockEfforts(request, left.part, name)
        if not efforts.steps:
            return
        is_own = is_asked_for(request, left.part, name)
        cost = min(cost, MOST_TAKEN_OFF) if is_own else MOST_TAKEN_OFF
        cost += LATER_COST * t_s / request.workout.total_s
        planned = self._planned(left, name)
        turn = self._on_a_machine(left, t_s)
        ladders = {pace.effort.activity: pace.efforts for pace in turn.values()} | {name: efforts}
        for effort, bonus in self._efforts(left, efforts, planned, t_s + left.first_s).items():
            pace = Pace(efforts, effort, planned)
            rounds = tuple(Rounds(request, left).at(pace, turn, t_s, pulse))
            if rounds:
                worths = tuple(worth(left, n, r, bonus - cost) for n, r in enumerate(rounds))
                last = rounds[-1].work
                after = ladders[last.activity].recovery(last, block.after_s), block.after_s
                seconds = rounds[-1].end_s + block.after_s - t_s
                yield BlockOption(left, rounds, after, seconds, sum(worths), worths, is_own, name)

    def _on_a_machine(self, left: RemainingBlock, t_s: int) -> dict[int, Pace]:
        """By round."""
        turn = self._turn
        numbers = [n for shape, n in turn.rounds if shape == left.part.shape] if turn else []
        if not (turn and numbers):
            return {}
        efforts = BlockEfforts(self._request, left.part, turn.exercise)
        planned = self._planned(left, turn.exercise)
        bonuses = self._efforts(left, efforts, planned, t_s + left.first_s)
        effort = max(
            bonuses, key=lambda step: bonuses[step] - PER_BPM_MISSED * efforts.miss(step, t_s)
        )
        return dict.fromkeys(numbers, Pace(efforts, effort, planned))

    def _planned(self, left: RemainingBlock, name: str) -> Step | None:
        """With a turn, the next rounds may be of another exercise."""
        if not self._takes_turns or (left.planned and left.planned.activity == name):
            return left.planned
        steps = (bout.step for bout in self._request.coming if not bout.step.is_break)
        return next((s for s in steps if (s.activity, s.set) == (name, left.part.shape)), None)

    def _efforts(
        self, left: RemainingBlock, efforts: BlockEfforts, planned: Step | None, t_s: int
    ) -> dict[Step, float]:
        """Each with its bonus."""
        best = efforts.best(t_s)
        if planned and planned.activity == best.activity and self._request.is_within_limit(planned):
            planned = best._replace(met=planned.met)
            if self._as_planned or self._request.held_set == left.part.shape.number:
                return {planned: 0.0}
            return {best: 0.0, planned: KEEPS_EFFORT * (not left.part.block.is_by_power)}
        return dict.fromkeys([s for s in efforts.steps if s.met <= best.met][-EFFORTS_TRIED:], 0.0)

    def _exit(self, option: BlockOption) -> Pulse:
        last = option.rounds[-1]
        (step, seconds) = option.after
        end_s = min(last.end_s + seconds, self._request.workout.total_s)
        if end_s <= last.end_s:
            return last.pulse
        return self._request.forecaster.through(last.pulse, step, last.end_s, end_s)[-1][1]
