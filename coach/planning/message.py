"""A plan as JSON: what `coach plan --json` prints and the `plan` topic carries."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from coach.spec.plan import Plan, Role, SetShape, Status
from coach.spec.workout import Workout


class Minute(BaseModel):
    model_config = ConfigDict(defer_build=True, allow_inf_nan=False)

    minute: int | None = None
    activity: str
    hr: float | None = Field(None, description="At the minute's end: measured if done, or forecast")
    hr_high: float | None = Field(None, description="The forecast plus its safety margin")
    label: str | None = None
    met: float | None = None
    station: str | None = None
    role: Role | None = None
    set: SetShape | None = None


class PlanMessage(BaseModel):
    """The whole workout, done minutes included. Retained; sent after each solve."""

    model_config = ConfigDict(defer_build=True, allow_inf_nan=False)

    status: Status = "feasible"
    objective: float | None = None
    bound: float | None = None
    solve_s: float = 0.0
    relaxed: list[str] = []
    done: int | None = Field(None, ge=0)
    hr_ceiling: float | None = None
    workout: dict[str, Any] | None = Field(None, description="The rules that it was made for")
    minutes: list[Minute] = Field(min_length=1, max_length=1000)


def plan_message(plan: Plan, workout: Workout, ceiling: float) -> PlanMessage:
    minutes = [
        Minute(
            minute=number,
            activity=step.activity,
            hr=None if pulse is None else round(pulse.bpm, 1),
            hr_high=None if pulse is None else round(pulse.high, 1),
            label=step.label,
            met=step.met,
            station=step.station,
            role=step.role,
            set=step.set,
        )
        for number, (step, pulse) in enumerate(zip(plan.steps, plan.pulses, strict=True), 1)
    ]
    return PlanMessage(
        status=plan.status,
        objective=plan.objective,
        bound=plan.bound,
        solve_s=plan.solve_s,
        relaxed=list(plan.relaxed),
        done=plan.done,
        hr_ceiling=ceiling,
        workout=workout.settings(),
        minutes=minutes,
    )
