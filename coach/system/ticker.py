"""The seconds of a session, on a monotonic clock that may be sped up."""

import asyncio
import sys
import time
from collections.abc import Callable

SLEPT_AFTER_S = 4.0


def uptime_s() -> float:
    """Monotonic, and unlike time.monotonic it goes on while a laptop sleeps."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()


async def tick(
    speed: float,
    on_second: Callable[[], None],
    on_wake: Callable[[float], None],
    clock: Callable[[], float] = uptime_s,
) -> None:
    """A short hold-up is caught up with. A long one is not, and `on_wake` gets its length."""
    period_s = 1 / speed
    due = last = clock()
    while True:
        due += period_s
        await asyncio.sleep(max(due - clock(), 0))
        now = clock()
        if now - last > period_s + SLEPT_AFTER_S:
            on_wake(now - last)
        if now - due > SLEPT_AFTER_S:
            due = now
        on_second()
        last = now
