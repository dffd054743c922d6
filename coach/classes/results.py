"""How a class went, from its first start until nobody is under way."""

import time
from dataclasses import dataclass, field
from typing import Self

from coach.classes.attendee import Attendee
from coach.classes.message import OwnResult, Placed
from coach.classes.stored import PersonResult, RaisedAlarm
from coach.history.record import new_id
from coach.session.state import State


@dataclass
class Results:
    """Collects each person's result as they finish. A class that was kept is read back into one."""

    id: str
    started_at: float
    together: bool
    ended_at: float = 0.0
    is_simulated: bool = False
    workouts: dict[str, None] = field(default_factory=dict)
    starters: set[str] = field(default_factory=set)
    by_athlete: dict[str, PersonResult] = field(default_factory=dict)
    alarms: list[RaisedAlarm] = field(default_factory=list)

    @classmethod
    def from_now(cls, *, together: bool) -> Self:
        now = time.time()
        return cls(f"class-{new_id(now)}", now, together)

    @property
    def is_a_class(self) -> bool:
        """And not one person's workout."""
        return self.together or len(self.starters) > 1

    @property
    def workout(self) -> str:
        return ", ".join(self.workouts)

    def add(self, attendee: Attendee) -> None:
        summary = attendee.summary
        if summary is None or not summary.duration_s:
            return
        figures = {"duration_s", "kcal", "hr_peak", "above_ceiling_s", "guard_stops"}
        result = PersonResult(
            name=attendee.wall_name,
            hides_pulse=attendee.hides_pulse,
            in_target_s=attendee.in_target_s,
            **summary.model_dump(include=figures),
        )
        self.count(attendee.athlete.id, result)
        self.workouts[summary.workout] = None
        self.ended_at = time.time()
        self.is_simulated |= summary.simulated

    def count(self, athlete: str, result: PersonResult) -> None:
        """Someone who left and came back has one result."""
        earlier = self.by_athlete.get(athlete)
        if earlier:
            summed = ("duration_s", "in_target_s", "kcal", "above_ceiling_s", "guard_stops")
            sums = {key: getattr(result, key) + getattr(earlier, key) for key in summed}
            peak = max(filter(None, (result.hr_peak, earlier.hr_peak)), default=None)
            result = result.model_copy(update=sums | {"hr_peak": peak})
        self.by_athlete[athlete] = result

    def keep_to(self, attendee: Attendee) -> None:
        """What they hide now is hidden here too."""
        id = attendee.athlete.id
        if id in self.by_athlete:
            shown = {"name": attendee.wall_name, "hides_pulse": attendee.hides_pulse}
            self.by_athlete[id] = self.by_athlete[id].model_copy(update=shown)
        for alarm in self.alarms:
            if alarm.athlete == id:
                alarm.name = attendee.wall_name

    def forget(self, athlete: str) -> None:
        self.by_athlete.pop(athlete, None)
        self.alarms = [alarm for alarm in self.alarms if alarm.athlete != athlete]

    def placed(self) -> list[Placed]:
        return [
            Placed(
                athlete=id,
                name=result.name,
                duration_s=result.duration_s,
                in_target_s=None if result.hides_pulse else result.in_target_s,
            )
            for id, result in self.ranked()
        ]

    def own(self, athlete: str) -> OwnResult | None:
        result = self.by_athlete.get(athlete)
        if result is None:
            return None
        shown = (each for each in self.by_athlete.values() if not each.hides_pulse)
        place = 1 + sum(other.in_target_s > result.in_target_s for other in shown)
        return OwnResult(
            id=self.id,
            started_at=self.started_at,
            people=len(self.by_athlete),
            place=None if result.hides_pulse else place,
            duration_s=result.duration_s,
            in_target_s=result.in_target_s,
        )

    def ranked(self) -> list[tuple[str, PersonResult]]:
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
