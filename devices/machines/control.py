"""The only code that writes to a machine: one command at a time, and only the newest target.

A load that may be on is never given up on. Its release is repeated until the machine acknowledges
it, and until then the state says that the load is stuck. A target is in watts, or on a bike that
takes none, it is the resistance level that gives those watts.
"""

import asyncio
import contextlib
from collections import deque
from collections.abc import Awaitable, Callable
from typing import NamedTuple

from devices.machines import messages
from devices.machines.ftms import Values
from devices.machines.levels import LevelFinder
from devices.machines.machine import ANY_WATTS, ControlState, Hold, Load
from devices.machines.messages import Op, Range, ResultCode, StatusCode

ANSWER_S = 5.0  # some take two or three seconds, and refuse every write meanwhile
FAILING_ANSWERS = 2  # control is lost when nothing has worked for this many times ANSWER_S
RETRY_S = 0.2
STUCK_AFTER_S = 0.5  # most bikes have acknowledged a release by then
LAST_RELEASE_S = 8.0  # how long the end of a link waits for one
LEFT_ALONE_S = 3.0  # a target that is no longer repeated has nobody watching over it
ECHO_W = 10  # a machine may round the target that it reports
LEAST_GUESSES_W = (25, 50, 75, 100, 150)  # for one that refuses less, and did not say so
UNKNOWN = -1
_TAKEN_AWAY = (
    StatusCode.RESET,
    StatusCode.STOPPED,
    StatusCode.SAFETY_KEY,
    StatusCode.SIMULATION_CHANGED,
    StatusCode.CONTROL_LOST,
)

Write = Callable[[bytes], Awaitable[None]]


class _Pending(NamedTuple):
    op: int
    answer: asyncio.Future[int]
    deadline: float


