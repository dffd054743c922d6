"""A session as it stands, for the engine's own parts to read. None of them changes it."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from coach.domain.menu import ExerciseMenu
from coach.domain.plan import Bout, Plan, Step, Timeline
from coach.domain.timeline import joined
from coach.domain.timetable import Slot
from coach.heart.learner import HeartLearner
from coach.heart.model import HeartState
from coach.planning.cue_text import CueFormatter, CueText
from coach.planning.inputs import PlanningInputs
from coach.planning.request import Request, StationSharing
from coach.planning.workout import Workout
from coach.safety.cue_limits import CueLimits
from coach.safety.monitor import SafetyMonitor
from coach.session.adjustments import Adjustments
from coach.session.bookings import Position, StationBookings
from coach.session.schedule import Schedule
from coach.session.state import UNDER_WAY, Phase


class SessionContext(NamedTuple):
    """A read-only view of an engine at one instant."""

    inputs: PlanningInputs
    phase: Phase
    schedule: Schedule
    monitor: SafetyMonitor
    cue_limits: CueLimits
    learner: HeartLearner
    adjustments: Adjustments
    menu: ExerciseMenu
    formatter: CueFormatter
    bookings: StationBookings | None
    latest_bpm: float | None

    @property
    def has_something_to_confirm(self) -> bool:
        return bool(self.monitor.halt or (self.phase in UNDER_WAY and self.monitor.concern))

    @property
    def position(self) -> Position:
        return Position(self.monitor.clock_s, self.schedule.elapsed_s, self.phase == "waiting")

    @property
    def slot(self) -> Slot | None:
        return self.inputs.workout.slot_at(self.schedule.elapsed_s)

    @property
    def has_floor_work(self) -> bool:
        return bool(self.menu.floor)

    @property
    def lacks_a_station(self) -> bool:
        """Whether there is no floor work, and others have every station that would do."""
        if self.bookings is None or self.has_floor_work:
            return False
        workout = self.inputs.workout
        names = self.inputs.choices(self.adjustments.allowed(self.inputs))
        sharing = self.bookings.sharing(self.position, workout)
        return all(sharing.is_scarce(workout.catalogue[name].station) for name in names)

    def show(self, step: Step) -> CueText:
        return self.formatter.show(step, self.learner.heart)

    def cues(self) -> Iterator[Bout]:
        """The coming bouts, after safety has had its say."""
        coming = self.schedule.coming
        cue_limits = self.cue_limits
        menu = self.menu
        cue = coming[0]._replace(step=cue_limits.allow(coming[0].step, menu))
        for before, (planned, start_s, end_s) in itertools.pairwise(coming):
            step = cue_limits.allow(planned, menu)
            # Bouts that only the limit or a hold makes alike stay apart, since those soon move.
            is_one = planned.same_bout(before.step) or (cue_limits.light and not cue_limits.rest)
            if is_one and step.same_bout(cue.step):
                cue = Bout(cue.step, cue.start_s, end_s)
            else:
                yield cue
                cue = Bout(step, start_s, end_s)
        yield cue

    def ahead(self) -> Timeline:
        """What is left, with the bout in hand at the effort that is really being cued."""
        ahead = self.schedule.ahead
        if not ahead or self.cue_limits.rest or self.cue_limits.light:
            return ahead
        cued = self.cue_limits.allow(ahead[0].step, self.menu)
        return (ahead[0]._replace(step=cued), *ahead[1:])

    def request(self, last: Plan | None) -> Request[Workout]:
        """With no last plan, nothing is kept to."""
        inputs = self.inputs
        schedule = self.schedule
        adjustments = self.adjustments
        monitor = self.monitor
        workout = inputs.workout
        done_s = schedule.elapsed_s
        ceiling = adjustments.ceiling(inputs)
        band = adjustments.band(inputs)
        margin = adjustments.margin_bpm(monitor.margin_bpm(self.learner.heart))
        expected = last.bpm_at(done_s) if last else None
        seen = HeartState(
            self.learner.heart, done_s, margin, monitor.bpm, self.latest_bpm, expected
        )
        is_announced = last and schedule.coming and self.phase in UNDER_WAY
        return Request(
            workout=workout,
            ceiling=ceiling,
            allowed=adjustments.allowed(inputs),
            forecaster=workout.forecaster(seen, ceiling, band),
            athlete=inputs.athlete,
            day=inputs.day,
            bouts=joined([*schedule.done, *self.ahead()]) if last else (),
            done_s=done_s,
            promised_s=schedule.promised_s(workout.promise_s) if is_announced else done_s,
            past_hr=dict(schedule.past_hr),
            band=band,
            notches=adjustments.notches,
            held_set=adjustments.held_set,
            last_set=schedule.last_set,
            last_round=schedule.last_round,
            skipped=adjustments.skipped,
            sharing=self.bookings.sharing(self.position, workout)
            if self.bookings
            else StationSharing(),
            limit=self.cue_limits.limit,
        )
