"""What a round is worth to the objective. Each rate is for a second of it, as it was written."""

from coach.planning.kinds.blocks.progress import Pending
from coach.planning.kinds.blocks.rounds import Round

OWED, OPTIONAL = 200, 100
PER_BPM_MISSED, MOST_TAKEN_OFF = 0.5, 40  # so that any round is better than none
KEEPS_EFFORT = 1.5
LATER_COST = 10  # at the very end, so that it is the end which is cut when time is short
LONGER_RECOVERY_COST, LEAST_LEFT = 20, 0.85


def worth(left: Pending, number: int, round: Round, bonus: float) -> float:
    rate: float = OWED if number < left.owed else OPTIONAL
    rate += bonus - min(PER_BPM_MISSED * round.miss, MOST_TAKEN_OFF)
    whole = rate * (round.work_s + left.part.block.recovery[0])
    return max(whole - LONGER_RECOVERY_COST * round.longer_s, LEAST_LEFT * whole)
