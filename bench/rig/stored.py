"""Sessions put into a data folder, and read back from it."""

import contextlib

from coach.domain.athlete import example_athlete
from coach.history.recorder import Origin, Recorder
from coach.history.storage.database import list_sessions, open_database
from coach.history.storage.journal import Journal
from coach.history.storage.store import Store
from coach.planning.inputs import PlanningInputs
from coach.planning.message import plan_message
from coach.planning.workout_files import load_workout
from coach.session.api import solve_in_place
from coach.session.engine import Engine
from coach.session.log import Event
from sim.athletes import Body, VirtualAthlete
from sim.strap import SimulatedStrap

GAP = range(200, 230)
BRIEF = PlanningInputs(example_athlete(), load_workout().model_copy(update={"minutes": 15}))
STRAP = Origin("bluetooth", False, "intervals")
SIMULATED = Origin("sim", True, "intervals")


def store_session(
    folder, seconds=900, origin=STRAP, inputs=BRIEF, *, ends=True, fitness="low", sensor=None
):
    """A virtual athlete's session with a gap in it. One that does not end is as if killed."""
    heart = VirtualAthlete(Body.draw(1, fitness, 62, 183))
    strap = SimulatedStrap()
    with contextlib.closing(Journal(folder)) as journal:
        recorder = Recorder(journal, inputs.athlete, origin)
        recorder.catch_up([])
        engine = Engine(inputs, recorder.heart(), earned=recorder.earned())
        engine.command("start")
        recorder.begin(inputs)
        for t_s in range(seconds):
            bpm = heart.step(engine.cued.activity, engine.cued.met)
            bpm = sensor(bpm, t_s) if sensor else bpm
            if bpm and t_s not in GAP:
                engine.hear(strap.reading(bpm))
            solve_in_place(engine)
            engine.advance()
            entries = engine.take_log()
            plans = [entry.plan for entry in entries if isinstance(entry, Event) and entry.plan]
            message = plans and plan_message(
                plans[-1], inputs.workout, inputs.ceiling, engine.describe
            )
            recorder.keep(engine, entries, message.model_dump_json() if plans else None)
        if ends:
            recorder.end(engine)
    return recorder.record


def records_in(folder):
    with contextlib.closing(open_database(folder, write=False)) as db:
        assert db.execute("PRAGMA integrity_check").fetchone()[0] == "ok"
        return [Store(db).record(row["id"], plans=True) for row in list_sessions(db)]


def the_whole_record(folder, seconds):
    (record,) = records_in(folder)
    assert record.ending == "finished" and record.plans
    assert [sample.t_s for sample in record.samples] == list(range(seconds))
    return record
