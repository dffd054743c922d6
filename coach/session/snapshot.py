"""Enough of a session to go on with it after a crash."""

import math
from dataclasses import dataclass

from coach.heart.estimator import Estimator, Memory
from coach.safety.guard import Halt
from coach.safety.trust import Doubt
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
    halt: Halt | None = None
    doubt: Doubt | None = None
    was_misled: bool = False
    seen_met: float = 0.0
    earned: float = 1.0
    device: str | None = None  # the strap's address


def snapshot_of(engine: Engine) -> Snapshot:
    watch = engine.watch
    return Snapshot(
        steps=list(engine.schedule.steps),
        past_hr=list(engine.schedule.past_hr),
        wishes=engine.wishes,
        memory=engine.learner.heart.memory(),
        proven_load=engine.learner.proven_load,
        holding=watch.guard.holding,
        halt=watch.guard.halt,
        doubt=watch.trust.doubt,
        was_misled=watch.was_misled or watch.effort.is_stalled,
        seen_met=watch.effort.seen_met,
        earned=watch.effort.earned,
    )


def restore(engine: Engine, snapshot: Snapshot, elapsed_s: int, kcal: float) -> None:
    """Turn a new engine into the interrupted one, paused."""
    schedule, learner, watch = engine.schedule, engine.learner, engine.watch
    schedule.steps, schedule.elapsed_s = list(snapshot.steps), elapsed_s
    schedule.past_hr = [*snapshot.past_hr, *[None] * schedule.minute][: schedule.minute]
    learner.restart(Estimator.remembering(learner.heart.prior, snapshot.memory, 0))
    learner.proven_load = snapshot.proven_load
    engine.phase, engine.kcal, engine.wishes = "paused", kcal, snapshot.wishes
    watch.listening_since_s = -math.inf  # nothing hard until the strap is heard again
    watch.guard.holding, watch.guard.halt = snapshot.holding, snapshot.halt
    watch.was_misled = snapshot.was_misled
    watch.effort.start_from(snapshot.seen_met)
    if snapshot.doubt:
        watch.trust.begin(snapshot.doubt)
    engine.announce_edits()
    engine.note("break", reasons.RESTORED, shown=True)
    engine.react()
    engine.replan()
