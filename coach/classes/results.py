"""How a class went, from its first start until nobody is under way."""

import time
from collections.abc import Sequence
from html import escape

from coach.classes.attendee import Attendee
from coach.classes.message import Placed
from coach.classes.stored import PersonResult, RaisedAlarm
from coach.history.exports.report import in_words, page, table
from coach.session.plain_text import clock
from coach.session.state import State

COLUMNS = ("Name", "Time", "In target", "Share", "Calories", "Peak", "Above ceiling", "Guard stops")


class Results:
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
        title = f"Class: {', '.join(self._workouts)}"
        ranked = dict(self._ranked())
        private = {id for id, result in ranked.items() if result.hides_pulse}
        shown = [
            f"{clock(alarm.elapsed_s)}, {alarm.name}: {alarm.seen}."
            for alarm in alarms
            if alarm.athlete not in private
        ]
        shown += ["One for someone who hides their pulse."] * (len(alarms) - len(shown))
        results = list(ranked.values())
        return class_report(title, self._ended_at, results, shown, simulated=self._is_simulated)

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


def class_report(
    title: str,
    ended_at: float,
    results: Sequence[PersonResult],
    alarms: Sequence[str],
    *,
    simulated: bool,
) -> str:
    note = " Simulated, not a real class." * simulated
    raised = "".join(f"<li>{escape(words)}</li>" for words in alarms)
    body = f"""<p>Ended on {in_words(ended_at)}, with {len(results)} taking part.{note}</p>
<h2>Time in each person's own target</h2>
<div class="wide" tabindex="0">{table(COLUMNS, list(map(_row, results)))}</div>
<p>Time above the target earns nothing. Each person's own report is in their history.</p>
<h2>Alarms</h2>{f"<ul>{raised}</ul>" if raised else "<p>None.</p>"}"""
    return page(escape(title), body)


def _row(result: PersonResult) -> tuple[object, ...]:
    who = (escape(result.name), clock(result.duration_s))
    kcal = round(result.kcal)
    if result.hides_pulse:
        return (*who, "hidden", "", kcal, "", "", "")
    share = f"{result.in_target_s / result.duration_s:.0%}"
    high = (result.hr_peak or "", clock(result.above_ceiling_s), result.guard_stops)
    return (*who, clock(result.in_target_s), share, kcal, *high)
