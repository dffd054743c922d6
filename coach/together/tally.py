"""What a class's results count: time in one's own target, and never time above it."""

from dataclasses import dataclass

from coach.session.state import State


@dataclass
class Tally:
    seconds: int = 0
    in_target_s: int = 0

    def second(self, state: State) -> None:
        """A rest that safety demanded earns nothing, or going too hard would pay."""
        if state.phase != "running" or (now := state.now) is None:
            return
        self.seconds += 1
        is_sound = state.hr is not None and state.alert in (None, "ease_off")
        self.in_target_s += is_sound and now.hr_low <= (state.hr or 0) <= now.hr_high
