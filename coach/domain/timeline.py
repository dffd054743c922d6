"""Cutting, joining and reading timelines."""

import itertools
import operator
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from coach.domain.plan import Bout, Role, SetShape, Step, Timeline


def end_of(bouts: Timeline) -> int:
    return bouts[-1].end_s if bouts else 0


def joined(bouts: Iterable[Bout], alike: Callable[[Step, Step], bool] = operator.eq) -> Timeline:
    """With neighbours that are alike made one, and nothing of no length."""
    found: list[Bout] = []
    for bout in bouts:
        if found and alike(found[-1].step, bout.step):
            found[-1] = Bout(found[-1].step, found[-1].start_s, bout.end_s)
        elif bout.end_s > bout.start_s:
            found.append(bout)
    return tuple(found)


def cues(bouts: Iterable[Bout]) -> Timeline:
    """One bout for as long as the exercise and effort stay the same."""
    return joined(bouts, lambda one, other: one.same_cue(other) and one.same_bout(other))


def laid(pieces: Iterable[tuple[Step, int]], start_s: int = 0) -> Timeline:
    """Steps with their lengths, end to end."""
    bouts = []
    for step, seconds in pieces:
        bouts.append(Bout(step, start_s, start_s + seconds))
        start_s += seconds
    return joined(bouts)


def moved(bouts: Iterable[Bout], start_s: int) -> Timeline:
    return laid(((bout.step, bout.duration_s) for bout in bouts), start_s)


def until(bouts: Timeline, end_s: int) -> Timeline:
    kept = [bout for bout in bouts if bout.start_s < end_s]
    if kept and kept[-1].end_s > end_s:
        kept[-1] = Bout(kept[-1].step, kept[-1].start_s, end_s)
    return tuple(kept)


def since(bouts: Timeline, start_s: int) -> Timeline:
    kept = [bout for bout in bouts if bout.end_s > start_s]
    if kept and kept[0].start_s < start_s:
        kept[0] = Bout(kept[0].step, start_s, kept[0].end_s)
    return tuple(kept)


def first_difference(one: Timeline, other: Timeline, start_s: int) -> tuple[Bout, Bout] | None:
    """What each cues from the first second at which they disagree."""
    ours = cues(since(one, start_s))
    theirs = cues(since(other, start_s))
    for a, b in zip(ours, theirs, strict=False):
        if not a.step.same_cue(b.step):
            return a, b
        if a.end_s != b.end_s:
            parting_s = min(a.end_s, b.end_s)
            return next(zip(since(ours, parting_s), since(theirs, parting_s), strict=False), None)
    return None


def runs_of(bouts: Timeline, role: Role) -> Iterator[Timeline]:
    for is_it, run in itertools.groupby(bouts, lambda bout: bout.step.role == role):
        if is_it:
            yield tuple(run)


def set_worked_in(bout: Bout) -> SetShape | None:
    return None if bout.step.is_break else bout.step.set


def round_starts(bouts: Timeline, shape: SetShape) -> list[int]:
    """The seconds at which the rounds of one set begin. A change of effort begins none."""
    starts = []
    last_end_s = -1
    for step, start_s, end_s in bouts:
        if step.role == "work" and step.set == shape:
            if start_s != last_end_s:
                starts.append(start_s)
            last_end_s = end_s
    return starts


def stations_held(bouts: Timeline) -> list[tuple[str, int, int]]:
    """Each station with its span. Whoever recovers between two bouts on one keeps it."""
    held = []
    active = (bout for bout in bouts if bout.step.station or not bout.step.is_break)
    for station, group in itertools.groupby(active, lambda bout: bout.step.station):
        if station:
            run = list(group)
            held.append((station, run[0].start_s, run[-1].end_s))
    return held


def marks(start_s: int, end_s: int) -> list[int]:
    """The seconds of a bout at which a pulse is kept: each minute's end, and its own."""
    return [*range(start_s // 60 * 60 + 60, end_s, 60), end_s]


def minute_ends(bouts: Timeline) -> Iterator[tuple[int, Step]]:
    for step, start_s, end_s in bouts:
        for t_s in range(start_s // 60 * 60 + 60, end_s + 1, 60):
            yield t_s, step


def from_minutes(steps: Iterable[Step]) -> Timeline:
    return laid((step, 60) for step in steps)


def by_minute(bouts: Timeline) -> list[Step]:
    """What fills most of each minute; in a tie, what came first."""
    steps: list[Step] = []
    shared = Counter[Step]()
    for step, start_s, end_s in bouts:
        for t_s in marks(start_s, end_s):
            if t_s - start_s == 60:
                steps.append(step)
            else:
                shared[step] += t_s - start_s
                if t_s % 60 == 0:
                    steps.append(_most_of(shared))
                    shared.clear()
            start_s = t_s
    return [*steps, _most_of(shared)] if shared else steps


def _most_of(seconds: Counter[Step]) -> Step:
    """The longest effort of the longest activity."""
    by_activity = Counter[str]()
    for step, count in seconds.items():
        by_activity[step.activity] += count
    ((activity, _),) = by_activity.most_common(1)
    return next(step for step, _ in seconds.most_common() if step.activity == activity)
