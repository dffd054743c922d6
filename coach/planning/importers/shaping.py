"""From steps to blocks: the warm-up and cool-down found, ramps made stairs, rounds counted."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import Any

from coach.domain.measured import RUNS_FROM_KMH, WALKING
from coach.planning.importers.steps import ImportedStep, ImportedSteps, Target
from coach.planning.kinds.blocks.aims import USUAL_MAX_BPM
from coach.planning.kinds.blocks.block import BPM_RANGE
from coach.planning.kinds.blocks.lengths import GRID_S

EASY_FTP = 0.62
RECOVERY_FTP = 0.76
RELIEF_SHARE = 0.8
LEAST_RAMP_S = {"warmup": 60, "cooldown": 120}  # less is only a recovery
STAIR_S = 60
MOST_STAIRS = 12
WORDS_AS_FTP = {"easy": 0.5, "moderate": 0.7, "hard": 0.95, "very hard": 1.5}
HARDEST_AS_FTP = 1.1  # where there are only watts or speeds to go by
MOST_SKIPPED = 12
EXERCISES = {
    "cycling": ["stationary_bike"],
    "running": ["running", "running_outdoors"],
    "walking": [WALKING],
    "rowing": ["rowing"],
}


def as_table(found: ImportedSteps) -> dict[str, Any]:
    if not found.steps:
        left_out = "".join(f" Skipped: {what}." for what in _listed(found.skipped)[:3])
        raise found.error(
            None, f"has no step with a length in time.{left_out} Is it the right file?"
        )
    prefer = EXERCISES[_sport(found)]
    table = {
        "blocks": _Shaping(found.steps).blocks(),
        "skipped": _listed(found.skipped),
        "assumed": _listed(found.assumed),
    }
    about = {"description": " ".join(found.title.split())[:200]} if found.title.strip() else {}
    return table | about | {"prefer": prefer}


def _sport(found: ImportedSteps) -> str:
    """The targets may tell, where the file does not."""
    units = {step.target.unit for step in found.steps if isinstance(step.target, Target)}
    if "km_h" in units and found.sport not in ("", "running", "walking"):
        found.skipped["speeds that are not for running or walking, which are taken as easy"] = 1
        found.steps = [s._replace(target="easy") if _is_a_speed(s) else s for s in found.steps]
    if found.sport in EXERCISES:
        return found.sport
    if found.sport:
        found.assumed["it is done on a bike, as the coach does not have its sport"] = 1
    elif "km_h" in units:
        return "running"
    elif not units & {"ftp", "watts"}:
        found.assumed["it is done on a bike, as it names no sport"] = 1
    return "cycling"


def _is_a_speed(step: ImportedStep) -> bool:
    return isinstance(step.target, Target) and step.target.unit == "km_h"


def _listed(counts: Counter[str]) -> list[str]:
    named = [what[:170] + f" ({n} times)" * (n > 1) for what, n in counts.items() if n]
    more = len(named) - MOST_SKIPPED
    return named[:MOST_SKIPPED] + [f"{more} more"] * (more > 0)


class _Shaping:
    def __init__(self, steps: list[ImportedStep]) -> None:
        targets = [step.target for step in steps if isinstance(step.target, Target)]
        self._thresholds = {"ftp": 1.0, "max_hr": 1.0, "bpm": USUAL_MAX_BPM}
        for unit in ("watts", "km_h"):
            most = max((max(t[1:]) for t in targets if t.unit == unit), default=0)
            self._thresholds[unit] = most / HARDEST_AS_FTP or 1
        self._easy = min(EASY_FTP, RELIEF_SHARE * max(max(self._levels(s)) for s in steps))
        self._steps = steps

    def blocks(self) -> list[dict[str, Any]]:
        steps = self._steps
        start = self._ramp_length(steps, "warmup")
        end = len(steps) - self._ramp_length(steps[start:][::-1], "cooldown")
        warmup, work, cooldown = (
            [stair for step in part for stair in _stairs(step)]
            for part in (steps[:start], steps[start:end], steps[end:])
        )
        return [
            *(_block(step) | {"role": "warmup"} for step in warmup),
            *_in_rounds(self._with_recoveries(work)),
            *(_block(step) | {"role": "cooldown"} for step in cooldown),
        ]

    def _levels(self, step: ImportedStep) -> tuple[float, float]:
        """At its start and end, as shares of FTP, however it was written."""
        if not isinstance(step.target, Target):
            return WORDS_AS_FTP[step.target], WORDS_AS_FTP[step.target]
        start, end = (value / self._thresholds[step.target.unit] for value in step.target[1:])
        return (start + end - 0.85, start + end - 0.85) if step.target.is_a_pulse else (start, end)

    def _ramp_length(self, steps: list[ImportedStep], role: str) -> int:
        """How many of these, from the workout's edge inward, are its warm-up or its cool-down."""

        def belongs(step: ImportedStep) -> bool:
            outer, inner = self._levels(step)[:: 1 if role == "warmup" else -1]
            leads_in = step is steps[0] and len(steps) > 1 and inner > outer
            return (
                step.role == role
                if step.role
                else outer <= self._easy and (inner <= self._easy or leads_in)
            )

        ramp = list(itertools.takewhile(belongs, steps))
        named = [count for count, step in enumerate(ramp, 1) if step.role]
        if named:
            return named[-1]
        return len(ramp) if sum(step.seconds for step in ramp) >= LEAST_RAMP_S[role] else 0

    def _with_recoveries(self, steps: list[ImportedStep]) -> Iterator[dict[str, Any]]:
        left = steps[::-1]
        while left:
            work = left.pop()
            block = _block(work) | {"role": "work"}
            most = min(RECOVERY_FTP, RELIEF_SHARE * self._levels(work)[0])
            if left and _block(left[-1]).keys() & {"max_hr", "bpm"}:  # a recovery has no band
                most = min(most, EASY_FTP)
            if left and self._levels(left[-1])[0] <= most:
                easy = _block(left.pop())
                block["recovery"] = easy["work"]
                for unit in easy.keys() & {"ftp", "watts", "km_h"}:
                    block[f"recovery_{unit}"] = easy[unit]
            yield block


