"""Where a plan is not what its author wrote, and what had to be assumed."""

from collections.abc import Iterator

from coach.domain.plan import Step, Timeline
from coach.planning.cue_text import pace_of
from coach.planning.kinds.blocks.aims import band_of, ftp_of, met_of, watts_of, written_band
from coach.planning.kinds.blocks.choices import is_asked_for
from coach.planning.kinds.blocks.progress import rounds_in
from coach.planning.kinds.blocks.settings import BlocksRequest, Part

CUT_SHARE = 0.96


def notes(request: BlocksRequest, bouts: Timeline) -> Iterator[str]:
    workout = request.workout
    by_set = rounds_in(bouts)
    hardest = [
        (part, max((bout.step for run in runs for bout in run), key=lambda step: step.met))
        for part in workout.parts
        if (runs := by_set.get(part.shape))
    ]
    yield from _ftp(request)
    yield from _bands_cut(request)
    yield from _power_cut(request, hardest)
    work = [part for part in workout.parts if part.role == "work"]
    missing = sum(max(p.block.rounds[0] - len(by_set.get(p.shape, [])), 0) for p in work)
    if missing:
        owed = sum(part.block.rounds[0] for part in work)
        yield f"Left out, for time or for your heart: {missing} of the {owed} rounds."
    others = (
        step.label for part, step in hardest if not is_asked_for(request, part, step.activity)
    )
    labels = ", ".join(dict.fromkeys(others))
    if labels:
        yield f"Standing in for what is not free, allowed or safe for you: {labels}."
    yield from (f"Skipped: {what}." for what in workout.skipped)


def _ftp(request: BlocksRequest) -> Iterator[str]:
    if any(block.ftp is not None for block in request.workout.blocks):
        watts = f"{ftp_of(request.athlete):.0f} W"
        if request.athlete.ftp_w:
            yield f"Power targets are shares of your FTP of {watts} (ftp_w)."
        else:
            yield f"Power targets use the coach's estimate of your FTP, {watts}: ftp_w is not set."


def _bands_cut(request: BlocksRequest) -> Iterator[str]:
    athlete = request.athlete
    said = {}
    for block in (block for block in request.workout.blocks if block.reserve or block.max_hr):
        written = written_band(block, athlete)
        band = band_of(block, athlete, request.ceiling, 0)
        if written and band and band != written:
            said[written] = band
    for (low, high), (cut_low, cut_high) in sorted(said.items(), reverse=True)[:3]:
        yield (
            f"Your ceiling of {request.ceiling:g} cuts the target of {low:.0f}–{high:.0f} bpm "
            f"to {cut_low:.0f}–{cut_high:.0f}."
        )


def _power_cut(request: BlocksRequest, hardest: list[tuple[Part, Step]]) -> Iterator[str]:
    athlete = request.athlete
    cut = []
    targets = 0
    for part, step in hardest:
        watts = watts_of(part.block.ftp, part.block.watts, athlete)
        if watts:
            exercise = request.workout.catalogue[step.activity]
            targets = targets + 1
            wanted_met = met_of(watts, exercise, athlete, request.notches)
            nearest_met = max((m for m in exercise.fine_mets if m <= wanted_met), default=0)
            if step.met < CUT_SHARE * (wanted_met if exercise.dial == "watts" else nearest_met):
                cut.append((watts, pace_of(exercise, step.met, athlete.kg)))
    if cut:
        watts, pace = max(cut)
        yield (
            f"Your ceiling and limit on effort cut {len(cut)} of the {targets} power targets: the "
            f"hardest from {watts:.0f} W to {pace}. They rise if your heart shows room."
        )
