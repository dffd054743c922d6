"""Where a plan is not what its author wrote, and what had to be assumed."""

from collections import defaultdict
from collections.abc import Iterator

from coach.domain.menu import LEAST_NOTCH
from coach.domain.plan import Step, Timeline
from coach.planning.cue_text import pace_of
from coach.planning.kinds.blocks.aims import band_of, ftp_of, load_of, met_of, written_band
from coach.planning.kinds.blocks.choices import is_asked_for
from coach.planning.kinds.blocks.progress import rounds_in
from coach.planning.kinds.blocks.settings import BlocksRequest, Part

CUT_SHARE = 0.98  # efforts go in tenths of a MET


def notes(request: BlocksRequest, bouts: Timeline) -> Iterator[str]:
    workout = request.workout
    by_set = rounds_in(bouts)
    lightest = [
        (part, min((bout.step for run in runs for bout in run), key=lambda step: step.met))
        for part in workout.parts
        if (runs := by_set.get(part.shape))
    ]
    yield from workout.unused_equipment(request, bouts)
    yield from _ftp(request)
    yield from _bands_cut(request)
    yield from _power_cut(request, lightest)
    work = [part for part in workout.parts if part.role == "work"]
    missing = sum(max(p.block.rounds[0] - len(by_set.get(p.shape, [])), 0) for p in work)
    if missing:
        owed = sum(part.block.rounds[0] for part in work)
        yield f"Left out, for time or for your heart: {missing} of the {owed} rounds."
    others = (
        step.label for part, step in lightest if not is_asked_for(request, part, step.activity)
    )
    labels = ", ".join(dict.fromkeys(others))
    if labels:
        yield f"Standing in for what is not free, allowed or safe for you: {labels}."
    yield from (f"Assumed: {what}." for what in workout.assumed)
    yield from (f"Skipped: {what}." for what in workout.skipped)


def _ftp(request: BlocksRequest) -> Iterator[str]:
    if any(block.ftp is not None for block in request.workout.blocks):
        watts = f"{ftp_of(request.athlete):.0f} W"
        if request.athlete.ftp_w:
            yield f"Power targets are shares of your FTP of {watts} (ftp_w)."
        else:
            yield f"Power targets use the coach's estimate of your FTP, {watts}: ftp_w is not set."


def _bands_cut(request: BlocksRequest) -> Iterator[str]:
    """A target in words is only a rough one, so it counts as cut once its lower end has moved."""
    athlete = request.athlete
    said = {}
    for block in request.workout.blocks:
        written = written_band(block, athlete)
        band = band_of(block, athlete, request.ceiling, 0)
        if written and band and band != written:
            has_moved = band[0] < written[0] and written[1] >= request.ceiling
            if block.has_its_own_band or has_moved:
                said[written] = band
    for (low, high), (cut_low, cut_high) in sorted(said.items(), reverse=True)[:3]:
        yield (
            f"Your ceiling of {request.ceiling:g} cuts the target of {low:.0f}–{high:.0f} bpm "
            f"to {cut_low:.0f}–{cut_high:.0f}. {_what_lifts_the_ceiling(request)}"
        )


def _what_lifts_the_ceiling(request: BlocksRequest) -> str:
    athlete = request.athlete
    if request.notches < 0:
        return "Harder undoes the presses of Easier."
    if request.ceiling < athlete.ceiling_bpm:
        return "It is this workout's own ceiling."
    if athlete.needs_care:
        return "Only a clinician can raise it."
    if athlete.hr_ceiling:
        return "It is the ceiling in your settings."
    if athlete.intensity == "maximal":
        return "No setting goes higher."
    if athlete.hr_max:
        return "Allowing maximal work in your settings would raise it."
    return "A measured maximum in your settings would raise it."


def _power_cut(request: BlocksRequest, lightest: list[tuple[Part, Step]]) -> Iterator[str]:
    """A block counts as cut if any of its rounds is."""
    athlete = request.athlete
    cuts = defaultdict(list)
    targets = 0
    for part, step in lightest:
        load = load_of(part.block, athlete)
        if load and load.value:
            exercise = request.workout.catalogue[step.activity]
            targets = targets + 1
            wanted_met = met_of(load, exercise, athlete, request.notches)
            if not (exercise.takes_any_watts or exercise.dial == load.dial):
                wanted_met = max((m for m in exercise.fine_mets if m <= wanted_met), default=0)
            if step.met < CUT_SHARE * wanted_met:
                pace = pace_of(exercise, step.met, athlete.kg)
                cuts[_cause(request, step, wanted_met)].append((load, pace))
    for (cause, lift), cut in cuts.items():
        load, pace = max(cut)
        noun = "power" if load.dial == "watts" else "speed"
        yield (
            f"{cause} cuts {len(cut)} of the {targets} {noun} targets: the hardest from "
            f"{load} to {pace}. {lift}"
        )


def _cause(request: BlocksRequest, step: Step, wanted_met: float) -> tuple[str, str]:
    """What has cut a step, and what would lift that."""
    limit_met = request.limit.for_step(step)
    if limit_met >= wanted_met or step.met * LEAST_NOTCH < limit_met:
        return "Your ceiling", "They rise if your heart shows room."
    if limit_met == request.limit.max_met:
        return "The hardest effort in your settings", "Only changing that lifts it."
    others = "Harder" if request.athlete.ftp_w else "Harder, giving your FTP"
    return "Your limit on effort", f"A pulse that answers lifts it, as do {others} and As written."
