"""What a minute is worth to the objective, in whole units."""

from coach.domain.catalogue import REST_MET
from coach.domain.plan import Step
from coach.planning.kinds.sets.settings import SetsBuilder, SetsRequest

UNITS_PER_MET = 10
UNITS_IN_BAND = 100


def worth(request: SetsRequest, step: Step, bpm: float) -> int:
    """Work above rest; or for a band, most at its middle, since a forecast can be off."""
    if request.band is None:
        return round(UNITS_PER_MET * (step.met - REST_MET))
    if step.is_rest:
        return 0
    low, high = request.band
    off_centre = abs(bpm - (low + high) / 2) / max((high - low) / 2, 1)
    return round(UNITS_IN_BAND / (1 + off_centre**2 / 2))


def worth_of(builder: SetsBuilder) -> float:
    """Of all that it has laid down."""
    request = builder.request
    value = 0.0
    last_s = builder.request.done_s
    for t_s, pulse, step in builder.trail:
        value = value + worth(request, step, pulse.bpm) * (t_s - last_s) / 60
        last_s = t_s
    return value


def in_objective_units(request: SetsRequest, units: int) -> float:
    if request.band is None:
        return units / UNITS_PER_MET * 3.5 * request.kg / 200
    return units / UNITS_IN_BAND
