import asyncio
import contextlib

from coach.system import stopping


async def test_background_work_ends_even_if_it_swallows_a_cancellation(monkeypatch):
    async def stubborn():
        with contextlib.suppress(asyncio.CancelledError):
            await asyncio.Future()
        await asyncio.Future()

    async def use_it():
        async with stopping.in_background(stubborn()):
            await asyncio.sleep(0)

    monkeypatch.setattr(stopping, "CANCEL_AGAIN_S", 0.01)
    _, unfinished = await asyncio.wait([asyncio.create_task(use_it())], timeout=20)
    assert not unfinished
