"""The seconds of a session, on a monotonic clock that may be sped up."""

import asyncio
import sys
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from typing import TypeVar

SLEPT_AFTER_S = 4.0
SLICE_S = 0.004

Item = TypeVar("Item")


def uptime_s() -> float:
    """Monotonic, and unlike time.monotonic it goes on while a laptop sleeps."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()


async def tick(
    speed: float,
    on_second: Callable[[], Awaitable[None]],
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
        await on_second()
        last = now


async def in_slices(items: Iterable[Item], rest_s: float = 0) -> AsyncIterator[Item]:
    """Lets the event loop go round every few milliseconds, so that no guard stop has to wait."""
    began = time.monotonic()
    for item in items:
        if time.monotonic() - began > SLICE_S:
            await asyncio.sleep(rest_s)
            began = time.monotonic()
        yield item
