"""One person's session under one leader, second by second."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coach.domain.measured import watts_at_met
from coach.domain.plan import Role, SetShape, Step
from coach.simulation.prescription import Prescription
from coach.simulation.sensors import Sensor
from coach.simulation.trainee import Cue, Leader, Trainee
from sim.athletes import Body
from sim.sensors import Beats

Figures = NDArray[np.float64]


@dataclass(frozen=True)
class Run:
    """Each column has an entry for every second. A figure that does not apply is NaN."""

    controller: str
    person: str
    ceiling_bpm: int
    true_bpm: Figures
    hr_bpm: Figures
    met: Figures  # as told
    done_met: Figures  # as really done, at what the exercise costs this body
    watts: Figures
    written_watts: Figures
    zone_low_bpm: Figures
    zone_high_bpm: Figures
    is_spent: NDArray[np.bool_]
    is_doubted: NDArray[np.bool_]
    activity: list[str]
    role: list[str]
    alert: list[str | None]
    notice: list[str | None]


def play(
    name: str,
    leader: Leader,
    trainee: Trainee,
    sensor: Sensor,
    prescription: Prescription,
    body: Body | None,
) -> Run:
    """`body` is None for a user's own, of which nothing is known but the pulse."""
    beats = body and Beats(body)
    rider = trainee.rider
    cues = []
    rows = []
    for t_s in range(prescription.workout.total_s):
        true_bpm = trainee.bpm
        reading = sensor.read(t_s, beats.rate(t_s, true_bpm) if beats else true_bpm)
        cue = leader.cue(t_s, reading)
        trainee.second(cue, reading)
        cues.append(cue)
        watts = rider.watts if rider and cue.watts is not None else None
        rows.append((true_bpm, reading, cue.step.met, trainee.done_met, watts, trainee.is_spent))
    return _run_of(name, cues, np.array(rows, dtype=float), prescription, body)


def _run_of(
    name: str, cues: list[Cue], rows: Figures, prescription: Prescription, body: Body | None
) -> Run:
    true_bpm, hr_bpm, met, done_met, watts, is_spent = rows.T

    @functools.cache
    def about(activity: str, role: Role, shape: SetShape | None) -> tuple[float | None, ...]:
        step = Step(activity, "", 0, None, role, shape)
        zone = prescription.zone_of(step) or (None, None)
        cost = body.clumsiness(activity) if body else 1
        return *zone, prescription.watts_of(step), cost

    steps = [cue.step for cue in cues]
    aims = [about(step.activity, step.role, step.set) for step in steps]
    zone_low_bpm, zone_high_bpm, written_watts, cost = np.array(aims, dtype=float).T
    # With no bike to measure them, the watts are those that the work stands for.
    for t_s in np.flatnonzero(np.isnan(watts) & ~np.isnan(written_watts)):
        exercise = prescription.workout.catalogue.get(steps[t_s].activity)
        kg = prescription.athlete.kg
        watts[t_s] = watts_at_met(exercise, done_met[t_s], kg) if exercise else 0
    return Run(
        controller=name,
        person=prescription.athlete.id,
        ceiling_bpm=prescription.ceiling_bpm,
        true_bpm=true_bpm.round(2),
        hr_bpm=hr_bpm.round(2),
        met=met.round(3),
        done_met=(1 + (done_met - 1) * cost).round(3),
        watts=watts.round(1),
        written_watts=written_watts.round(1),
        zone_low_bpm=zone_low_bpm.copy(),
        zone_high_bpm=zone_high_bpm.copy(),
        is_spent=is_spent > 0,
        is_doubted=np.array([cue.is_doubted for cue in cues]),
        activity=[step.activity for step in steps],
        role=[step.role for step in steps],
        alert=[cue.alert for cue in cues],
        notice=[cue.notice for cue in cues],
    )
