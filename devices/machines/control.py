"""The only code that writes to a machine: one command at a time, and only the newest target."""

import asyncio
import contextlib
import time
from collections import deque
from collections.abc import Awaitable, Callable

from devices.machines import messages
from devices.machines.machine import ANY_WATTS, Grip, Hold, Load
from devices.machines.messages import Op, Range, Result, Status

ANSWER_S = 1.4  # a grant can take a second
TRIES, RETRY_S = 3, 0.2
LEFT_ALONE_S = 3.0  # a target that is no longer repeated has nobody watching over it
ECHO_W = 10  # a machine may round the target that it reports
LEAST_GUESSES_W = (25, 50)  # for one that refuses less, and did not say so
_TAKEN_AWAY = (
    Status.RESET,
    Status.STOPPED,
    Status.SAFETY_KEY,
    Status.SIMULATION_CHANGED,
    Status.CONTROL_LOST,
)

Write = Callable[[bytes], Awaitable[None]]


class Control:
    """It outlasts links, so as to know what it left on the machine. A target does not."""

    def __init__(self) -> None:
        self._is_allowed = self._is_granted = self._is_started = False
        self._is_taken_away = False  # by the console, which a new link does not undo
        self._sets_power, self._range = True, ANY_WATTS
        self._load, self._aimed_at = Load(), 0.0
        self._set_w: int | None = None  # on this link
        self._left_on = False  # a load of ours may be on the machine
        self._written: deque[int] = deque(maxlen=5)
        self._failures = 0
        self._awaited: tuple[int, asyncio.Future[int]] | None = None
        self._stirred = asyncio.Event()

    @property
    def grip(self) -> Grip:
        hold: Hold = "held" if self._is_granted and self._set_w is not None else "away"
        hold = "unable" if not self._sets_power else "lost" if self._is_lost else hold
        return Grip(hold if self._is_allowed else "off", self._range)

    def allow(self, is_allowed: bool) -> None:
        if is_allowed != self._is_allowed:
            self._is_allowed, self._load = is_allowed, Load()
            self._stirred.set()
            if is_allowed:
                self.ask_again()

    def ask_again(self) -> None:
        if self._is_lost:
            self._is_taken_away, self._failures, self._load = False, 0, Load()
            self._stirred.set()

    def aim(self, load: Load) -> None:
        if self.grip.hold == "held" or not load.watts:
            self._load, self._aimed_at = load, time.monotonic()
            self._stirred.set()

    def on_answer(self, packet: bytes) -> None:
        answer = messages.decode_answer(packet)
        if answer and self._awaited and self._awaited[0] == answer[0]:
            (_, future), self._awaited = self._awaited, None
            future.set_result(answer[1])

    def on_status(self, packet: bytes) -> None:
        status = messages.decode_status(packet)
        op, watts = status.get("op"), status.get("power_w")
        is_anothers = watts is not None and all(abs(watts - w) > ECHO_W for w in self._written)
        if self._is_granted and self._set_w is not None and (op in _TAKEN_AWAY or is_anothers):
            self._lose(is_taken_away=True)

    async def serve(self, write: Write, *, sets_power: bool, watts: Range | None) -> None:
        """For as long as one link lasts. When it is cancelled, it takes its load off."""
        self._sets_power, self._range = sets_power, watts or ANY_WATTS
        try:
            while True:
                self._stirred.clear()
                if not await self._do_what_is_due(write):
                    with contextlib.suppress(TimeoutError):
                        async with asyncio.timeout(LEFT_ALONE_S / 3):
                            await self._stirred.wait()
        finally:
            if self._left_on and self._is_granted:
                with contextlib.suppress(Exception):  # the link may be what ended
                    await self._ask(write, messages.set_power(self._range.least))
            self._is_granted = self._is_started = False
            self._load, self._set_w, self._awaited, self._failures = Load(), None, None, 0

    @property
    def _is_lost(self) -> bool:
        return self._is_taken_away or self._failures >= TRIES

    async def _do_what_is_due(self, write: Write) -> bool:
        """Says whether there was anything."""
        if self._is_lost:
            if is_due := self._left_on and self._load.is_urgent and self._is_allowed:
                await self._ask(write, bytes([Op.REQUEST_CONTROL]))
                await self._ask(write, messages.set_power(self._range.least))
                self._left_on = False
            return is_due
        if not self._is_granted:
            if self._is_allowed:
                await self._take(write)
            return self._is_allowed
        if not self._is_allowed and not self._left_on:
            self._is_granted, self._set_w = False, None
            return False
        is_watched = self._is_allowed and time.monotonic() - self._aimed_at < LEFT_ALONE_S
        watts = self._range.nearest_below(self._load.watts * is_watched)
        if is_due := self._sets_power and watts != self._set_w:
            await self._set(write, watts)
        return is_due

    async def _take(self, write: Write) -> None:
        if await self._ask(write, bytes([Op.REQUEST_CONTROL])) != Result.DONE:
            await self._fail()
            return
        self._is_granted, self._failures = True, 0
        if not self._is_started:  # some send nothing until then; others refuse it, harmlessly
            await self._ask(write, bytes([Op.START]))
            self._is_started = True

    async def _set(self, write: Write, watts: int) -> None:
        self._written.append(watts)
        self._left_on |= watts > self._range.least
        result = await self._ask(write, messages.set_power(watts))
        higher = next((w for w in LEAST_GUESSES_W if watts < w < self._range.most), None)
        if result == Result.DONE:
            self._set_w, self._failures = watts if self._is_granted else None, 0
            self._left_on = watts > self._range.least
        elif result == Result.UNSUPPORTED:
            self._sets_power = self._left_on = False
        elif result == Result.BAD_PARAMETER and higher:
            self._range = self._range._replace(least=higher)
        elif result == Result.NOT_PERMITTED:
            self._lose(is_taken_away=True)
        else:
            self._set_w = self._set_w if self._set_w is None else -1  # nobody knows which it has
            await self._fail()
            if self._is_lost:  # it may obey without a word, and must not be left heavy
                await self._ask(write, messages.set_power(self._range.least))

    async def _fail(self) -> None:
        self._failures += 1
        if self._is_lost:
            self._lose(is_taken_away=self._is_taken_away)
        else:
            await asyncio.sleep(RETRY_S)

    def _lose(self, *, is_taken_away: bool) -> None:
        self._is_taken_away, self._is_granted, self._is_started = is_taken_away, False, False
        self._load, self._set_w = Load(), None

    async def _ask(self, write: Write, command: bytes) -> int | None:
        """The result, or None if none comes. Answers carry no number, so commands never overlap."""
        if self._awaited:  # the one before was cut short
            await asyncio.wait([self._awaited[1]], timeout=ANSWER_S / 2)
        answer: asyncio.Future[int] = asyncio.get_running_loop().create_future()
        self._awaited = (command[0], answer)
        with contextlib.suppress(Exception):  # a time-out, or a write that bleak could not make
            async with asyncio.timeout(ANSWER_S):
                await write(command)
                return await asyncio.shield(answer)
        self._awaited = None
        return None
