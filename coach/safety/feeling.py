"""What "how hard did it feel?" does to the limit on effort in later sessions."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

Felt = Literal["too_easy", "right", "hard", "too_hard"]
FELT_WORDS: dict[Felt, str] = {
    "too_easy": "too easy",
    "right": "about right",
    "hard": "hard",
    "too_hard": "too hard",
}

LIFT_A_SESSION = 0.05
MOST_LIFT = 1.15
LIGHTER_SHARE = 0.9  # of the work that felt too hard
RELENTING: dict[Felt | None, float] = {"too_easy": 1.1, "right": 1.04, None: 1.04, "hard": 1.0}


class Rated(NamedTuple):
    """One past session, and how the person said that it felt."""

    felt: Felt | None
    work_met: float | None  # its usual work, as the long bout that is as hard
    is_sound: bool  # long enough to judge, and safety had nothing to say


class Feeling(NamedTuple):
    """What a person's ratings add up to, for the limit on effort."""

    lift: float = 1.0  # times what the athlete file suggests
    most_met: float = math.inf  # for a long bout


NO_FEELING = Feeling()


def feeling_after(sessions: Iterable[Rated]) -> Feeling:
    """Oldest first. "Too hard" always counts; any rise needs a sound session."""
    lift, most_met = NO_FEELING
    for felt, work_met, is_sound in sessions:
        if felt == "too_hard":
            lift = min(lift, 1.0) if work_met else min(lift, LIGHTER_SHARE)
            most_met = LIGHTER_SHARE * min(most_met, work_met or math.inf)
        elif is_sound:
            most_met *= RELENTING[felt]
            lift = min(lift * RELENTING[felt], 1.0) if lift < 1 else lift
            lift = min(lift + LIFT_A_SESSION * (felt == "too_easy"), MOST_LIFT)
    return Feeling(lift, most_met)
