"""Minutes laid down one at a time, with the pulse that they lead to."""

from dataclasses import dataclass

from coach.heart.outlook import Outlook
from coach.planning.request import SetsRequest
from coach.spec.plan import Pulse, Step

# New work keeps this far under the ceiling, and work once planned may use it up. Without the
# slack, an effort right at the limit would be dropped and picked up again every minute.
SLACK_BPM = 1.0
# However short the bout, its level may not lie further above the ceiling than this: the pulse
# would still be climbing steeply when it got there.
MAX_OVERSHOOT_BPM = 18.0


@dataclass(frozen=True)
class Walk:
    request: SetsRequest
    steps: tuple[Step, ...]  # from the workout's first minute
    pulses: tuple[Pulse, ...]  # now, then at the end of each minute not yet done

    @classmethod
    def from_now(cls, request: SetsRequest) -> "Walk":
        assert request.outlook is not None
        return cls(request, request.steps[: request.done], (request.outlook.start,))

    @property
    def minute(self) -> int:
        return len(self.steps)

    @property
    def outlook(self) -> Outlook:
        assert self.request.outlook is not None
        return self.request.outlook

    def then(self, step: Step, minutes: int = 1) -> "Walk":
        pulses = list(self.pulses)
        for minute in range(self.minute, self.minute + minutes):
            pulses.append(
                self.outlook.after(pulses[-1], step, minute, self.request.seconds_of(minute))
            )
        return Walk(self.request, self.steps + (step,) * minutes, tuple(pulses))

    def safely(self, step: Step, minutes: int = 1, slack: float = 0.0) -> "Walk | None":
        """As `then`, unless that would pass the ceiling or use something that is not free."""
        request = self.request
        if not all(request.is_open(step, m) for m in range(self.minute, self.minute + minutes)):
            return None
        walk = self.then(step, minutes)
        if step.is_rest or not minutes:
            return walk
        level = self.outlook.level(step).high + self.outlook.offsets[walk.minute - 1]
        peak = max(level - MAX_OVERSHOOT_BPM, *(pulse.high for pulse in walk.pulses[-minutes:]))
        return walk if peak <= request.ceiling - slack else None

    def at_most(self, step: Step) -> "Walk":
        """A minute of this step, or of the hardest lighter effort that is safe, or of rest."""
        for lighter in reversed(efforts_of(self.request, step)):
            if lighter.met <= step.met and (walk := self.safely(lighter)):
                return walk
        return self.then(step.rested())


def efforts_of(request: SetsRequest, step: Step) -> list[Step]:
    """The step at each effort of its exercise, lightest first."""
    if step.is_rest:
        return [step]
    exercise = request.workout.catalogue[step.activity]
    return [Step.of(step.activity, exercise, e, step.role, step.set) for e in exercise.efforts]
