"""How often real recordings are doubted: python -m bench.doubts FOLDER

Each is heard as by an average 40-year-old's session, with the recorded work in place of the cues.
"""

import sys
from pathlib import Path

from bench.report import in_parallel, table
from coach.domain.athlete import Profile
from coach.domain.plan import Step
from coach.domain.recordings import read_recording
from coach.heart.backtest import work_of
from coach.heart.factory import heart_model_for
from coach.heart.learner import HeartLearner
from coach.safety.effort_limit import EffortLimiter
from coach.safety.monitor import SafetyMonitor
from devices.gatt import Reading

ANYONE = Profile(age=40, weight_kg=75)


def doubts(path: Path) -> tuple[list[tuple[int, str]], int | None, int]:
    """When each concern began; when the reading first passed under 60; and the length."""
    recording = read_recording(path)
    ceiling = ANYONE.ceiling_bpm
    monitor = SafetyMonitor(ANYONE, ceiling, EffortLimiter(ANYONE, ceiling, 0), 0)
    learner = HeartLearner(heart_model_for(ANYONE))
    found = []
    for t_s, (bpm, met) in enumerate(zip(recording.hr_bpm, work_of(recording), strict=True)):
        if bpm:
            monitor.hear(Reading(bpm))
        before = monitor.concern
        step = Step("work", "Work", met, None, "work")
        monitor.second(met, learner)
        learner.weigh(step, monitor.evidence.bpm)
        believed = None if monitor.is_misleading else monitor.bpm
        learner.second(step, believed, teaches=monitor.teaches, is_measured=True)
        if monitor.concern and not before:
            learner.unlearn()
            found.append((t_s, monitor.concern))
    low_s = next((t_s for t_s, bpm in enumerate(recording.hr_bpm) if bpm and bpm < 60), None)
    return found, low_s, len(recording.hr_bpm)


def main(folder: Path) -> None:
    files = sorted(folder.rglob("*.csv"))
    results = in_parallel(doubts, files)
    rows = [(f.stem, *found[:2]) for f, found in zip(files, results, strict=True) if found[0]]
    table(("Recording", "Concerns, by second", "First under 60"), rows)
    print(f"{len(rows)} of {len(files)} recordings, {sum(r[2] for r in results) / 3600:.0f} hours")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
