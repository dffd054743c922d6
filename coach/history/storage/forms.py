"""The JSON inside the database, format 3. It is not the live classes, so those are free to change.

Any change but a new field with a default needs a new format, with a step in `upgrades.py`.
"""

from pydantic import BaseModel, ConfigDict

from coach.domain.plan import Bout, Role, SetShape, Step
from coach.heart.model import HeartMemory
from coach.safety.guard import Halt
from coach.safety.monitor import SafetySnapshot
from coach.safety.trust import Doubt
from coach.session.adjustments import Adjustments
from coach.session.snapshot import Snapshot


class StoredModel(BaseModel):
    """The base of all JSON in the database."""

    model_config = ConfigDict(defer_build=True)


class StoredHeart(StoredModel):
    """A `HeartMemory` as it is stored."""

    exercises: list[str]
    mean: list[float]
    covariance: list[list[float]]

    @classmethod
    def of(cls, memory: HeartMemory) -> "StoredHeart":
        return cls(exercises=memory.exercises, mean=memory.mean, covariance=memory.covariance)

    def live(self) -> HeartMemory:
        return HeartMemory(self.exercises, self.mean, self.covariance)


class StoredBout(StoredModel):
    """A `Bout` as it is stored."""

    start_s: int
    end_s: int
    activity: str
    label: str
    met: float
    station: str | None
    role: Role
    set: tuple[int, int, int] | None  # its number, and the seconds of work and of recovery

    @classmethod
    def of(cls, bout: Bout) -> "StoredBout":
        step = bout.step
        shape = bout.step.set
        return cls(
            start_s=bout.start_s,
            end_s=bout.end_s,
            activity=step.activity,
            label=step.label,
            met=step.met,
            station=step.station,
            role=step.role,
            set=shape and (shape.number, shape.work_s, shape.recovery_s),
        )

    def live(self) -> Bout:
        shape = self.set and SetShape(*self.set)
        step = Step(self.activity, self.label, self.met, self.station, self.role, shape)
        return Bout(step, self.start_s, self.end_s)


class StoredSnapshot(StoredModel):
    """A session's `Snapshot` as it is stored."""

    bouts: list[StoredBout]
    past_hr: list[tuple[int, float]]
    notches: int
    dropped: list[str]
    held_set: int | None
    skipped: list[str]
    heart: StoredHeart
    proven_load: float = 0.0  # no longer used
    holding: bool
    halt: Halt | None
    doubt: Doubt | None
    was_misled: bool
    seen_met: float
    earned: float
    device: str | None  # the strap's address
    unseen_rounds: tuple[tuple[int, int, int], ...] = ()

    @classmethod
    def of(cls, snapshot: Snapshot, device: str | None) -> "StoredSnapshot":
        adjustments = snapshot.adjustments
        safety = snapshot.safety
        return cls(
            bouts=list(map(StoredBout.of, snapshot.bouts)),
            past_hr=list(snapshot.past_hr.items()),
            notches=adjustments.notches,
            dropped=list(adjustments.dropped),
            held_set=adjustments.held_set,
            skipped=sorted(adjustments.skipped),
            heart=StoredHeart.of(snapshot.memory),
            holding=safety.holding,
            halt=safety.halt,
            doubt=safety.doubt,
            was_misled=safety.was_misled,
            seen_met=safety.shown_met,
            earned=safety.earned,
            device=device,
            unseen_rounds=tuple((s.number, s.work_s, s.recovery_s) for s in snapshot.unseen_rounds),
        )

    def live(self) -> Snapshot:
        return Snapshot(
            bouts=tuple(bout.live() for bout in self.bouts),
            past_hr=dict(self.past_hr),
            adjustments=Adjustments(
                self.notches, tuple(self.dropped), self.held_set, frozenset(self.skipped)
            ),
            memory=self.heart.live(),
            safety=SafetySnapshot(
                self.holding, self.halt, self.doubt, self.was_misled, self.seen_met, self.earned
            ),
            unseen_rounds=tuple(SetShape(*shape) for shape in self.unseen_rounds),
        )
