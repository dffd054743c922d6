"""How much an exercise is to be preferred today, apart from the work that it gives."""

from coach.planning.kinds.common.adjustable import SHORT_BOUTS_GO_HARDER, adjustability, met_for
from coach.planning.kinds.common.recovery import gentle_exercise
from coach.planning.kinds.common.workout import forecaster_in
from coach.planning.kinds.sets.rules import sets_in
from coach.planning.kinds.sets.settings import SetsRequest
from coach.planning.kinds.sets.shapes import suits_sprints

TASTE = 0.15
OUTGROWN_SHARE = 0.8
STAND_IN_SHARE = 0.3  # of its worth, for floor work that only stands in for a taken station
SKIPPED_SHARE = 0.5
STRENUOUS_SHARE = 0.7
DONE_ANYWAY_SHARE = 0.85
OWN_EQUIPMENT_BONUS = 0.4  # whoever names a bike expects to ride it
SCARCE_STATION_BONUS = 0.12  # everyone would like their turn, so a machine should not stand idle


def needs_stand_ins(request: SetsRequest) -> bool:
    """Whether floor work from outside the workout may be needed while its stations are taken."""
    workout = request.workout
    own = (workout.catalogue[name].station for name in workout.exercises or ())
    return any(map(request.sharing.is_scarce, own))


def appeal(request: SetsRequest, name: str, *, is_short: bool) -> float:
    workout = request.workout
    met = _expected_met(request) * (SHORT_BOUTS_GO_HARDER if is_short else 1)
    share = adjustability(workout.catalogue[name], met) ** 2 * (
        1 + TASTE * request.taste(workout.family(name))
    )
    # One that comes cheap to this person allows more METs but no more work, and would win daily.
    share *= forecaster_in(request).cost_share(name)
    if request.sharing.is_scarce(workout.catalogue[name].station):
        share *= 1 + SCARCE_STATION_BONUS
    if workout.catalogue[name].station in (request.athlete.equipment or ()):
        share *= 1 + OWN_EQUIPMENT_BONUS
    if workout.catalogue[name].max_bout_minutes <= 2 and not suits_sprints(request.athlete):
        share *= STRENUOUS_SHARE
    if name == gentle_exercise(request):
        share *= DONE_ANYWAY_SHARE
    if not workout.is_made_of(name):
        share *= STAND_IN_SHARE
    return share * (SKIPPED_SHARE if name in request.skipped else 1)


def is_outgrown(request: SetsRequest, name: str) -> bool:
    """Whether its hardest effort has turned out far too light, and another exercise's is not."""
    catalogue = request.workout.catalogue
    met = _expected_met(request)
    if catalogue[name].mets[-1] >= OUTGROWN_SHARE * met:
        return False
    taken = {request.workout.family(step.activity) for step in sets_in(request.bouts).values()}
    return any(
        exercise.mets[0] < met <= exercise.mets[-1] and exercise.max_bout_minutes > 1
        for other, exercise in catalogue.items()
        if other in request.allowed and request.workout.is_made_of(other)
        if request.workout.family(other) not in taken
        and not request.sharing.is_scarce(exercise.station)
    )


def _expected_met(request: SetsRequest) -> float:
    by_pulse = met_for(request, request.ceiling, request.workout.cooldown_start)
    return min(request.limit.for_bout(180), by_pulse)
