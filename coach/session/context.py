"""A session as it stands, for the engine's own parts to read. None of them changes it."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from coach.domain.menu import Menu
from coach.domain.plan import Bout, Plan, Step, Timeline
from coach.domain.timeline import joined
from coach.domain.timetable import Slot
from coach.heart.learner import Learner
from coach.heart.model import Seen
from coach.planning.cue_text import Teller, Told
from coach.planning.inputs import Brief
from coach.planning.request import Request, Sharing
from coach.planning.workout import Workout
from coach.safety.cue_limits import Ruling
from coach.safety.monitor import Watch
from coach.session.adjustments import Wishes
from coach.session.bookings import Place, Position
from coach.session.schedule import Schedule
from coach.session.state import UNDER_WAY, Phase


class Moment(NamedTuple):
    brief: Brief
    phase: Phase
    schedule: Schedule
    watch: Watch
    ruling: Ruling
    learner: Learner
    wishes: Wishes
    menu: Menu
    teller: Teller
    place: Place | None
    latest_bpm: float | None

    @property
    def has_something_to_confirm(self) -> bool:
        return bool(self.watch.halt or (self.phase in UNDER_WAY and self.watch.concern))

    @property
    def position(self) -> Position:
        return Position(self.watch.clock_s, self.schedule.elapsed_s, self.phase == "waiting")

    @property
    def slot(self) -> Slot | None:
        return self.brief.workout.slot_at(self.schedule.elapsed_s)

    @property
    def has_floor_work(self) -> bool:
        return bool(self.menu.floor)

    @property
    def lacks_a_station(self) -> bool:
        """Whether there is no floor work, and others have every station that would do."""
        if self.place is None or self.has_floor_work:
            return False
        workout, names = self.brief.workout, self.brief.choices(self.wishes.allowed(self.brief))
        sharing = self.place.sharing(self.position, workout)
        return all(sharing.is_scarce(workout.catalogue[name].station) for name in names)

    def show(self, step: Step) -> Told:
        return self.teller.show(step, self.learner.heart)

    def cues(self) -> Iterator[Bout]:
        """The coming bouts, after safety has had its say."""
        coming, ruling, menu = self.schedule.coming, self.ruling, self.menu
        cue = coming[0]._replace(step=ruling.allow(coming[0].step, menu, in_hand=True))
        for before, (planned, start_s, end_s) in itertools.pairwise(coming):
            step = ruling.allow(planned, menu, in_hand=False)
            # Bouts that only the limit or a hold makes alike stay apart, since those soon move.
            is_one = planned.same_bout(before.step) or (ruling.light and not ruling.rest)
            if is_one and step.same_bout(cue.step):
                cue = Bout(cue.step, cue.start_s, end_s)
            else:
                yield cue
                cue = Bout(step, start_s, end_s)
        yield cue

    def ahead(self) -> Timeline:
        """What is left, with the bout in hand at the effort that is really being cued."""
        ahead = self.schedule.ahead
        if not ahead or self.ruling.rest or self.ruling.light:
            return ahead
        cued = self.ruling.allow(ahead[0].step, self.menu, in_hand=True)
        return (ahead[0]._replace(step=cued), *ahead[1:])

    def request(self, last: Plan | None) -> Request[Workout]:
        """With no last plan, nothing is kept to."""
        brief, schedule, wishes, watch = self.brief, self.schedule, self.wishes, self.watch
        workout, done_s = brief.workout, schedule.elapsed_s
        ceiling, band = wishes.ceiling(brief), wishes.band(brief)
        margin = wishes.margin(self.learner.proven_load, watch.extra_margin_bpm)
        expected = last.bpm_at(done_s) if last else None
        seen = Seen(self.learner.heart, done_s, margin, watch.bpm, self.latest_bpm, expected)
        is_announced = last and schedule.coming and self.phase in UNDER_WAY
        return Request(
            workout=workout,
            ceiling=ceiling,
            allowed=wishes.allowed(brief),
            outlook=workout.outlook(seen, ceiling, band),
            athlete=brief.athlete,
            day=brief.day,
            bouts=joined([*schedule.done, *self.ahead()]) if last else (),
            done_s=done_s,
            promised_s=schedule.promised_s(workout.promise_s) if is_announced else done_s,
            past_hr=dict(schedule.past_hr),
            band=band,
            notches=wishes.notches,
            held_set=wishes.held_set,
            last_set=schedule.last_set,
            last_round=schedule.last_round,
            skipped=wishes.skipped,
            sharing=self.place.sharing(self.position, workout) if self.place else Sharing(),
            limit=self.ruling.limit,
        )
