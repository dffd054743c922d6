"""The same rules and planner with the body fully known: no noise, no doubt and no margin."""

import copy
import itertools
from dataclasses import replace

from bench.people import Outcome, Person, coached
from coach.heart.outlook import Outlook
from coach.planning.brief import Brief
from coach.planning.request import Request
from coach.planning.sets.walk import SLACK_BPM
from coach.safety.effort import Limit
from coach.session.engine import Engine
from coach.spec.plan import Pulse, Step
from coach.spec.workout import Workout
from sim.athletes import VirtualAthlete

SECOND_LAG_S = 7


class _Oracle(Engine):
    def __init__(self, brief: Brief, athlete: VirtualAthlete) -> None:
        self._athlete = athlete
        super().__init__(brief)

    @property
    def limit(self) -> Limit:
        return Limit()

    def shown(self, step: Step) -> Step:
        return step

    def react(self) -> None:
        """It is never stopped or eased, even if it does touch the ceiling."""

    def request(self) -> Request[Workout]:
        request, body = super().request(), self._athlete.body
        assert request.outlook is not None
        strains = self._strains(request)
        typical = strains[min(request.done + 5, len(strains) - 1)]
        base = body.steady_bpm("rest", 1, typical)
        levels = {key: body.steady_bpm(*key, typical) - base for key in request.outlook.levels}
        bpm = self.bpm or base
        outlook = Outlook(
            start=Pulse(bpm, bpm),
            offsets=[base + strain - typical for strain in strains],
            rise_s=(body.rise_s + SECOND_LAG_S,) * 2,
            fall_s=(body.fall_s + SECOND_LAG_S,) * 2,
            levels={key: Pulse(level, level) for key, level in levels.items()},
        )
        # It needs none of the slack that keeps a learning coach from changing its mind.
        return replace(request, outlook=outlook, ceiling=request.ceiling + SLACK_BPM - 1)

    def _strains(self, request: Request[Workout]) -> list[float]:
        """The body's own drift by minute, found by taking a copy of it through the last plan."""
        twin = copy.deepcopy(self._athlete)
        strains = [twin.strain_bpm] * (request.done + 1)
        for step in request.steps[request.done :]:
            for _ in range(60):
                twin.step(step.activity, step.met)
            strains.append(twin.strain_bpm)
        strains += strains[-1:] * (request.workout.minutes + 2 - len(strains))
        return list(itertools.accumulate(strains[1:], max))


def with_the_body_known(who: Person, workout: Workout) -> Outcome:
    athlete = VirtualAthlete(replace(who.body, noise_bpm=0, reaction_s=0))
    return coached(_Oracle(Brief(who.athlete, workout), athlete), athlete)
