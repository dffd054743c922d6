"""A process that runs what could hang, crash or hog: solves and exports."""

import asyncio
import pickle
from asyncio.subprocess import Process
from typing import Any

from coach.system import children
from coach.system.worker_process import LENGTH_BYTES

START_S = 60


class WorkerError(Exception):
    """It died, hung or met a fault, and will be started afresh for the next call."""


class Worker:
    """One child process, which is started when needed and killed if a call takes too long."""

    def __init__(self, preload: str) -> None:
        self._preload = preload
        self._process: Process | None = None

    async def ready(self) -> None:
        """Start it if need be, and wait out its imports so that they count against no call."""
        if self._process is None or self._process.returncode is not None:
            await self.close()
            await self._exchange((self._preload, None, ()), START_S)

    async def call(self, function: str, *arguments: object, timeout_s: float) -> Any:
        """`function` is "module:name", so that this process need not import it."""
        await self.ready()
        return await self._exchange((*function.split(":"), arguments), timeout_s)

    async def close(self) -> None:
        process = self._process
        self._process = None
        if process is not None:
            await children.end(process)

    async def _exchange(self, job: object, timeout_s: float) -> Any:
        try:
            async with asyncio.timeout(timeout_s):
                self._process = self._process or await children.spawn("coach.system.worker_process")
                stdin = self._process.stdin
                stdout = self._process.stdout
                assert stdin is not None and stdout is not None
                pickled = pickle.dumps(job)
                stdin.write(len(pickled).to_bytes(LENGTH_BYTES) + pickled)
                length = int.from_bytes(await stdout.readexactly(LENGTH_BYTES))
                succeeded, result = pickle.loads(await stdout.readexactly(length))
        except (OSError, EOFError) as error:
            await self.close()
            raise WorkerError("it hung" if isinstance(error, TimeoutError) else "it died") from None
        if succeeded:
            return result
        raise result if isinstance(result, Exception) else WorkerError(result)


async def call_once(function: str, *arguments: object, timeout_s: float) -> Any:
    """In a worker of its own, for what is too rare to keep one for."""
    worker = Worker(function.partition(":")[0])
    try:
        return await worker.call(function, *arguments, timeout_s=timeout_s)
    finally:
        await worker.close()
