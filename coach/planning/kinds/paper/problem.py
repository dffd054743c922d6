"""What is left of a paper workout, in whole tenths, with the past already counted."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass

from coach.domain.catalogue import REST_ID
from coach.domain.plan import Step
from coach.domain.timeline import by_minute
from coach.planning.kinds.paper.heart import bpm_per_minute
from coach.planning.kinds.paper.settings import PaperRequest, PaperSettings
from coach.planning.timeline_builder import TimelineBuilder

KICKSTART_MINUTES = 10
COOLDOWN_MINUTES = 5


def tenths(value: float) -> int:
    return round(value * 10)


def minutes_in(seconds: int) -> int:
    return (seconds + 30) // 60


def _open(request: PaperRequest, step: Step, starts: range) -> list[bool]:
    if step.station not in request.sharing.closed:
        return [request.is_open(step, 0, 0)] * len(starts)
    return [request.is_open(step, start_s, start_s + 60) for start_s in starts]


@dataclass(frozen=True)
class RestWindow:
    """A run of minutes, and the most of them that may be rest."""

    minutes: range
    most_rest: int


class Problem:
    """Minutes are numbered from 0 at the first free one, which begins where `settled` ends."""

    def __init__(self, settled: TimelineBuilder[PaperSettings], rules: PaperSettings) -> None:
        request = settled.request
        self.rules = rules
        begun = by_minute(settled.bouts)[: minutes_in(settled.end_s)]
        self.past = past = [step.activity for step in begun]
        self.length = rules.minutes - len(past)
        self.exercises = list(rules.activities)
        self.activities = [*self.exercises, REST_ID]
        self.used = Counter(past)
        self.change = {name: tenths(bpm) for name, bpm in bpm_per_minute(rules).items()}
        self.worth = {name: tenths(sum(a.kcal)) for name, a in rules.activities.items()}
        self.worth[REST_ID] = -tenths(rules.rest_penalty)
        starts = range(settled.end_s, settled.end_s + 60 * self.length, 60)
        self.open = {
            name: _open(request, step, starts)
            for name, step in ((name, rules.step(name)) for name in self.activities)
        }

        runs = [(name, len(list(run))) for name, run in itertools.groupby(past)]
        self.last_activity, self.last_run = runs[-1] if runs else ("", 0)
        self.is_counting_down = request.promised_s > request.done_s
        self.has_block = {name for name, length in runs if length >= rules.block_minutes}

        self.first_minute_is_free = (
            not settled.end_s
        )  # it ends at hr_initial whatever is done in it
        self.start = math.ceil(10 * settled.pulse.bpm - 1e-5)
        self.ceiling = int(min(request.ceiling, rules.hr_max) * 10 + 1e-6)
        self.final_max = tenths(rules.hr_final_max)
        self.floors = [tenths(rules.hr_min)] * self.length
        if self.first_minute_is_free:
            self.floors[0] = 0

    def run_of(self, activity: str) -> int:
        """For how many minutes this activity has just been going on."""
        return self.last_run if activity == self.last_activity else 0

    def kickstart(self) -> RestWindow:
        span = min(KICKSTART_MINUTES, self.rules.minutes)
        return self._window(0, span, span - self.rules.min_kickstart_minutes)

    def cooldown(self) -> RestWindow:
        end = self.rules.minutes
        return self._window(end - COOLDOWN_MINUTES, end, self.rules.max_cooldown_rest)

    def streaks(self) -> list[RestWindow]:
        span = self.rules.max_rest_streak
        starts = range(max(0, len(self.past) - span + 1), self.rules.minutes - span + 1)
        return [self._window(start, start + span, span - 1) for start in starts]

    def _window(self, start: int, end: int, most_rest: int) -> RestWindow:
        free = range(max(start - len(self.past), 0), max(end - len(self.past), 0))
        if self.past:  # what the past has overspent cannot be paid back
            most_rest = max(0, most_rest - self.past[start:end].count(REST_ID))
        return RestWindow(free, most_rest)