def _stairs(step: ImportedStep) -> Iterator[ImportedStep]:
    target = step.target
    if not isinstance(target, Target) or target.is_a_pulse or target.start == target.end:
        yield step
        return
    count = min(max(round(step.seconds / STAIR_S), 1 + (step.seconds >= STAIR_S)), MOST_STAIRS)
    edges_s = [GRID_S * round(n * step.seconds / count / GRID_S) for n in range(count + 1)]
    for from_s, to_s in itertools.pairwise(edges_s):
        power = target.start + (target.end - target.start) * (from_s + to_s) / 2 / step.seconds
        yield ImportedStep(to_s - from_s, Target.steady(target.unit, power))


def _block(step: ImportedStep) -> dict[str, Any]:
    block = {"work": f"{step.seconds}s"}
    target = step.target
    if not isinstance(target, Target):
        return block | {"effort": target}
    if target.unit == "max_hr":
        return block | {"max_hr": [round(min(max(s, 0.3), 1), 3) for s in sorted(target[1:])]}
    if target.unit == "bpm":
        return block | {"bpm": [max(round(bpm), BPM_RANGE[0]) for bpm in sorted(target[1:])]}
    if target.unit == "km_h" and target.start < RUNS_FROM_KMH:
        block["exercise"] = WALKING
    return block | {target.unit: round(target.start, 3)}


def _in_rounds(blocks: Iterator[dict[str, Any]]) -> list[dict[str, Any]]:
    """The last round of a set may have another length of recovery, or none."""
    found: list[dict[str, Any]] = []
    for block in blocks:
        last = found[-1] if found else {}
        is_open = "recovery" in last and "after" not in last
        if is_open and all(
            last.get(key) == value for key, value in block.items() if key != "recovery"
        ):
            last["rounds"] = last.get("rounds", 1) + 1
            if block.get("recovery") != last["recovery"]:
                last["after"] = block.get("recovery", "0s")
        else:
            found.append(block)
    return found
