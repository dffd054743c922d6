"""Ctrl-C, SIGTERM and a closed terminal as an event."""

import asyncio
import contextlib
import logging
import signal
import sys
from collections.abc import AsyncIterator, Coroutine, Iterator

log = logging.getLogger(__name__)

CANCEL_AGAIN_S = 10


@contextlib.contextmanager
def stop_signal() -> Iterator[asyncio.Event]:
    stop = asyncio.Event()
    loop = asyncio.get_running_loop()
    # signal.signal, because loop.add_signal_handler does not exist on Windows.
    names = [name for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]
    numbers = [getattr(signal, name) for name in names]
    # A closed terminal must not leave a bike's load on. Under nohup it is ignored, and stays so.
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    before = [signal.signal(n, lambda *_: loop.call_soon_threadsafe(stop.set)) for n in numbers]
    try:
        yield stop
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


@contextlib.asynccontextmanager
async def in_background(work: Coroutine[None, None, None]) -> AsyncIterator[asyncio.Task[None]]:
    """Run something for as long as the block lasts."""
    task = asyncio.create_task(work)
    task.add_done_callback(_report_fault)
    try:
        yield task
    finally:
        with contextlib.suppress(asyncio.CancelledError):
            while task.cancel():  # again, since a library's clean-up can swallow the first
                await asyncio.wait([task], timeout=CANCEL_AGAIN_S)
            await task


def _report_fault(task: asyncio.Task[None]) -> None:
    if not task.cancelled() and task.exception():
        log.error("A part of the program stopped. Please report it.", exc_info=task.exception())
