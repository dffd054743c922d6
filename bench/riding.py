"""Everyday people on a simulated bike: python -m bench.riding [PEOPLE [FIRST_SEED]]

`python -m bench.riding tune` searches the PI's gains, on other people than those who are scored.
"""

import itertools
import math
import random
import statistics
import sys
from dataclasses import dataclass, field

from bench.everyday import LIES, everyday
from bench.report import in_parallel, table
from coach import load_workout
from coach.domain.catalogue import shipped_catalogue
from coach.heart.steering import PulseSteering
from coach.planning.inputs import PlanningInputs
from coach.server.equipment.assignment import as_shown
from coach.session.api import solve_in_place
from coach.session.engine import Engine
from coach.session.machine.meter import MachineInUse
from devices.gatt import Reading
from devices.source import Activity
from sim.athletes import VirtualAthlete
from sim.machine import SimulatedMachine
from sim.riders import Rider
from sim.sensors import TOPS_OUT_UNDER_BPM, Liar

WORKOUTS = ("zone2", "4x4")
TUNING_SEEDS = range(1000, 1024)
PI_GAINS = {"zone2": (1.2, 0.025), "4x4": (2.5, 0.012)}  # W for each bpm, and for each bpm-second
LEAST_SCORED_S = 30
BIKE = shipped_catalogue()["stationary_bike"]


class Blind(PulseSteering):
    """It has the coach's first load, limit and care near the ceiling, but steers by no forecast."""

    def __init__(self, riding):
        super().__init__()
        self._riding = riding

    def trimmed(self, heart, exercise, met, bpm):
        kg = self._riding.who.athlete.kg
        engine = self._riding.engine
        watts = self.watts(BIKE.setting_at(met, kg), bpm - engine.bpm, engine.elapsed_s)
        return BIKE.met_at(watts, kg)


class Stepper(Blind):
    """Its 5 W are spread over two seconds, since the coach bounds how fast a load may move."""

    _step_w = 0.0

    def watts(self, now_w, short_bpm, t_s):
        if t_s % 10 == 0:
            self._step_w = math.copysign(2.5, short_bpm) * (abs(short_bpm) > 2)
        return now_w + self._step_w * (t_s % 10 < 2)


class PI(Blind):
    """The integral begins at the plan's load, and stands still while the load cannot follow."""

    def __init__(self, riding, gains):
        super().__init__(riding)
        self._gains = gains
        self._last_s = -math.inf

    def watts(self, now_w, short_bpm, t_s):
        if t_s > self._last_s + 1:
            self._integral_w = now_w
            self._short_bpm = short_bpm
            self._wanted_w = math.inf
        self._short_bpm += (short_bpm - self._short_bpm) / 5
        if (self._wanted_w - now_w) * math.copysign(1, self._short_bpm) < 1:
            self._integral_w += self._gains[1] * self._short_bpm
        self._last_s = t_s
        self._wanted_w = self._integral_w + self._gains[0] * self._short_bpm
        return self._wanted_w


class Riding:
    """One person's session on a machine, a second at a time."""

    def __init__(self, who, workout, *, control, kind="bike", faults=(), at_s=600, liar=None):
        self.who = who
        self.liar = liar
        self.heart = VirtualAthlete(who.body)
        self.engine = Engine(PlanningInputs(who.athlete.having((kind,)), workout.on(kind)))
        rider = Rider(who.athlete.kg, who.body.seed)
        self.machine = SimulatedMachine("sim", kind, rider, faults, at_s)
        self.machine.on_reading = self.engine.measure
        self.machine.allow(control)
        self.sensor = round
        self.log = []
        self.state = self.engine.state(0)
        self.second()
        self.command("start")

    def command(self, name):
        answer = self.engine.command(name)
        self._settle()
        return answer

    def second(self):
        engine = self.engine
        state = self.state
        now = self.state.now
        engine.advance()
        told = Activity("rest", 1.3, None)
        if state.phase == "running":
            told = as_shown(state, self.who.athlete.kg)
            self.machine.under_band = now.role == "work" and (state.hr or 999) < now.hr_low
        self.done = self.machine.on_second(told)
        self.bpm = self.heart.step(self.done.id, self.done.met)
        reading = self.sensor(self.liar.reads(self.bpm) if self.liar else self.bpm)
        if reading is not None:
            engine.hear(Reading(reading))
        return self._settle()

    def _settle(self):
        engine = self.engine
        machine = self.machine
        engine.use(MachineInUse(machine.name, machine.kind, machine.control_state))
        solve_in_place(engine)
        machine.aim(engine.load)
        self.log += engine.take_log()
        self.state = engine.state(0)
        return self.state


@dataclass
class Result:
    reached_s: list[float] = field(default_factory=list)  # of each bout; infinite if never
    misses: list[float] = field(default_factory=list)  # from then to its end
    changes_w: list[float] = field(default_factory=list)  # of the target, over ten seconds
    above_s: int = 0
    free_misses: list[float] = field(default_factory=list)  # while the load had room to move
    guard_stops: int = 0
    eased: int = 0
    work: float = 0.0
    troubles: int = 0

    @property
    def rms(self):
        enough = len(self.misses) >= LEAST_SCORED_S
        return math.sqrt(statistics.fmean(m * m for m in self.misses)) if enough else None


