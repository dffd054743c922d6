"""A class that is under way, into the database and out of it. Its JSON is of format 5."""

from typing import Self

from coach.classes.member import Attendance, Away
from coach.classes.session import ClassSnapshot
from coach.history.storage.forms import StoredModel
from coach.history.storage.store import Store, decoding


class StoredAttendance(StoredModel):
    """An `Attendance` as it is stored."""

    away: Away | None
    out_s: int
    back_s: int
    ready_s: int
    warms_up: bool
    turns: dict[int, str]
    done: dict[int, str]
    absences: dict[int, int]

    @classmethod
    def of(cls, attendance: Attendance) -> Self:
        return cls.model_validate(vars(attendance))

    def live(self) -> Attendance:
        return Attendance(is_in=True, **self.model_dump())


class StoredClassSession(StoredModel):
    """A `ClassSnapshot` as it is stored."""

    elapsed_s: int
    cuts_s: list[int]
    notches: int
    standings: dict[str, StoredAttendance]

    @classmethod
    def of(cls, saved: ClassSnapshot) -> Self:
        standings = {id: StoredAttendance.of(each) for id, each in saved.attendances.items()}
        return cls.model_validate(vars(saved) | {"standings": standings})

    def live(self) -> ClassSnapshot:
        standings = {id: each.live() for id, each in self.standings.items()}
        return ClassSnapshot(self.elapsed_s, tuple(self.cuts_s), self.notches, standings)


class PersonResult(StoredModel):
    """What one person's part in a class came to."""

    name: str  # as the wall showed it
    hides_pulse: bool
    duration_s: int
    in_target_s: int
    kcal: float
    hr_peak: int | None
    above_ceiling_s: int
    guard_stops: int


class OpenAlarm(StoredModel):
    """One that the trainer has not acknowledged."""

    id: int
    athlete: str
    name: str
    is_halt: bool
    advice: str
    has_passed: bool


class RaisedAlarm(StoredModel):
    """A line of the class's report."""

    athlete: str
    name: str  # as the wall shows it
    elapsed_s: int
    seen: str


class StoredAlarms(StoredModel):
    """A room's `Alarms` as they are stored."""

    open: list[OpenAlarm]
    raised: list[RaisedAlarm]
    causes: dict[str, str]  # that stand now, by athlete


class StoredClass(StoredModel):
    """All that is stored of a room while a class, a loan or an alarm is open."""

    workout: str | None  # as chosen for everybody
    minutes: int | None
    together: bool
    lesson: StoredClassSession | None
    loans: dict[str, str]  # by athlete
    in_target_s: dict[str, int]  # so far
    results: dict[str, PersonResult]  # of those who have left
    finished: tuple[str, ...] = ()  # who must not be put back to work
    alarms: StoredAlarms | None = None
    id: str | None = None  # under which the class is kept
    started_at: float | None = None


def save_class(store: Store, daemon: str, stored: StoredClass | None, now: float) -> None:
    store.db.execute("DELETE FROM classes WHERE daemon = ?", (daemon,))
    if stored:
        row = (daemon, now, stored.model_dump_json())
        store.db.execute("INSERT INTO classes VALUES (?, ?, ?)", row)


@decoding()
def interrupted_class(store: Store, daemon: str, since: float) -> StoredClass | None:
    query = "SELECT class FROM classes WHERE daemon = ? AND saved_at >= ?"
    row = store.db.execute(query, (daemon, since)).fetchone()
    return StoredClass.model_validate_json(row[0]) if row else None
