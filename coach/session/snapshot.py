"""Enough of a session to go on with it after a crash."""

import math
from dataclasses import dataclass

from coach.heart.estimator import Estimator, Memory
from coach.session import reasons
from coach.session.engine import Engine
from coach.session.wishes import Wishes
from coach.spec.plan import Step


@dataclass(frozen=True)
class Snapshot:
    steps: list[Step]
    past_hr: list[float | None]
    wishes: Wishes
    memory: Memory
    proven_load: float
    holding: bool
    halted: bool


def snapshot_of(engine: Engine) -> Snapshot:
    return Snapshot(
        steps=list(engine.schedule.steps),
        past_hr=list(engine.schedule.past_hr),
        wishes=engine.wishes,
        memory=engine.learner.heart.memory(),
        proven_load=engine.learner.proven_load,
        holding=engine.guard.holding,
        halted=engine.halted,
    )


def restore(engine: Engine, snapshot: Snapshot, elapsed_s: int, kcal: float) -> None:
    """Turn a new engine into the interrupted one, paused."""
    schedule, learner = engine.schedule, engine.learner
    schedule.steps, schedule.elapsed_s = list(snapshot.steps), elapsed_s
    schedule.past_hr = [*snapshot.past_hr, *[None] * schedule.minute][: schedule.minute]
    learner.restart(Estimator.remembering(learner.heart.prior, snapshot.memory, 0))
    learner.proven_load = snapshot.proven_load
    engine.phase, engine.kcal, engine.wishes = "paused", kcal, snapshot.wishes
    engine.listening_since_s = -math.inf  # nothing hard until the strap is heard again
    engine.guard.holding = snapshot.holding
    engine.announce_edits()
    engine.note("break", reasons.RESTORED, shown=True)
    if snapshot.halted:
        engine.halt()
    engine.replan()
