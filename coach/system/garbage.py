"""Full collections of garbage, at chosen moments. In a full room each takes 200 ms."""

import asyncio
import contextlib
import gc
from collections.abc import Callable, Iterator

EVERY_S = 60
LEAST_REAL_S = 5
LONGEST_WAIT_S = 2 * 3600
NEVER = 2**30


@contextlib.contextmanager
def while_importing() -> Iterator[None]:
    """Modules are no garbage, and looking through them takes a fifth of the time to load them."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


async def collect_between_workouts(speed: float, is_busy: Callable[[], bool]) -> None:
    """Or during them, if the room is never at rest."""
    young, middling, old = gc.get_threshold()
    gc.freeze()  # or each collection walks every module
    gc.set_threshold(young, middling, NEVER)
    try:
        while True:
            await asyncio.sleep(max(EVERY_S / speed, LEAST_REAL_S))
            for _ in range(round(LONGEST_WAIT_S / speed)):
                if not is_busy():
                    break
                await asyncio.sleep(1)
            gc.collect()
    finally:
        gc.set_threshold(young, middling, old)
        gc.unfreeze()
