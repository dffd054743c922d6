"""Commands whose answers take a while, done in turn and never on the clock's time."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from typing import NamedTuple

from coach.session.answer import Answer, refused
from coach.system.errors import CannotError, InputError
from coach.system.worker import WorkerError

log = logging.getLogger(__name__)

MOST_WAITING = 40

SendReply = Callable[[Answer], None]


class Job(NamedTuple):
    """What a handler returns in place of an answer, when it has to wait for a disk or a process."""

    run: Callable[[], Awaitable[Answer | None]]  # None if there is nothing more to say
    is_slow: bool = False  # it starts a process, and so must not hold up the quick ones
    promise: Answer | None = None  # sent as soon as it is in the queue


class JobQueue:
    """Runs jobs one at a time, and sends each one's answer or error as a reply."""

    def __init__(self) -> None:
        self._queue: asyncio.Queue[tuple[Job, SendReply]] = asyncio.Queue(MOST_WAITING)

    def add(self, job: Job, send_reply: SendReply) -> None:
        if self._queue.full():
            send_reply(refused("Too much is waiting. Try again soon"))
            return
        self._queue.put_nowait((job, send_reply))
        if job.promise:
            send_reply(job.promise)

    async def run(self) -> None:
        while True:
            job, send_reply = await self._queue.get()
            try:
                answer = await job.run()
            except (InputError, CannotError) as error:
                answer = refused(error)
            except Exception as error:  # one fault must not end everyone's jobs
                log.warning("A request failed: %s", error, exc_info=type(error) is not WorkerError)
                answer = refused("That failed. The coach's terminal says why")
            if answer:
                send_reply(answer)
