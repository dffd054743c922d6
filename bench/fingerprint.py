"""Whether a change alters what sessions do: python -m bench.fingerprint [SEEDS] > FILE

It plays seeded sessions, alone and in classes, and prints a line for each with a digest of every
state, sample, event and plan. Two commits behave alike if their files are the same.
"""

import hashlib
import sys
from collections import Counter
from contextlib import ExitStack
from typing import Any
from unittest.mock import patch

from bench.campaigns.engine import run_class, run_session, run_short_bouts
from bench.campaigns.machines import run_ride
from bench.campaigns.together import run_together
from bench.report import in_parallel
from coach.planning.message import plan_message
from coach.session.engine import Engine
from coach.session.log import Event

# Each with its share of the seeds: a class takes as long as five sessions.
CAMPAIGNS = {
    "engine": (run_session, 1.0),
    "bouts": (run_short_bouts, 0.25),
    "machines": (run_ride, 0.5),
    "class": (run_class, 0.1),
    "together": (run_together, 0.25),
}


class Recording:
    """A running digest of everything that engines give out."""

    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self.counts: Counter[str] = Counter()

    def add_state(self, _engine: Engine, state: Any) -> None:
        self._add("states", state.model_dump_json())

    def add_log(self, engine: Engine, entries: list[Any]) -> None:
        for entry in entries:
            if not isinstance(entry, Event):
                self._add("samples", repr(entry))
                continue
            self._add("events", f"{entry.t_s} {entry.kind} {entry.text}")
            if entry.plan:
                inputs = engine.inputs
                message = plan_message(entry.plan, inputs.workout, inputs.ceiling, engine.describe)
                self._add("plans", message.model_dump_json(exclude={"solve_s"}))

    def add_answer(self, _engine: Engine, answer: Any) -> None:
        self._add("answers", f"{answer.accepted} {answer.reason}")

    def _add(self, kind: str, text: str) -> None:
        self.counts[kind] += 1
        self.digest.update(text.encode())


def _overheard(method: str, listener: Any) -> Any:
    original = getattr(Engine, method)

    def call(engine: Engine, *arguments: Any) -> Any:
        result = original(engine, *arguments)
        listener(engine, result)
        return result

    return patch.object(Engine, method, call)


def fingerprint(job: tuple[str, int]) -> str:
    name, seed = job
    recording = Recording()
    with ExitStack() as stack:
        stack.enter_context(_overheard("state", recording.add_state))
        stack.enter_context(_overheard("take_log", recording.add_log))
        stack.enter_context(_overheard("command", recording.add_answer))
        run, _ = CAMPAIGNS[name]
        run(seed)
    counts = " ".join(f"{kind}={count}" for kind, count in sorted(recording.counts.items()))
    return f"{name} {seed} {recording.digest.hexdigest()[:16]} {counts}"


def main(seeds: int) -> None:
    jobs = [
        (name, seed)
        for name, (_, share) in CAMPAIGNS.items()
        for seed in range(max(round(share * seeds), 1))
    ]
    print("\n".join(in_parallel(fingerprint, jobs)))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 40)