class Control:
    """Sets one machine's load. It outlasts links, so as to know what it left on."""

    def __init__(self) -> None:
        self._is_allowed = False
        self._is_granted = False
        self._is_started = False
        self._is_taken_away = False  # by the console, which a new link does not undo
        self._has_failed = False
        self._failing_since: float | None = None
        self.is_a_bike = True  # any other machine is only started
        self._sets_power = True
        self._range = ANY_WATTS  # of the targets
        self._levels: Range | None = None  # that it offers
        self._finder: LevelFinder | None = None  # once they are what is set
        self._has_long_levels = False  # the specification says one byte, and some bikes want two
        self._load = Load()
        self._aimed_at = 0.0
        self._unloaded_at = 0.0  # when a load stopped being wanted, or will if nobody repeats it
        self._set_to: int | None = None  # on this link
        self._left_on = False  # a load of ours may be on the machine
        self._written: deque[int] = deque(maxlen=5)
        self._pending: _Pending | None = None
        self._stirred = asyncio.Event()

    @property
    def control_state(self) -> ControlState:
        is_stuck = self.owes_a_release and _now() - self._unloaded_at >= STUCK_AFTER_S
        if self._finder:
            return ControlState(self._hold, ANY_WATTS, is_stuck, round(self._finder.slack_w))
        return ControlState(self._hold, self._range, is_stuck)

    @property
    def owes_a_release(self) -> bool:
        """What the rider has set on the console is theirs, unless safety demands rest."""
        if not self._left_on or self._wanted > self._range.least:
            return False
        return not self._is_taken_away or (self._load.is_urgent and self._is_allowed)

    def allow(self, is_allowed: bool) -> None:
        if is_allowed != self._is_allowed:
            self._is_allowed = is_allowed
            self._want(Load())
            if is_allowed:
                self.ask_again()

    def ask_again(self) -> None:
        if self._is_lost:
            self._is_taken_away = False
            self._forget_failures()
            self._want(Load())

    def aim(self, load: Load) -> None:
        if self._hold == "held" or not load.watts:
            self._want(load)

    def on_answer(self, packet: bytes) -> None:
        answer = messages.decode_answer(packet)
        if answer and self._pending and self._pending.op == answer[0]:
            self._pending.answer.set_result(answer[1])
            self._pending = None

    def on_values(self, values: Values) -> None:
        if self._finder:
            if self._finder.is_moved_by_hand(values, _now()):
                self._yield_to_the_console()
            self._finder.hear(values, _now())

    def on_status(self, packet: bytes) -> None:
        status = messages.decode_status(packet)
        if status.get("op") in _TAKEN_AWAY or not self._is_an_echo(status):
            self._yield_to_the_console()

    def _is_an_echo(self, status: Values) -> bool:
        """False for a setting that is not one of ours. A level may be told whole, or in tenths."""
        if "level" in status:
            level = status["level"]
            return bool(self._finder) and bool({level, 10 * level} & {*list(self._written)[-2:]})
        if "power_w" in status:
            is_written = any(abs(status["power_w"] - w) <= ECHO_W for w in self._written)
            return is_written and not self._finder
        return True

    def _yield_to_the_console(self) -> None:
        if self._left_on or (self._is_granted and self._set_to is not None):
            self._is_taken_away = True
            self._let_go()

    async def serve(
        self,
        write: Write,
        *,
        sets_power: bool,
        watts: Range | None,
        levels: Range | None = None,
        is_linked: Callable[[], bool] = lambda: True,
    ) -> None:
        """For as long as one link lasts. When it is cancelled, it takes its load off."""
        self._levels = levels
        if not self._finder:
            self._sets_power = True
            self._range = watts or ANY_WATTS
            if not sets_power:
                self._do_without_watts()
        try:
            while True:
                self._stirred.clear()
                if not await self._do_what_is_due(write):
                    with contextlib.suppress(TimeoutError):
                        async with asyncio.timeout(LEFT_ALONE_S / 3):
                            await self._stirred.wait()
        finally:
            self._want(Load())
            self._set_to = None  # so that no new target is taken
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(LAST_RELEASE_S):
                    while self.owes_a_release and is_linked():
                        await self._release(write)
            self._let_go()
            self._forget_failures()
            self._pending = None

    @property
    def _hold(self) -> Hold:
        if not self._is_allowed:
            return "off"
        if not self._can_be_set:
            return "unable"
        if self._is_lost:
            return "lost"
        return "held" if self._is_granted and self._set_to is not None else "away"

    @property
    def _can_be_set(self) -> bool:
        return self.is_a_bike and (self._finder.has_watts if self._finder else self._sets_power)

    @property
    def _is_lost(self) -> bool:
        return self._is_taken_away or self._has_failed

    @property
    def _wanted(self) -> int:
        is_watched = _now() - self._aimed_at < LEFT_ALONE_S
        target = self._finder.level if self._finder else self._load.watts
        return self._range.nearest_below(target if is_watched else 0)

    def _want(self, load: Load) -> None:
        self._load = load
        self._aimed_at = _now()
        if self._finder:
            self._finder.steer(load.watts)
        if self._wanted > self._range.least:
            self._unloaded_at = _now() + LEFT_ALONE_S
        else:
            self._unloaded_at = min(self._unloaded_at, _now())
        self._stirred.set()

    async def _do_what_is_due(self, write: Write) -> bool:
        """Says whether there was anything."""
        if self._is_lost or not self._is_allowed:
            if self.owes_a_release:
                await self._release(write)
                return True
            self._is_granted = False
            self._set_to = None
            return False
        if not self._is_granted:
            await self._take(write)
            return True
        if (self._can_be_set or self._left_on) and self._wanted != self._set_to:
            await self._keep_to_the_target(write)
            return True
        return False

    async def _take(self, write: Write) -> None:
        asked_at = _now()
        if await self._ask(write, bytes([Op.REQUEST_CONTROL])) != ResultCode.DONE:
            await self._fail(asked_at)
            return
        self._is_granted = True
        self._forget_failures()
        if not self._is_started:  # some send nothing until then; others refuse it, harmlessly
            await self._ask(write, bytes([Op.START]))
            self._is_started = True

    async def _keep_to_the_target(self, write: Write) -> None:
        target = self._wanted
        asked_at = _now()
        result = await self._set(write, target)
        if result == ResultCode.DONE:
            self._set_to = target if self._is_granted else None
            self._failing_since = None
        elif self._is_granted and (self._can_be_set or self._left_on):
            if self._set_to is not None:
                self._set_to = UNKNOWN
            await self._fail(asked_at)

    async def _release(self, write: Write) -> None:
        """One try, where the coach is not in control or is about to leave."""
        self._set_to = None
        if not self._is_granted:
            await self._ask(write, bytes([Op.REQUEST_CONTROL]))
        if await self._set(write, self._range.least) != ResultCode.DONE:
            await asyncio.sleep(RETRY_S)

    async def _set(self, write: Write, target: int) -> int | None:
        self._written.append(target)
        self._left_on |= target > self._range.least  # it may obey without a word
        finder = self._finder
        if finder:
            finder.is_set_to(None, _now())
            is_long = self._has_long_levels or self._range.most > 255
            result = await self._ask(write, messages.set_level(target, in_two_bytes=is_long))
            finder.is_set_to(target if result == ResultCode.DONE else None, _now())
        else:
            result = await self._ask(write, messages.set_power(target))
        higher = next((w for w in LEAST_GUESSES_W if target < w < self._range.most), None)
        if result == ResultCode.DONE:
            self._left_on = target > self._range.least
        elif result == ResultCode.UNSUPPORTED:
            self._left_on = False
            self._do_without_watts()
        elif result == ResultCode.BAD_PARAMETER and finder:
            self._has_long_levels = not self._has_long_levels
        elif result == ResultCode.BAD_PARAMETER and higher:
            self._range = self._range._replace(least=higher)
        elif result == ResultCode.NOT_PERMITTED and self._is_granted:
            self._is_taken_away = True
            self._let_go()
        return result

    def _do_without_watts(self) -> None:
        """By levels, unless it has none, or they are what it has just refused."""
        self._sets_power = False
        self._finder = LevelFinder(self._levels) if self._levels and not self._finder else None
        self._range = self._finder.levels if self._finder else ANY_WATTS
        self._set_to = None

    async def _fail(self, asked_at: float) -> None:
        """It goes by time, since a busy machine refuses any number of writes in no time at all."""
        if self._failing_since is None:
            self._failing_since = asked_at
        if _now() - self._failing_since >= FAILING_ANSWERS * ANSWER_S:
            self._has_failed = True
            self._let_go()
        else:
            await asyncio.sleep(RETRY_S)

    def _forget_failures(self) -> None:
        self._has_failed = False
        self._failing_since = None

    def _let_go(self) -> None:
        self._is_granted = False
        self._is_started = False
        self._set_to = None
        if self._finder:
            self._finder.is_set_to(None, _now())
        self._want(Load())

    async def _ask(self, write: Write, command: bytes) -> int | None:
        """The result, or None if none comes. Answers carry no number, so commands never overlap."""
        if self._pending:  # the one before was cut short
            await asyncio.wait([self._pending.answer], timeout=self._pending.deadline - _now())
        answer: asyncio.Future[int] = asyncio.get_running_loop().create_future()
        self._pending = _Pending(command[0], answer, _now() + ANSWER_S)
        with contextlib.suppress(Exception):  # a time-out, or a write that was refused
            async with asyncio.timeout(ANSWER_S):
                await write(command)
                return await asyncio.shield(answer)
        self._pending = None
        return None


def _now() -> float:
    return asyncio.get_running_loop().time()
