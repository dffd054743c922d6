"""A session that a Python program drives itself."""

import math
from dataclasses import replace
from datetime import date
from typing import Any

from coach.domain.activity import parse_activity
from coach.domain.athlete import Athlete
from coach.domain.catalogue import Gym
from coach.domain.plan import Plan
from coach.planning.clashes import refuse_clashes
from coach.planning.inputs import PlanningInputs
from coach.planning.message import plan_message
from coach.planning.planner import make_plan
from coach.planning.request import UNHURRIED
from coach.planning.staying import staying_on
from coach.planning.workout import Workout
from coach.session.answer import Answer
from coach.session.engine import Engine
from coach.session.state import State
from devices.gatt import Reading
from devices.machines.ftms import Kind
from devices.machines.gauges import MachineReading

LONGEST_JUMP_S = 86_400
MOST_SOLVES_AT_ONCE = 3
_MACHINES: dict[str | None, Kind] = {"rower": "rower", "elliptical": "elliptical"}


class Session:
    """One person doing one workout. It solves in place, stores nothing, and repeats exactly."""

    def __init__(
        self,
        athlete: Athlete,
        workout: Workout,
        gym: Gym | None = None,
        day: date | None = None,
        *,
        activity: str | None = None,
        as_written: bool = False,
    ) -> None:
        """Each `day` has its own choice of sets."""
        refuse_clashes(workout)
        chosen = None if activity is None else parse_activity(activity, "activity")
        workout = staying_on(chosen, workout, athlete, gym)
        number = day.toordinal() if day else 0
        self._engine = Engine(PlanningInputs(athlete, workout, gym, number, as_written=as_written))
        self._t_s: int | None = None
        self._seq = 0

    def step(self, t_s: float, bpm: float | None, power_w: float | None = None) -> State:
        """Move the clock to `t_s` and take a reading, or None in a gap. The first call starts.

        `power_w` is what a bike or rower measures, which then counts in place of the cue.
        """
        engine = self._engine
        second = math.floor(t_s)
        if self._t_s is not None:
            if second < self._t_s:
                raise ValueError(f"t_s went back from {self._t_s} to {t_s}; it must only rise")
            engine.advance(min(second - self._t_s, LONGEST_JUMP_S))
        self._t_s = second
        if power_w is not None:
            kind = _MACHINES.get(engine.cued.station, "bike")
            engine.measure(MachineReading(kind, {"power_w": power_w}), t_s - second)
        if bpm is not None:
            engine.hear(Reading(bpm), t_s - second)
        if engine.phase == "waiting":
            engine.command("start")
        solve_in_place(engine)
        engine.take_log()
        self._seq += 1
        return engine.state(self._seq)

    def command(self, command: str) -> Answer:
        """Any command that the MQTT topic takes for a running session. The next step shows it."""
        answer = self._engine.command(command)
        solve_in_place(self._engine)
        return answer

    @property
    def plan(self) -> dict[str, Any]:
        """The present plan, as `coach plan --json` prints it."""
        solve_in_place(self._engine)
        plan = self._engine.plan
        inputs = self._engine.inputs
        return plan_message(plan, inputs.workout, inputs.ceiling, self._engine.describe).model_dump(
            mode="json"
        )


def solve_in_place(engine: Engine) -> list[Plan]:
    """Gives the plans that it made. One can set off an ease-off, and so ask for another."""
    plans: list[Plan] = []
    while engine.plan_needed_s is not None and len(plans) < MOST_SOLVES_AT_ONCE:
        ticket = engine.take_ticket()
        plans.append(make_plan(replace(ticket.request, budget=UNHURRIED)))
        engine.deliver(ticket, plans[-1])
    return plans
