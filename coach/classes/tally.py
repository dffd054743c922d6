"""What a class's results count: time in one's own target, and never time above it."""

from coach.session.state import State


def is_in_target(state: State) -> bool:
    """A rest that safety demanded earns nothing, or going too hard would pay."""
    if state.phase != "running" or state.now is None or state.hr is None:
        return False
    return state.alert in (None, "ease_off") and state.now.hr_low <= state.hr <= state.now.hr_high
