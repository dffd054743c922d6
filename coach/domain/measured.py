"""What a machine shows, as MET on the catalogue's own scale, so that it compares with a cue."""

from coach.domain.catalogue import REST_MET, Exercise, shipped_catalogue
from devices.machines.ftms import Kind
from devices.machines.gauges import MachineValues

USUAL_EXERCISE: dict[Kind, str] = {
    "bike": "stationary_bike",
    "power meter": "stationary_bike",
    "rower": "rowing",
    "elliptical": "elliptical",
    "treadmill": "running",
}
WALKING = "walking_3.0mph"
RUNS_FROM_KMH = 6.7
# ACSM's oxygen cost of a metre, in ml/kg: on the level, and climbed.
WALKED = 0.1
WALKED_UP = 1.8
RUN_UP = 0.9
ML_PER_MET = 3.5
HARDEST_MET = 30.0


def measured_met(kind: Kind, shown: MachineValues, exercise: Exercise, kg: float) -> float | None:
    """None if what is shown does not tell."""
    if kind == "treadmill":
        met = _on_a_belt(shown, exercise, kg)
    elif shown.power_w is not None:
        met = met_at_watts(exercise, shown.power_w, kg)
    else:
        met = REST_MET if shown.cadence_rpm == 0 else None
    return met and round(min(met, HARDEST_MET), 2)


def met_at_watts(exercise: Exercise, watts: float, kg: float) -> float:
    return _along(with_watts(exercise), watts, kg)


def watts_at_met(exercise: Exercise, met: float, kg: float) -> float:
    """The other way round, and so also beyond the ends of the ladder."""
    exercise = with_watts(exercise)
    on_ladder = min(max(met, exercise.mets[0]), exercise.mets[-1])
    return exercise.setting_at(on_ladder, kg) * max(met - REST_MET, 0) / (on_ladder - REST_MET)


def with_watts(exercise: Exercise) -> Exercise:
    """One that has no ladder of watts is measured as a bike is."""
    has_ladder = exercise.dial == "watts" and len(exercise.efforts) > 1
    return exercise if has_ladder else shipped_catalogue()[USUAL_EXERCISE["bike"]]


def _on_a_belt(shown: MachineValues, exercise: Exercise, kg: float) -> float | None:
    kmh = shown.speed_kmh
    if not kmh:
        return None if kmh is None else REST_MET
    is_run = kmh >= RUNS_FROM_KMH
    per_minute = kmh / 0.06 / ML_PER_MET
    climb = max(shown.incline_pct or 0, 0) / 100 * per_minute * (RUN_UP if is_run else WALKED_UP)
    if exercise.dial == "incline_pct" and not is_run:
        return None if shown.incline_pct is None else 1 + WALKED * per_minute + climb
    level = shipped_catalogue()[USUAL_EXERCISE["treadmill"] if is_run else WALKING]
    return _along(level, kmh, kg) + climb


def _along(exercise: Exercise, setting: float, kg: float) -> float:
    """Under its lightest effort it runs down to rest, and past its hardest it goes on rising."""
    lightest = exercise.mets[0]
    hardest = exercise.mets[-1]
    least, most = (exercise.setting_at(met, kg) for met in (lightest, hardest))
    if setting < least:
        return REST_MET + (lightest - REST_MET) * setting / least
    if setting > most > 0:
        return REST_MET + (hardest - REST_MET) * setting / most
    return exercise.met_at(setting, kg)
