"""Sets for a class: nobody's heart can choose their shapes, so they are written out as blocks."""

import itertools
from typing import Any

from coach.planning.kinds.blocks.kind import BlocksWorkout
from coach.planning.kinds.common.workout import PersonalWorkout
from coach.planning.kinds.sets.settings import SetsSettings

# With the time to move on: short, so that there are many turns
SET_S = 390
STEADY_SET_S = 480
BOUTS_S = (120, 60, 180, 90)  # none under a minute, which would not suit everyone
RECOVERY_S = 60


def as_blocks(workout: SetsSettings) -> BlocksWorkout:
    shared = {key: getattr(workout, key) for key in PersonalWorkout.model_fields}
    ramps = {"warmup_minutes": workout.warmup, "cooldown_minutes": workout.cooldown}
    return BlocksWorkout.model_validate(shared | ramps | {"blocks": _blocks(workout)})


def _blocks(workout: SetsSettings) -> list[dict[str, Any]]:
    is_steady = workout.goal == "band"
    recovery_s = _within(RECOVERY_S, workout.recovery_s)
    low, high = workout.band_reserve
    aim = {"reserve": (max(low, 0.1), max(high, 0.1))} if is_steady else {"effort": "hard"}
    left_s = workout.cooldown_start_s - 60 * workout.warmup + recovery_s
    sets_left = max(round(left_s / (STEADY_SET_S if is_steady else SET_S)), 1)
    blocks: list[dict[str, Any]] = []
    for usual_s in itertools.cycle(BOUTS_S):
        share_s = left_s // max(sets_left, 1)
        work_s = _within((share_s - recovery_s) // 5 * 5 if is_steady else usual_s, workout.work_s)
        work_s = work_s if blocks else min(work_s, left_s - recovery_s)
        round_s = work_s + recovery_s
        rounds = min(_within(round(share_s / round_s), workout.rounds), left_s // round_s)
        if not rounds:
            break
        left_s = left_s - rounds * round_s
        sets_left = sets_left - 1
        blocks.append({"rounds": rounds, "work": f"{work_s}s", "recovery": f"{recovery_s}s"} | aim)
    blocks[-1]["after"] = "0s"
    return blocks


def _within(value: int, span: tuple[int, int]) -> int:
    return min(max(value, span[0]), span[1])
