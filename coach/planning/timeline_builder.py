"""Bouts laid down one after another, with the pulse that they lead to."""

from dataclasses import dataclass
from typing import Generic, Self

from coach.domain.plan import Bout, Pulse, Role, Step, Timeline
from coach.planning.request import Request, W

WARMUP_SLACK = 0.22  # of the way from rest to the ceiling, which a warm-up leaves for the work
UNSAFE_REST_S = 60  # in place of work that is safe at no effort


@dataclass(slots=True)
class TimelineBuilder(Generic[W]):
    """A plan in the making, and the pulse at its end.

    Never changed: each method gives a longer one.
    """

    request: Request[W]
    bouts: Timeline  # from the workout's first second
    end_s: int
    pulse: Pulse  # at the end
    trail: tuple[tuple[int, Pulse, Step], ...] = ()  # each mark since now, and what led to it

    @classmethod
    def from_now(cls, request: Request[W]) -> Self:
        return cls(request, request.past, request.done_s, request.forecaster.start)

    @classmethod
    def promised(cls, request: Request[W]) -> Self:
        """Through what has been announced, or as far as the first bout that has to be cut."""
        builder = cls.from_now(request)
        for step, start_s, end_s in request.coming:
            end_s = min(end_s, request.promised_s)
            if end_s <= start_s:
                break
            builder = builder.at_most(step, end_s - start_s)
            if builder.end_s < end_s or builder.step.is_break != step.is_break:
                break
        return builder

    @property
    def step(self) -> Step:
        return self.bouts[-1].step

    def trailing_s(self, role: Role) -> int:
        """For how long this role has been going on."""
        others = (bout.end_s for bout in reversed(self.bouts) if bout.step.role != role)
        return self.end_s - next(others, 0)

    def then(self, step: Step, seconds: int) -> Self:
        if seconds <= 0:
            return self
        forecaster = self.request.forecaster
        from_s, pulse = self.end_s, self.pulse
        if self.bouts and self.step == step and not forecaster.is_exact:
            # The checker sees one long bout, whose forecast differs a little from its parts'.
            from_s = max(self.bouts[-1].start_s, self.request.done_s)
            pulse = next((its for t_s, its, _ in self.trail if t_s == from_s), forecaster.start)
        pulses = forecaster.through(pulse, step, from_s, self.end_s + seconds)
        return self._with(step, [mark for mark in pulses if mark[0] > self.end_s])

    def safely(self, step: Step, seconds: int, slack_bpm: float = 0.0) -> Self | None:
        """As `then`, unless that would pass the ceiling or use something that is not free."""
        request = self.request
        end_s = self.end_s + seconds
        if step.is_rest:
            return self.then(step, seconds)
        if not request.is_open(step, self.end_s, end_s):
            return None
        pulses = request.forecaster.through(self.pulse, step, self.end_s, end_s)
        if request.passes_ceiling_at(step, pulses, slack_bpm) is not None:
            return None
        return self._with(step, pulses)

    def at_most(self, step: Step, seconds: int) -> Self:
        """This step if it is safe. Otherwise lighter; or else shorter; or else a little rest."""
        request = self.request
        if seconds <= 0:
            return self
        if not request.is_available(step, self.end_s, self.end_s + seconds):
            step = request.menu.on_the_floor(step)
        is_ramp = step.role == "warmup" and not step.set
        slack_bpm = is_ramp * WARMUP_SLACK * max(request.ceiling - request.athlete.hr_rest, 0)
        builder = self.safely(step, seconds, slack_bpm)
        if builder:
            return builder
        efforts = [effort for effort in request.menu.efforts_of(step) if effort.met <= step.met]
        if slack_bpm:
            cool = (self.safely(effort, seconds, slack_bpm) for effort in reversed(efforts))
            builder = next(filter(None, cool), None)
            if builder:
                return builder
            efforts = efforts[:1]
        if step.role == "recovery":  # it keeps its length, since that is what does the good
            builders = (self.safely(effort, seconds) for effort in [*efforts[::-1], step.rested()])
            return next(filter(None, builders))
        for shorter_s in range(seconds, 0, -60):
            for effort in reversed(efforts):
                builder = self.safely(effort, shorter_s)
                if builder:
                    return builder
        return self.then(step.rested(), min(seconds, UNSAFE_REST_S))

    def _with(self, step: Step, pulses: list[tuple[int, Pulse]]) -> Self:
        bouts = self.bouts
        start_s = self.end_s
        (end_s, pulse) = pulses[-1]
        if bouts and bouts[-1].step == step:
            start_s = bouts[-1].start_s
            bouts = bouts[:-1]
        trail = self.trail + tuple([(t_s, its, step) for t_s, its in pulses])
        return type(self)(self.request, (*bouts, Bout(step, start_s, end_s)), end_s, pulse, trail)
