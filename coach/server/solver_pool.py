"""A bounded pool of solver workers, serving the most urgent session first."""

import asyncio
import contextlib
import logging
import math
import os
from collections.abc import Callable

from coach.classes.session import ClassSession
from coach.planning.workout import Workout
from coach.server.people.participant import Participant
from coach.server.room import Room
from coach.system.worker import Worker, WorkerError

log = logging.getLogger(__name__)

MAKE_PLAN = "coach.planning.planner:make_plan"
PLAN_ROTATION = "coach.classes.rotation.solve:plan_rotation"
MOST_WORKERS = 3
ATHLETES_PER_WORKER = 12
WATCHDOG_S = 8.0  # a solve gives up by itself after five


class SolverPool:
    """Takes requests for plans to the worker processes, and brings the answers back."""

    def __init__(self, room: Callable[[], Room]) -> None:
        self._room = room
        self._is_placing = False
        most = min(MOST_WORKERS, os.cpu_count() or 1)
        self._workers = [Worker("coach.planning.planner") for _ in range(most)]
        self._solving: set[Participant] = set()
        self._wanted = asyncio.Event()

    async def __aenter__(self) -> "SolverPool":
        return self

    async def __aexit__(self, *_: object) -> None:
        await asyncio.gather(*(worker.close() for worker in self._workers))

    async def refuse_clashes(self, workout: Workout) -> None:
        try:
            await self._workers[0].call(
                "coach.planning.clashes:refuse_clashes", workout, timeout_s=120
            )
        except WorkerError as error:
            log.warning("The workout's rules could not be checked: %s", error)

    def wake(self) -> None:
        self._wanted.set()

    async def run(self) -> None:
        await asyncio.gather(*(self._serve(w, n) for n, w in enumerate(self._workers)))

    async def _serve(self, worker: Worker, rank: int) -> None:
        while True:
            await self._room().seconds.has_a_moment()
            everyone = self._room().everyone
            class_session = self._room().controller.class_session
            waiting = [p for p in everyone if p.urgency < math.inf and p not in self._solving]
            # A worker is 100 MB, so a small class never starts the later ones.
            is_needed = len(everyone) > rank * ATHLETES_PER_WORKER
            if (
                is_needed
                and class_session
                and class_session.rotation_keeper.is_wanted
                and not self._is_placing
            ):
                await self._place(worker, class_session)
            elif is_needed and waiting:
                await self._solve(worker, min(waiting, key=lambda participant: participant.urgency))
            else:
                self._wanted.clear()
                if not everyone:  # a gym between its classes
                    await worker.close()
                await self._wanted.wait()

    async def _place(self, worker: Worker, class_session: ClassSession) -> None:
        self._is_placing = True
        rotation = None
        request = class_session.rotation_keeper.take_request(class_session.clock.workout)
        try:
            rotation = await worker.call(PLAN_ROTATION, request, timeout_s=WATCHDOG_S)
        except Exception as error:  # whatever it was, the class goes on
            log.warning("The rotation could not be planned (%s). Trying again.", error)
        class_session.rotation_keeper.deliver(request, rotation)
        self._is_placing = False

    async def _solve(self, worker: Worker, participant: Participant) -> None:
        self._solving.add(participant)
        with contextlib.suppress(WorkerError):  # the call below meets it again
            await worker.ready()
        with participant.shielded():
            if participant.engine.plan_needed_s is not None:  # it may have ended meanwhile
                await self._plan(worker, participant)
        self._solving.discard(participant)

    async def _plan(self, worker: Worker, participant: Participant) -> None:
        engine = participant.engine
        plan = None
        ticket = engine.take_ticket()
        try:
            plan = await worker.call(MAKE_PLAN, ticket.request, timeout_s=WATCHDOG_S)
        except WorkerError as error:
            log.warning("The solver failed (%s). A simple plan stands in.", error)
        await self._room().seconds.has_a_moment()
        if engine.phase != "finished":
            engine.deliver(ticket, plan)
            participant.flush()
