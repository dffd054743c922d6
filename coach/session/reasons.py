"""Why a cue or a plan changed, in words for someone who is out of breath."""

from coach.spec.plan import Plan, Timeline
from coach.spec.timeline import first_difference

STATION_TAKEN = "Changed: your station is taken"
SOLVER_FAILED = "A simple, safe plan stands in until the next one is ready"
RESTORED = "Your workout was interrupted. Resume when you are ready"
SLEPT = "Paused while the computer slept. Resume when you are ready"

REST_NEEDED = "Not yet: your heart rate needs this rest"
STATION_NOT_FREE = "Not yet: your station is taken"

LIGHT_FOR_NOW = "Light work until something harder is safe and free"
LONGER_REST = "A longer rest, to let your heart rate settle"
NOTHING_AFTER = "Nothing more is planned. Rest, or end the workout now"
NO_WARM_UP = "No light exercise is left for you: warm up in your own way"
NO_STATION = "Your stations are taken. Rest until one is free, or end the workout"

SOON_S = 120


def no_safe_work(ceiling: float, *, eased: bool) -> str:
    choices = f"Let your pulse fall, {'press Harder, ' * eased}or end the workout"
    return f"No exercise would keep you under {ceiling:.0f} yet. {choices}"


def for_change(before: Timeline, plan: Plan, now_s: int) -> str | None:
    """The first difference that is still to come, if there is one."""
    differing = first_difference(before, plan.bouts, now_s)
    if differing is None:
        return None
    if plan.status == "fallback":
        return SOLVER_FAILED
    (old, start_s, _), (new, _, _) = differing
    when = "" if start_s < now_s + SOON_S else f" from minute {start_s // 60 + 1}"
    if plan.for_safety:
        what = "Shortened" if new.is_rest else "Lighter" if new.met < old.met else "Changed"
        return f"{what}{when}: your heart rate is running higher than planned"
    if new.activity == old.activity and new.met < old.met:
        return f"Lighter{when}: to keep your heart rate where it should be"
    if new.activity == old.activity:
        return f"Stepped up{when}: your heart has room for more"
    return f"Rearranged{when}: a better fit for your heart and the time left"
