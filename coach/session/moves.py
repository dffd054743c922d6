"""Ways to go on after a surprise. Each begins at its second, and the later bouts move with it."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

from coach.domain.plan import Bout, Step, Timeline
from coach.domain.timeline import joined, laid, moved, since

REST_S = 60  # after work that has no recovery of its own
LEAST_REST_S = 30  # after a surprise, however short the set's own recovery is
LONG_BOUT_S = 360
WORTH_RESUMING_S = 120


class Move(NamedTuple):
    """How a session is to go on after a command, an ease-off or a guard stop."""

    bouts: Timeline  # from now, and of any length: the kind of workout then makes them fit
    promised_s: int = 0  # if more is to stand than the first of them


def recovery_s(step: Step) -> int:
    return max(step.set.recovery_s or REST_S, LEAST_REST_S) if step.set else REST_S


def skipping(ahead: Timeline, to_s: int) -> Move:
    bouts = moved(since(ahead, to_s), ahead[0].start_s)
    # After a rest, what was shown as next stands too, or a set could begin all over again.
    return Move(bouts, bouts[0].end_s + 1 if bouts[0].step.is_break else 0)


def ending_by(ahead: Timeline, end_s: int, promised_s: int) -> Move:
    first = ahead[0]._replace(end_s=min(ahead[0].end_s, end_s))
    return Move(moved((first, *ahead[1:]), first.start_s), promised_s)


def resting(ahead: Timeline, seconds: int) -> Move:
    """This rest takes the place of what is left of the present round and its recovery.

    Only a long bout goes on after it.
    """
    step = ahead[0].step
    now_s = ahead[0].start_s
    later = since(ahead, now_s + seconds)
    is_long = step.role == "work" and step.set is not None and step.set.work_s >= LONG_BOUT_S
    if not (is_long and joined(ahead, Step.same_bout)[0].duration_s >= seconds + WORTH_RESUMING_S):
        later = ahead[1:]
        if step.role == "work":
            later = tuple(
                itertools.dropwhile(lambda b: b.step._replace(met=step.met) == step, later)
            )
        later = tuple(itertools.dropwhile(lambda bout: bout.step.is_break, later))
    pieces = [(step.rested(), seconds), *((bout.step, bout.duration_s) for bout in later)]
    return Move(laid(pieces, now_s), now_s + seconds)


def lightened(ahead: Timeline, step: Step) -> Move:
    """What is left of the bout in hand is this."""
    own = list(itertools.takewhile(lambda bout: bout.step.same_bout(ahead[0].step), ahead))
    return Move((Bout(step, own[0].start_s, own[-1].end_s), *ahead[len(own) :]))


def without(ahead: Timeline, is_dropped: Callable[[Step], bool]) -> Move:
    """Work that is dropped takes its recovery with it."""
    if is_dropped(ahead[0].step):
        ahead = resting(ahead, max(recovery_s(ahead[0].step), REST_S)).bouts
    elif ahead[0].step.is_break and ahead[0].duration_s < LEAST_REST_S:
        ahead = resting(ahead, LEAST_REST_S).bouts  # time to take in what comes instead
    kept = []
    dropping = False
    for bout in ahead:
        dropping = dropping if bout.step.is_break else is_dropped(bout.step)
        if not dropping:
            kept.append(bout)
    return Move(moved(kept, ahead[0].start_s))


def reworking(ahead: Timeline, first: Bout, change: Callable[[Step], Step]) -> Move:
    """Another effort for one bout and the later ones of its set."""

    def is_meant(bout: Bout) -> bool:
        in_set = first.step.set is not None and bout.step.set == first.step.set
        return bout == first or (in_set and not bout.step.is_break)

    return Move(joined(b._replace(step=change(b.step)) if is_meant(b) else b for b in ahead))
