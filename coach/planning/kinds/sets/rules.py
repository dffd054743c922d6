"""The rules of a workout made of sets, stated over a finished plan."""

import itertools
from collections import defaultdict
from collections.abc import Iterator

from coach.domain.plan import Bout, Pulses, SetShape, Step, Timeline
from coach.domain.timeline import minute_ends, round_starts, runs_of
from coach.planning.breach import Breach, beyond, overrun
from coach.planning.kinds.sets.settings import SetsBuilder, SetsRequest, SetsSettings

# Whole sets rarely fill the time exactly, so the cool-down may be some minutes and seconds longer.
SPARE_MINUTES = 2
EARLY_COOLDOWN_S = 60 * (SPARE_MINUTES + 1)


def _near_bpm(request: SetsRequest) -> float:
    """Work with the pulse above this is near the ceiling."""
    return request.ceiling - request.workout.near_ceiling_bpm


def near_ceiling_so_far(request: SetsRequest) -> int:
    return len(_near_ceiling(request, request.past, request.past_pulses))


def minutes_near_ceiling(builder: SetsBuilder) -> int:
    """From now on."""
    near_bpm = _near_bpm(builder.request)
    near = [
        t_s for t_s, pulse, step in builder.trail if step.role == "work" and pulse.bpm > near_bpm
    ]
    return sum(t_s % 60 == 0 for t_s in near)


def sets_in(bouts: Timeline) -> dict[SetShape, Step]:
    """Each set that has any work in it, with its last step of work."""
    return {step.set: step for step, _, _ in bouts if step.set and step.role == "work"}


def breaches(request: SetsRequest, bouts: Timeline, pulses: Pulses) -> Iterator[Breach]:
    workout = request.workout
    yield from _ramps(workout, bouts, request.done_s)
    yield from _rounds(workout, bouts)
    yield from _sets(workout, bouts)
    yield from _exercises(workout, bouts)
    near = _near_ceiling(request, bouts, pulses)
    yield from beyond(
        workout.near_ceiling_minutes, near, "max_near_ceiling_share", "minutes near the ceiling"
    )


def _near_ceiling(request: SetsRequest, bouts: Timeline, pulses: Pulses) -> list[int]:
    near_bpm = _near_bpm(request)
    ends = minute_ends(tuple(bout for bout in bouts if bout.step.role == "work"))
    return [t_s - 1 for t_s, _ in ends if t_s in pulses and pulses[t_s].bpm > near_bpm]


def _ramps(workout: SetsSettings, bouts: Timeline, done_s: int) -> Iterator[Breach]:
    cooldown_s = workout.cooldown_start_s
    for (before, _, _), (step, start_s, end_s) in itertools.pairwise((*bouts[:1], *bouts)):
        if start_s < 60 * workout.warmup and (step.role == "work" or step.met < before.met):
            yield Breach("warmup_minutes", start_s, "is not part of a rising warm-up")
        both = start_s > done_s and before.role == step.role == "cooldown"
        rises = both and before.activity == step.activity and step.met > before.met
        if rises or (end_s > cooldown_s and step.role == "work"):
            at_s = start_s if rises else max(start_s, cooldown_s)
            yield Breach("cooldown_minutes", at_s, "is not part of a falling cool-down")
        if step.role == "cooldown" and start_s <= cooldown_s - EARLY_COOLDOWN_S:
            yield Breach("cooldown_minutes", start_s, "cools down too early")


def _rounds(workout: SetsSettings, bouts: Timeline) -> Iterator[Breach]:
    shortest_s = workout.recovery_s[0]
    longest_s = max(workout.recovery_s[1], 60)
    for run in runs_of(bouts, "recovery"):
        detail = f"more than {longest_s / 60:g} minutes of recovery"
        yield from overrun(longest_s, run, "recovery_minutes", detail)
    active_starts = iter([bout.start_s for bout in bouts if not bout.step.is_break])
    for run in runs_of(bouts, "work"):
        (first, start_s, _) = run[0]
        end_s = run[-1].end_s
        most_s = min(workout.work_s[1], 60 * workout.catalogue[first.activity].max_bout_minutes)
        if not workout.work_s[0] <= end_s - start_s <= most_s:
            detail = f"begins a bout of {(end_s - start_s) / 60:.3g} minutes"
            yield Breach("work_minutes", start_s, detail)
        elif first.set and end_s - start_s != first.set.work_s:
            yield Breach("regular_sets", start_s, "begins a bout unlike the others of its set")
        next_s = next((t_s for t_s in active_starts if t_s >= end_s), None)
        if any(bout.step.activity != first.activity for bout in run):
            yield Breach("recovery_minutes", start_s, "changes exercise with no minute to move in")
        elif next_s is not None and next_s - end_s < shortest_s:
            yield Breach("recovery_minutes", end_s - 1, "ends a bout with too little recovery")


def _sets(workout: SetsSettings, bouts: Timeline) -> Iterator[Breach]:
    by_family = defaultdict(list)
    by_length = defaultdict(list)
    by_set = defaultdict(list)
    for bout in bouts:
        if bout.step.set and bout.step.role == "work":
            by_set[bout.step.set].append(bout)
    for shape, work in by_set.items():
        starts = round_starts(tuple(work), shape)
        most = workout.set_minutes[1]
        by_family[workout.family(work[-1].step.activity)].append(starts[0])
        by_length[shape.work_s].append(starts[0])
        if not workout.rounds[0] <= len(starts) <= workout.rounds[1]:
            yield Breach("rounds", starts[0], f"begins a set of {len(starts)} rounds")
        detail = f"more than {most} minutes of work in a set"
        yield from overrun(60 * most, work, "set_minutes", detail)
    for family, starts in by_family.items():
        yield from beyond(
            workout.sets_per_exercise, starts, "sets_per_exercise", f"sets of {family}"
        )
    for work_s, starts in by_length.items():
        what = f"sets of {work_s / 60:g}-minute bouts"
        yield from beyond(workout.most_sets_alike, starts, "max_sets_alike", what)
    if len(by_family) < workout.fewest_exercises:
        yield Breach("min_exercises", None, f"has sets of only {len(by_family)} exercises")


def _exercises(workout: SetsSettings, bouts: Timeline) -> Iterator[Breach]:
    firsts: dict[str, int] = {}
    by_family: dict[str, list[Bout]] = defaultdict(list)
    for bout in bouts:
        step = bout.step
        if step.is_rest or step.role not in ("work", "cooldown"):
            continue
        firsts.setdefault(step.activity, bout.start_s)
        if step.role == "work":
            by_family[workout.family(step.activity)].append(bout)
        if step.role == "work" and not workout.is_made_of(step.activity):
            yield Breach("exercises", bout.start_s, f"{step.activity} is not part of this workout")
    yield from beyond(workout.max_exercises, firsts.values(), "max_exercises", "exercises")
    most = workout.max_exercise_minutes
    for family, work in by_family.items():
        detail = f"more than {most} minutes of {family}"
        yield from overrun(60 * most, work, "max_exercise_minutes", detail)
