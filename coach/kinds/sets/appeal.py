"""How much an exercise is to be preferred today, apart from the work that it gives."""

from coach.kinds.common.adjustable import adjustability, met_for
from coach.kinds.common.recovery import gentle_exercise
from coach.kinds.common.workout import outlook_in
from coach.kinds.sets.settings import SetsRequest

TASTE = 0.15
STAND_IN_SHARE = 0.3  # of its worth, for floor work that only stands in for a taken station
SKIPPED_SHARE, DONE_ANYWAY_SHARE = 0.5, 0.85
SCARCE_STATION_BONUS = 0.12  # everyone would like their turn, so a machine should not stand idle


def needs_stand_ins(request: SetsRequest) -> bool:
    """Whether floor work from outside the workout may be needed while its stations are taken."""
    workout = request.workout
    own = (workout.catalogue[name].station for name in workout.exercises or ())
    return any(map(request.sharing.is_scarce, own))


def appeal(request: SetsRequest, name: str) -> float:
    workout = request.workout
    met = min(
        request.limit.for_bout(180), met_for(request, request.ceiling, workout.cooldown_start)
    )
    share = adjustability(workout.catalogue[name], met) * (
        1 + TASTE * request.taste(workout.family(name))
    )
    # One that comes cheap to this person allows more METs but no more work, and would win daily.
    share *= outlook_in(request).cost_share(name)
    if request.sharing.is_scarce(workout.catalogue[name].station):
        share *= 1 + SCARCE_STATION_BONUS
    if name == gentle_exercise(request):
        share *= DONE_ANYWAY_SHARE
    if not workout.is_made_of(name):
        share *= STAND_IN_SHARE
    return share * (SKIPPED_SHARE if name in request.skipped else 1)
