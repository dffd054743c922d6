"""Why a cue or a plan changed, in words for someone who is out of breath."""

from collections.abc import Sequence

from coach.spec.plan import Plan, Step

LIGHTENED = "Lighter: you were close to your ceiling"
SHORTENED = "Shortened: you were close to your ceiling"
STATION_TAKEN = "Changed: your station is taken"
SOLVER_FAILED = "A simple, safe plan stands in until the next one is ready"
RESTORED = "Your workout was interrupted. Resume when you are ready"
SLEPT = "Paused while the computer slept. Resume when you are ready"


def for_change(before: Sequence[Step], plan: Plan, minute: int) -> str | None:
    """The first difference that is still to come, if there is one."""
    changed = (m for m in range(minute, len(before)) if not before[m].same_cue(plan.steps[m]))
    first = next(changed, None)
    if first is None:
        return None
    if plan.status == "fallback":
        return SOLVER_FAILED
    old, new = before[first], plan.steps[first]
    when = "" if first < minute + 2 else f" from minute {first + 1}"
    if plan.for_safety:
        what = "Shortened" if new.is_rest else "Lighter" if new.met < old.met else "Changed"
        return f"{what}{when}: your heart rate is running higher than planned"
    if new.activity == old.activity and new.met < old.met:
        return f"Lighter{when}: to keep your heart rate where it should be"
    if new.activity == old.activity:
        return f"Stepped up{when}: your heart has room for more"
    return f"Rearranged{when}: a better fit for your heart and the time left"
