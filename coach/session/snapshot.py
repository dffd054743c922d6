"""Enough of a session to go on with it after a crash."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from coach.domain.plan import Bout, SetShape, Step, Timeline
from coach.domain.timeline import joined
from coach.heart.model import HeartMemory
from coach.planning.workout import Workout
from coach.safety.monitor import SafetySnapshot
from coach.session.adjustments import Adjustments
from coach.session.log import Sample


@dataclass(frozen=True)
class Snapshot:
    """What a session cannot work out again from its samples."""

    bouts: Timeline
    past_hr: Mapping[int, float]
    adjustments: Adjustments
    memory: HeartMemory
    safety: SafetySnapshot
    unseen_rounds: tuple[SetShape, ...] = ()

    @property
    def is_a_lesson(self) -> bool:
        """Worth remembering. A workout whose METs are not real ones teaches nothing."""
        return bool(self.memory.exercises) and not self.safety.was_misled

    def as_cued(self, samples: Sequence[Sample], workout: Workout) -> Timeline:
        """The past by its samples, which may be newer than this and know nothing of sets."""
        bouts = []
        for planned, start_s, end_s in self.bouts:
            cues = itertools.groupby(samples[start_s:end_s], lambda s: (s.activity, s.met, s.role))
            for _, (first, *others) in cues:
                exercise = workout.catalogue.get(first.activity)
                label, station = (
                    (exercise.label, exercise.station) if exercise else (first.label, None)
                )
                step = Step(first.activity, label, first.met, station, first.role, planned.set)
                bouts.append(Bout(step, first.t_s, first.t_s + 1 + len(others)))
        return joined(bouts)
