"""A block's rounds at one effort. Where the heart disagrees: lighter, then later, then fewer."""

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from coach.domain.plan import Pulse, Step
from coach.planning.kinds.blocks.efforts import BlockEfforts
from coach.planning.kinds.blocks.progress import RemainingBlock
from coach.planning.kinds.blocks.settings import BlocksRequest
from coach.planning.kinds.common.recovery import recovery_after

LONGER_BY_S = (5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 300)
SLACK_BPM = 1.0  # for work that is harder than was planned, so that a plan does not flicker

Piece = tuple[Step, int]


class Round(NamedTuple):
    """One bout of a block, with the recovery before it and the pulse after it."""

    before: tuple[Piece, ...]  # the recovery that leads to it
    work: Step
    work_s: int
    longer_s: int  # than written, of that recovery
    miss: float
    end_s: int
    pulse: Pulse


class Pace(NamedTuple):
    """An exercise at one effort, from which a round may go lighter."""

    efforts: BlockEfforts
    effort: Step
    planned: Step | None  # the effort that it had in the last plan

    @property
    def steps(self) -> list[Step]:
        lighter = (step for step in reversed(self.efforts.steps) if step.met < self.effort.met)
        return [self.effort, *lighter]


class Rounds:
    """Simulates a block's rounds one after another, keeping each under the ceiling."""

    def __init__(self, request: BlocksRequest, pending: RemainingBlock) -> None:
        self._request = request
        self._pending = pending

    def at(
        self, usual: Pace, on_a_machine: Mapping[int, Pace], t_s: int, pulse: Pulse
    ) -> Iterator[Round]:
        """Until they are all done, or the next is safe at no effort and after no rest."""
        pending = self._pending
        last = self._pending.just_done
        for number in range(pending.rounds):
            work_s = pending.part.block.work if number else pending.first_s
            if not number:  # some of a bout that is longer than all the time left is still given
                work_s = max(min(work_s, self._request.workout.total_s - t_s), min(work_s, 60))
            paces = filter(None, (on_a_machine.get(number), usual))
            ways = [self._ways(last, pace, work_s, t_s, pulse) for pace in paces]
            found = next(itertools.chain(*ways), None)
            if found is None:
                return
            yield found
            last = found.work
            t_s = found.end_s
            pulse = found.pulse

    def _ways(
        self, last: Step | None, pace: Pace, work_s: int, t_s: int, pulse: Pulse
    ) -> Iterator[Round]:
        request = self._request
        efforts = pace.efforts
        steps = pace.steps
        stays = last is not None and last.activity == pace.effort.activity
        for before, longer_s in self._recoveries(last, efforts, stays=stays):
            start_s = t_s
            entry = pulse
            end_s = t_s + sum(s for _, s in before) + work_s
            if end_s > request.workout.total_s:
                return
            if not request.is_available(steps[0], t_s if stays else end_s - work_s, end_s):
                return
            for step, seconds in before:
                entry = request.forecaster.through(entry, step, start_s, start_s + seconds)[-1][1]
                start_s += seconds
            for step in steps:
                if step != steps[-1] and efforts.is_too_much(step, end_s):
                    continue
                after = self._safely(step, pace.planned, entry, start_s, end_s)
                if after:
                    yield Round(
                        before, step, work_s, longer_s, efforts.miss(step, end_s), end_s, after
                    )

    def _recoveries(
        self, last: Step | None, efforts: BlockEfforts, *, stays: bool
    ) -> Iterator[tuple[tuple[Piece, ...], int]]:
        part = self._pending.part
        if last is None:
            yield (), 0
            rest = Step.rest()
            written_s = 0
        else:
            rest = Step.rest(part.shape)
            written_s = part.block.recovery[0]
            if stays:
                step = efforts.recovery(last, written_s)
            else:
                step = recovery_after(self._request, last, written_s, moving_on=True)
            yield ((step, written_s),), 0
            yield ((rest, written_s),), 0
        for longer_s in LONGER_BY_S if part.role == "work" else ():
            yield ((rest, written_s + longer_s),), longer_s

    def _safely(
        self, step: Step, planned: Step | None, entry: Pulse, start_s: int, end_s: int
    ) -> Pulse | None:
        request = self._request
        slack = SLACK_BPM * (planned is None or step.met > planned.met)
        pulses = request.forecaster.through(entry, step, start_s, end_s)
        return None if request.passes_ceiling_at(step, pulses, slack) else pulses[-1][1]
