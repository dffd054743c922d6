"""Keeping the plan in step with a rest that safety holds, whose end nobody knows yet."""

from coach.safety.monitor import SafetyMonitor
from coach.session import moves
from coach.session.moves import Move
from coach.session.schedule import FROZEN_S, LEAD_S, Schedule


class ForcedRest:
    """A rest that safety has ordered, which pushes the plan's next work back while it lasts."""

    def __init__(self, schedule: Schedule) -> None:
        (step, _, end_s) = schedule.in_hand
        done = schedule.done
        self.stopped_work = not step.is_break and bool(done) and not done[-1].step.is_break
        self._schedule = schedule
        self._soonest_end_s = schedule.elapsed_s + moves.recovery_s(step)
        if step.is_break:
            self._soonest_end_s = min(end_s, max(self._soonest_end_s, schedule.shown_s))

    def postponing(self, monitor: SafetyMonitor) -> Move | None:
        """More rest, if the plan is about to ask for work. In a halt it asks for none at all."""
        schedule = self._schedule
        step, _, end_s = schedule.in_hand
        runs_out = end_s < schedule.total_s and (monitor.halt or schedule.left_s <= FROZEN_S)
        if step.is_rest and not runs_out:
            return None
        return self._resting(schedule.total_s if monitor.halt else monitor.likely_wait_s + LEAD_S)

    def ending(self) -> Move:
        return self._resting(LEAD_S)

    def _resting(self, least_s: int) -> Move:
        owed_s = self._soonest_end_s - self._schedule.elapsed_s
        return moves.resting(self._schedule.ahead, max(owed_s, least_s))
