"""The same rules and planner with the body fully known: no noise, no doubt and no margin."""

import copy
import itertools
from dataclasses import replace

from bench.people import Outcome, Person, coached
from coach.domain.plan import Pulse
from coach.heart.forecast import HeartForecast
from coach.planning.inputs import PlanningInputs
from coach.planning.kinds.sets.in_hand import SLACK_BPM
from coach.planning.request import Request
from coach.planning.workout import Workout
from coach.safety.effort_limit import EffortLimit
from coach.safety.monitor import SafetyMonitor
from coach.session.engine import Engine
from sim.athletes import VirtualAthlete

SECOND_LAG_S = 7


class _Unwatched(SafetyMonitor):
    """Nobody is stopped, eased or limited, even if they do touch the ceiling."""

    def hear(self, reading, into_s=0.0) -> bool:
        return self.judge.judge(self.clock_s + into_s, reading).believed

    def second(self, met) -> None:
        self.clock_s += 1

    def limit(self, harder: int) -> EffortLimit:
        return EffortLimit()


class _Known(dict):
    def __init__(self, level_of) -> None:
        self._level_of = level_of

    def __missing__(self, key) -> Pulse:
        level = self._level_of(*key)
        self[key] = Pulse(level, level)
        return self[key]


class _PickingCheap(HeartForecast):
    """Goes by listed METs, and so takes the exercises that cost this body least."""

    def cost_share(self, exercise: str) -> float:
        return 1.0


class _Oracle(Engine):
    def __init__(self, inputs: PlanningInputs, athlete: VirtualAthlete, picks_cheap: bool) -> None:
        super().__init__(inputs)
        self._athlete = athlete
        self._forecaster = _PickingCheap if picks_cheap else HeartForecast
        self._monitor = _Unwatched(inputs.athlete, inputs.guard_bpm, inputs.limiter(), 0)

    def take_ticket(self):
        ticket = super().take_ticket()
        return replace(ticket, request=self._knowing(ticket.request))

    def _knowing(self, request: Request[Workout]) -> Request[Workout]:
        body = self._athlete.body
        strains = self._strains(request)
        typical = strains[min(request.done_s // 60 + 5, len(strains) - 1)]
        base = body.steady_bpm("rest", 1, typical)
        bpm = self.bpm or base
        forecaster = self._forecaster(
            start=Pulse(bpm, bpm),
            offsets=[base + strain - typical for strain in strains],
            rise_s=(body.rise_s + SECOND_LAG_S,) * 2,
            fall_s=(body.fall_s + SECOND_LAG_S,) * 2,
            levels=_Known(lambda name, met: body.steady_bpm(name or "rest", met, typical) - base),
        )
        # It needs none of the slack that keeps a learning coach from changing its mind.
        return replace(request, forecaster=forecaster, ceiling=request.ceiling + SLACK_BPM - 1)

    def _strains(self, request: Request[Workout]) -> list[float]:
        """The body's own drift by minute, found by taking a copy of it through the last plan."""
        twin = copy.deepcopy(self._athlete)
        strains = [twin.strain_bpm] * (request.done_s // 60 + 1)
        for step, start_s, end_s in request.coming:
            for t_s in range(start_s + 1, end_s + 1):
                twin.step(step.activity, step.met)
                strains += [twin.strain_bpm] * (t_s % 60 == 0)
        strains += strains[-1:] * (request.workout.minutes + 2 - len(strains))
        return list(itertools.accumulate(strains[1:], max))


def with_the_body_known(who: Person, workout: Workout, *, picks_cheap: bool = False) -> Outcome:
    athlete = VirtualAthlete(replace(who.body, noise_bpm=0, reaction_s=0))
    return coached(
        _Oracle(PlanningInputs(who.athlete, workout, day=who.body.seed), athlete, picks_cheap),
        athlete,
    )