def ride(job):
    """The true pulse is scored, against the middle of the band on the screen."""
    seed, workout, way, gains = job
    riding = Riding(everyday(seed), load_workout(workout), control=way != "by hand")
    trim = riding.engine._machine.load_controller.trim  # noqa: SLF001
    result = Result()
    bouts = []
    if way in ("steps", "PI"):
        trim.steering = Stepper(riding) if way == "steps" else PI(riding, gains)
    before = None
    while now := riding.state.now:
        most_met = riding.engine.limit.for_cue(riding.engine.cued)
        is_free = BIKE.mets[0] < (trim.met if trim.step else now.met) < most_met
        riding.second()
        is_bout = now.role == "work" and now.station == "bike"
        if is_bout:
            bouts += [[]] * (not before)
            bouts[-1].append((riding.bpm, now, is_free))
        before = is_bout
        result.above_s += riding.bpm > riding.state.hr_ceiling
        result.work += (riding.done.met - 1.3) / 60
    for bout in bouts:
        inside = (t for t, (bpm, now, _) in enumerate(bout) if bpm >= now.hr_low)
        result.reached_s.append(next(inside, math.inf))
        kept = bout[min(result.reached_s[-1], len(bout)) :]
        misses = [(bpm - (now.hr_low + now.hr_high) / 2, is_free) for bpm, now, is_free in kept]
        result.misses += [miss for miss, _ in misses]
        result.free_misses += [miss for miss, is_free in misses if is_free]
        targets = [now.target_w for _, now, _ in kept[::10]]
        result.changes_w += [abs(a - b) for a, b in itertools.pairwise(targets)]
    kinds = [getattr(entry, "kind", None) for entry in riding.log]
    result.guard_stops = kinds.count("guard")
    result.troubles = kinds.count("machine") + kinds.count("doubt")
    result.eased = kinds.count("ease")
    return result


def row(results):
    reached = [s for r in results for s in r.reached_s]
    rms = [r.rms for r in results if r.rms is not None]
    return (
        f"{statistics.median(reached):.0f}",
        f"{sum(map(math.isinf, reached)) / len(reached):.0%}",
        f"{statistics.median(rms):.1f}",
        f"{math.sqrt(statistics.fmean(m * m for r in results for m in r.misses)):.1f}",
        f"{math.sqrt(statistics.fmean(m * m for r in results for m in r.free_misses)):.1f}",
        f"{statistics.fmean(c for r in results for c in r.changes_w):.1f}",
        f"{statistics.fmean(r.above_s for r in results):.2f}",
        sum(r.guard_stops for r in results),
        sum(r.eased for r in results),
        f"{statistics.fmean(r.work for r in results):.0f}",
        sum(r.troubles > 0 for r in results),
    )


HEADER = (
    *("Median s to the band", "Bouts that never reach it", "RMS bpm: median", "pooled"),
    *(
        "pooled, off the limits",
        "W moved in 10 s",
        "Mean s above",
        "Guard stops",
        "Ease-offs",
        "Work",
        "False alarms",
    ),
)


def report(seeds, ways=("forecast", "PI", "steps", "by hand")):
    rows = []
    for workout, way in itertools.product(WORKOUTS, ways):
        jobs = [(seed, workout, way, PI_GAINS[workout]) for seed in seeds]
        rows.append((f"`{workout}`", way, *row(in_parallel(ride, jobs))))
    table(("Workout", "The load", *HEADER), rows)


def lied_to(job):
    """The seconds that the true pulse is above the ceiling. The lie begins in the first half."""
    seed, lie, control = job
    who = everyday(seed)
    from_s = random.Random(f"moment {seed} {lie}").randrange(1200)
    top_bpm = who.athlete.ceiling_bpm - TOPS_OUT_UNDER_BPM
    liar = Liar(lie, from_s * (lie != "tops_out"), math.inf, seed, who.body.hr_rest, top_bpm)
    riding = Riding(who, load_workout("4x4"), control=control, liar=liar)
    above_s = 0
    while riding.second().now:
        above_s += riding.bpm > riding.state.hr_ceiling
    return above_s


def report_lies(seeds):
    def mean_s(lie, control):
        found = in_parallel(lied_to, [(seed, lie, control) for seed in seeds])
        return f"{statistics.fmean(found):.0f}"

    rows = [(lie, mean_s(lie, True), mean_s(lie, False)) for lie in LIES]
    table(("The sensor", "Mean s above: set by the coach", "by hand"), rows)


def tune():
    rows = []
    grid = itertools.product((0.6, 1.2, 2.5), (0.005, 0.012, 0.025))
    for gains, workout in itertools.product(grid, WORKOUTS):
        jobs = [(seed, workout, "PI", gains) for seed in TUNING_SEEDS]
        rows.append((workout, gains, *row(in_parallel(ride, jobs))))
    table(("Workout", "Gains", *HEADER), sorted(rows))


if __name__ == "__main__":
    if sys.argv[1:] == ["tune"]:
        tune()
    else:
        people, first = map(int, [*sys.argv[1:], *["100", "0"][len(sys.argv) - 1 :]])
        report(range(first, first + people))
        report_lies(range(first, first + people // 2))
