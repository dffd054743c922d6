"""The efforts of one exercise in one block, and how far each is from what the block asks."""

import math

from coach.domain.catalogue import LEAST_MET
from coach.domain.measured import RUNS_FROM_KMH
from coach.domain.plan import Step
from coach.planning.kinds.blocks.aims import band_of, load_of, met_of, recovery_load_of
from coach.planning.kinds.blocks.settings import BlocksRequest, Part
from coach.planning.kinds.common.aim import aim_in, most_rise
from coach.planning.kinds.common.recovery import STANDING_S, recovery_after
from coach.planning.kinds.common.workout import forecaster_in

TOO_FAR_OVER_BPM = 3
LIVELY_SHARE = 0.6  # of the work at most, where a recovery would leave the band
OVER_COSTS = 2  # times as much as being under
BPM_PER_SHARE_OF_POWER = 80


class BlockEfforts:
    """Finds the effort at which one exercise comes nearest to a block's band or power."""

    def __init__(self, request: BlocksRequest, part: Part, name: str) -> None:
        self._request = request
        self._part = part
        self._forecaster = forecaster_in(request)
        block = part.block
        athlete = request.athlete
        exercise = request.workout.catalogue[name]
        self._band = band_of(block, athlete, request.ceiling, request.notches)
        self._aim_bpm = aim_in(request, self._band, part.shape) if self._band else request.ceiling
        steps = request.menu.steps(name, part.role, part.shape)
        self._wanted_met = math.inf
        load = load_of(block, athlete)
        if load:
            met = self._wanted_met = met_of(load, exercise, athlete, request.notches)
            if exercise.takes_any_watts or (exercise.dial and steps[0].met < met < steps[-1].met):
                steps = [*(step for step in steps if step.met < met), steps[0]._replace(met=met)]
        most_met = request.limit.for_bout(block.work)
        if load and load.value:
            most_met = request.limit.for_step(steps[0])
        self.steps = [step for step in steps if step.met <= most_met]  # lightest first
        self._recoveries: dict[tuple[float, int], Step] = {}

    def best(self, t_s: int) -> Step:
        """The nearest to the aim, for a round that ends at about this second."""
        best = self.steps[0]
        for step in self.steps[1:]:
            if self.miss(step, t_s) > self.miss(best, t_s) or self.is_too_much(step, t_s):
                break
            best = step
        return best

    def miss(self, step: Step, t_s: int) -> float:
        """In beats a minute, or their like."""
        if self._band is None:
            over = BPM_PER_SHARE_OF_POWER * (step.met / self._wanted_met - 1)
        else:
            over = self._over_bpm(step, t_s)
        return max(-over, OVER_COSTS * over)

    def is_too_much(self, step: Step, t_s: int) -> bool:
        if self._band is None:
            return False
        is_a_sprint = self._forecaster.rise(step).bpm > most_rise(self._request, self._aim_bpm, t_s)
        return is_a_sprint or self._over_bpm(step, t_s) > TOO_FAR_OVER_BPM

    def recovery(self, work: Step, seconds: int) -> Step:
        key = (work.met, seconds)
        if key not in self._recoveries:
            self._recoveries[key] = self._recovery(work, seconds)
        return self._recoveries[key]

    def _recovery(self, work: Step, seconds: int) -> Step:
        request = self._request
        block = self._part.block
        load = recovery_load_of(block, request.athlete)
        is_a_stop = load and not load.value and seconds > STANDING_S
        step = Step.rest(work.set) if is_a_stop else recovery_after(request, work, seconds)
        if self._band and load is None and not step.is_rest:
            width = self._band[1] - self._band[0]
            if self._rhythm(work, step)[1] > width:
                step = recovery_after(request, work, seconds, share=LIVELY_SHARE)
        if load is None or not load.value:
            return step
        is_walked = load.dial == "km_h" and load.value < RUNS_FROM_KMH and not step.is_rest
        way = step if is_walked else work
        exercise = request.workout.catalogue[way.activity]
        if exercise.dial == load.dial:  # it is cut by as much as the work is
            met = met_of(load, exercise, request.athlete, request.notches)
            met = round(met * min(work.met / self._wanted_met, 1) if block.is_by_power else met, 2)
            met = max(met, LEAST_MET if exercise.takes_any_watts else exercise.mets[0])
            if met < work.met:
                step = way._replace(met=met, role="recovery")
        return step

    def _over_bpm(self, step: Step, t_s: int) -> float:
        peak, _ = self._rhythm(step, self.recovery(step, self._part.block.recovery[0]))
        return peak - self._forecaster.rise_to(self._aim_bpm, t_s)

    def _rhythm(self, work: Step, recovery: Step) -> tuple[float, float]:
        """The rise at which such rounds come to end, and how far the pulse falls between."""
        forecaster = self._forecaster
        block = self._part.block
        hard = forecaster.rise(work).bpm
        easy = forecaster.rise(recovery).bpm
        left = math.exp(-block.work / forecaster.time_s(self._aim_bpm, is_rising=True))
        kept = math.exp(-block.recovery[0] / forecaster.time_s(self._aim_bpm, is_rising=False))
        peak = (hard * (1 - left) + left * easy * (1 - kept)) / (1 - left * kept)
        return peak, (peak - easy) * (1 - kept)
