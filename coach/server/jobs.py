"""Commands whose answers take a while, done in turn and never on the clock's time."""

import asyncio
import logging
from collections.abc import Awaitable, Callable

from coach.mqtt.messages import Outcome
from coach.session.state import Answer
from coach.system.errors import CannotError, InputError
from coach.system.worker import WorkerError

log = logging.getLogger(__name__)

MOST_WAITING = 40

Job = Callable[[], Awaitable[Outcome | None]]  # None if there is nothing more to say
SendReply = Callable[[Answer], None]


def done(reason: str, **data: object) -> Outcome:
    return Outcome(accepted=True, reason=reason, data=data or None)


def refused(reason: object, **data: object) -> Outcome:
    return Outcome(accepted=False, reason=str(reason), data=data or None)


class JobQueue:
    def __init__(self) -> None:
        self._queue: asyncio.Queue[tuple[Job, SendReply]] = asyncio.Queue(MOST_WAITING)

    def add(self, job: Job, send_reply: SendReply) -> bool:
        is_full = self._queue.full()
        if is_full:
            send_reply(refused("Too much is waiting. Try again soon"))
        else:
            self._queue.put_nowait((job, send_reply))
        return not is_full

    async def run(self) -> None:
        while True:
            job, send_reply = await self._queue.get()
            try:
                outcome = await job()
            except (InputError, CannotError) as error:
                outcome = refused(error)
            except Exception as error:  # one fault must not end everyone's jobs
                log.warning("A request failed: %s", error, exc_info=type(error) is not WorkerError)
                outcome = refused("That failed. The coach's terminal says why")
            if outcome:
                send_reply(outcome)
