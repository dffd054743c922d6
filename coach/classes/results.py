"""How a class went, from its first start until nobody is under way."""

import time

from coach.classes.attendee import Attendee
from coach.classes.message import Placed
from coach.classes.stored import PersonResult, RaisedAlarm
from coach.history.exports.rendering import render
from coach.session.state import State


class Results:
    """Collects each person's result as they finish, for the wall and the class's report."""

    def __init__(self) -> None:
        self.by_athlete: dict[str, PersonResult] = {}
        self._workouts: dict[str, None] = {}
        self._ended_at = 0.0
        self._is_simulated = False

    def add(self, attendee: Attendee) -> None:
        """Someone who left and came back has one result."""
        id = attendee.athlete.id
        summary = attendee.summary
        if summary is None or not summary.duration_s:
            return
        sums = summary.model_dump(include={"duration_s", "kcal", "above_ceiling_s", "guard_stops"})
        sums["in_target_s"] = attendee.in_target_s
        peaks = [summary.hr_peak]
        earlier = self.by_athlete.get(id)
        if earlier:
            sums = {key: value + getattr(earlier, key) for key, value in sums.items()}
            peaks.append(earlier.hr_peak)
        self.by_athlete[id] = PersonResult(
            name=attendee.wall_name,
            hides_pulse=attendee.hides_pulse,
            hr_peak=max(filter(None, peaks), default=None),
            **sums,
        )
        self._workouts[summary.workout] = None
        self._ended_at = time.time()
        self._is_simulated |= summary.simulated

    def keep_to(self, attendee: Attendee) -> None:
        """What they hide now is hidden here too."""
        result = self.by_athlete.get(attendee.athlete.id)
        if result:
            shown = {"name": attendee.wall_name, "hides_pulse": attendee.hides_pulse}
            self.by_athlete[attendee.athlete.id] = result.model_copy(update=shown)

    def placed(self) -> list[Placed]:
        return [
            Placed(
                athlete=id,
                name=result.name,
                duration_s=result.duration_s,
                in_target_s=None if result.hides_pulse else result.in_target_s,
            )
            for id, result in self._ranked()
        ]

    def report(self, alarms: list[RaisedAlarm]) -> str:
        private = {id for id, result in self.by_athlete.items() if result.hides_pulse}
        shown = [alarm for alarm in alarms if alarm.athlete not in private]
        return render(
            "class.html",
            title=f"Class: {', '.join(self._workouts)}",
            ended_at=self._ended_at,
            simulated=self._is_simulated,
            results=[result for _, result in self._ranked()],
            alarms=shown,
            hidden_alarms=len(alarms) - len(shown),
        )

    def _ranked(self) -> list[tuple[str, PersonResult]]:
        """A place would give away a hidden pulse, so those come last."""
        return sorted(
            self.by_athlete.items(),
            key=lambda pair: (1 if pair[1].hides_pulse else -pair[1].in_target_s, pair[1].name),
        )


def is_in_target(state: State) -> bool:
    """A rest that safety demanded earns nothing, or going too hard would pay."""
    if state.phase != "running" or state.now is None or state.hr is None:
        return False
    return state.alert in (None, "ease_off") and state.now.hr_low <= state.hr <= state.now.hr_high
