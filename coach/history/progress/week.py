"""The last seven days against the usual guideline, in which a vigorous minute counts twice."""

from collections.abc import Sequence
from datetime import date, timedelta

from coach.history.past import PastSession
from coach.session.state import Message

GUIDELINE_MINUTES = 150


class Day(Message):
    """The minutes of exercise on one day."""

    date: date
    moderate_minutes: int
    vigorous_minutes: int


class Week(Message):
    """The last seven days, against the guideline."""

    days: list[Day]
    moderate_minutes: int
    vigorous_minutes: int
    counted_minutes: int
    guideline_minutes: int = GUIDELINE_MINUTES


def week_to(today: date, past: Sequence[PastSession]) -> Week:
    days = []
    for day in (today - timedelta(ago) for ago in reversed(range(7))):
        own = [done.measures for done in past if done.day == day]
        moderate = round(sum(measures.moderate_s for measures in own) / 60)
        vigorous = round(sum(measures.vigorous_s for measures in own) / 60)
        days.append(Day(date=day, moderate_minutes=moderate, vigorous_minutes=vigorous))
    moderate = sum(day.moderate_minutes for day in days)
    vigorous = sum(day.vigorous_minutes for day in days)
    return Week(
        days=days,
        moderate_minutes=moderate,
        vigorous_minutes=vigorous,
        counted_minutes=moderate + 2 * vigorous,
    )
