"""What keeps cues prompt. The times themselves are in `bench.classroom`."""

import asyncio
import gc
import weakref

from bench.rig.processes import eventually
from coach.system import garbage
from coach.system.stopping import in_background


async def test_old_garbage_is_still_collected(monkeypatch):
    class Cycle:
        pass

    monkeypatch.setattr(garbage, "LEAST_REAL_S", 0.01)
    before = gc.get_threshold()
    async with in_background(garbage.collect_between_workouts(1e6, lambda: False)):
        await asyncio.sleep(0)
        old = Cycle()
        old.itself, seen = old, weakref.ref(old)
        gc.collect()  # which it survives, into the oldest generation
        del old
        await eventually(lambda: seen() is None)
    assert gc.get_threshold() == before
