"""A plan as JSON: what `coach plan --json` prints and the `plan` topic carries."""

import functools
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from coach.domain.plan import Plan, PlanStatus, Pulse, Role, SetShape, Step
from coach.domain.timeline import by_minute, end_of
from coach.planning.cue_text import CueText, Describe
from coach.planning.workout import Workout

LONGEST_S = 60_000


class _Form(BaseModel):
    model_config = ConfigDict(defer_build=True, allow_inf_nan=False)


class SetOfMinute(_Form):
    """The set that a minute belongs to."""

    number: int
    work_minutes: int
    recovery_minutes: int
    work_s: int | None = None
    recovery_s: int | None = None

    def shape(self) -> SetShape:
        work_s = 60 * self.work_minutes
        recovery_s = 60 * self.recovery_minutes
        return SetShape(self.number, self.work_s or work_s, self.recovery_s or recovery_s)


class SetOfBout(_Form):
    """The set that a bout belongs to."""

    number: int
    work_s: int
    recovery_s: int

    def shape(self) -> SetShape:
        return SetShape(self.number, self.work_s, self.recovery_s)


class _Stretch(_Form):
    activity: str
    hr: float | None = Field(None, description="At its end: measured if done, or forecast")
    hr_high: float | None = Field(None, description="The forecast plus its safety margin")
    label: str | None = None
    met: float | None = None
    station: str | None = None
    role: Role | None = None


class Minute(_Stretch):
    """What fills most of one minute."""

    minute: int | None = None
    set: SetOfMinute | None = None


class BoutMessage(_Stretch):
    """One bout of a plan."""

    start_s: int = Field(ge=0, le=LONGEST_S)
    duration_s: int = Field(ge=1, le=LONGEST_S)
    set: SetOfBout | None = None
    hint: str | None = Field(None, description="What to set, and how it should feel")
    target_w: int | None = None


class PlanMessage(_Form):
    """The whole workout, with the past as it was cued. Retained; sent with each new plan."""

    v: int = 1
    status: PlanStatus = "feasible"
    objective: float | None = None
    bound: float | None = None
    solve_s: float = 0.0
    relaxed: list[str] = []
    notes: list[str] = Field([], description="For the person: what was cut, skipped or assumed")
    done: int | None = Field(None, ge=0, description="Whole minutes that are past")
    done_s: int | None = Field(None, ge=0)
    done_hr: float | None = Field(None, description="The heart rate at `done_s`")
    hr_ceiling: float | None = None
    workout: dict[str, Any] | None = Field(None, description="The rules that it was made for")
    bouts: list[BoutMessage] = Field([], max_length=10_000, description="In order, with no gaps")
    minutes: list[Minute] = Field([], max_length=LONGEST_S // 60)

    @model_validator(mode="after")
    def _is_not_empty(self) -> Self:
        if not (self.bouts or self.minutes):
            raise ValueError("has no `bouts` and no `minutes`. Save `coach plan --json` again.")
        return self


def plan_message(plan: Plan, workout: Workout, ceiling: float, describe: Describe) -> PlanMessage:
    text = functools.cache(describe)
    total_s = end_of(plan.bouts)
    # Plain tables, since validating them all at once is far quicker than one by one.
    bouts: list[Any] = [
        {
            "start_s": start_s,
            "duration_s": end_s - start_s,
            "set": step.set and step.set._asdict(),
            "hint": text(step).hint,
            "target_w": text(step).watts,
            **_stretch(step, text(step), plan.pulses.get(end_s)),
        }
        for step, start_s, end_s in plan.bouts
    ]
    minutes: list[Any] = [
        {
            "minute": n,
            "set": _set_of_minute(step.set),
            **_stretch(step, text(step), plan.pulses.get(min(60 * n, total_s))),
        }
        for n, step in enumerate(by_minute(plan.bouts), 1)
    ]
    now = plan.pulses.get(plan.done_s)
    return PlanMessage(
        status=plan.status,
        objective=plan.objective,
        bound=plan.bound,
        solve_s=plan.solve_s,
        relaxed=list(plan.relaxed),
        notes=list(plan.notes),
        done=plan.done_s // 60,
        done_s=plan.done_s,
        done_hr=None if now is None else now.bpm,
        hr_ceiling=ceiling,
        workout=workout.settings(),
        bouts=bouts,
        minutes=minutes,
    )


def _stretch(step: Step, text: CueText, pulse: Pulse | None) -> dict[str, Any]:
    return {
        "activity": step.activity,
        "hr": None if pulse is None else round(pulse.bpm, 1),
        "hr_high": None if pulse is None else round(pulse.high, 1),
        "label": text.label,
        "met": step.met,
        "station": step.station,
        "role": step.role,
    }


def _set_of_minute(shape: SetShape | None) -> dict[str, int] | None:
    if shape is None:
        return None
    work = round(shape.work_s / 60)
    recovery = round(shape.recovery_s / 60)
    return {"work_minutes": work, "recovery_minutes": recovery, **shape._asdict()}
