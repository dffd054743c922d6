"""What safety allows at one moment. Every cue passes through `CueLimits.allow` last."""

from typing import NamedTuple

from coach.domain.menu import ExerciseMenu
from coach.domain.plan import Step
from coach.safety.effort_limit import LIGHT_MET, EffortLimit


class CueLimits(NamedTuple):
    """The most that may be cued just now, whatever the plan says."""

    rest: bool  # at the ceiling, halted, or after a sudden fall
    light: bool  # the pulse is unknown or doubted
    limit: EffortLimit

    def allow(self, step: Step, menu: ExerciseMenu) -> Step:
        """A planned step as it may be cued."""
        if self.rest:
            return step.rested()
        most_met = self.limit.for_step(step)
        if self.light and not step.is_rest:
            most_met = min(most_met, LIGHT_MET)
            if step.met > most_met or not menu.knows(step):
                return menu.eased_to(step, most_met)
        return step if step.met <= most_met else menu.cut_to(step, most_met)
