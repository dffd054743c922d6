"""A bike's control point that answers late, wrongly or never, on a clock that does not wait."""

import asyncio
import random
import selectors
import struct
from collections import Counter

from coach.system.stopping import in_background
from devices.machines.control import Control
from devices.machines.machine import Load
from devices.machines.messages import ANSWER, Op, Range, ResultCode

WATTS = Range(25, 600, 5)
LEVELS = Range(10, 240, 10)
WATTS_PER_LEVEL = 2.5
SECONDS = 600
OFF_WITHIN_S = 7  # of the bike's last fault, even if it takes two seconds over each command
FAULTS = ("late", "very late", "fails", "unanswered", "deaf")


class _SkippingSelector(selectors.DefaultSelector):
    now = 0.0

    def select(self, timeout=None):
        self.now += timeout or 0
        return super().select(0)


class HurriedLoop(asyncio.SelectorEventLoop):
    """Its clock jumps to whatever is due next."""

    def __init__(self):
        self._clock = _SkippingSelector()
        super().__init__(self._clock)

    def time(self):
        return self._clock.now


class Bike:
    """As FTMS has it: every write is refused until the last one has been answered."""

    def __init__(self, control, usual_s):
        self.target_w = WATTS.least
        self.next_fault = None
        self.faulty_until = 0.0
        self._control = control
        self._usual_s = usual_s
        self._is_busy = False
        self._loop = asyncio.get_running_loop()

    async def write(self, command):
        if self._is_busy:
            raise OSError("Procedure already in progress")
        fault = self.next_fault
        self.next_fault = None
        takes_s = {"late": 3, "very late": 25}.get(fault, self._usual_s)
        if fault:
            self.faulty_until = self._loop.time() + max(takes_s, 5)
        self._is_busy = True
        self._loop.call_later(takes_s, self._carry_out, command, fault)

    def _carry_out(self, command, fault):
        self._is_busy = False
        if command[0] == Op.SET_POWER and fault not in ("fails", "deaf"):
            (self.target_w,) = struct.unpack("<h", command[1:])
        if command[0] == Op.SET_LEVEL and fault not in ("fails", "deaf"):
            self.target_w = WATTS_PER_LEVEL * command[1]
        if fault not in ("unanswered", "deaf"):
            result = ResultCode.FAILED if fault == "fails" else ResultCode.DONE
            self._control.on_answer(bytes([ANSWER, command[0], result]))


async def ride(seed):
    rng = random.Random(f"control {seed}")
    loop = asyncio.get_running_loop()
    control = Control()
    bike = Bike(control, rng.choice((0.05, 0.05, 1, 2)))
    tally = Counter()
    control.allow(True)
    is_working = False
    rest_since = 0.0
    serving = control.serve(bike.write, sets_power=seed % 3 > 0, watts=WATTS, levels=LEVELS)
    async with in_background(serving):
        for _ in range(SECONDS):
            control.on_values({"power_w": bike.target_w})
            if rng.random() < 1 / 15:
                is_working = not is_working
                rest_since = loop.time()
            if rng.random() < 1 / 20:
                bike.next_fault = rng.choice(FAULTS)
                tally[bike.next_fault] += 1
            if rng.random() < 1 / 30:
                control.ask_again()
            control.aim(Load(rng.randint(100, 300)) if is_working else Load(is_urgent=True))
            await asyncio.sleep(1)
            is_loaded = bike.target_w > WATTS.least
            tally["loaded seconds"] += is_loaded and is_working
            if is_loaded and not is_working:
                tally["stuck seconds"] += 1
                assert control.control_state.is_stuck, "the load is on, and the rider is not told"
                waited_s = loop.time() - max(rest_since, bike.faulty_until)
                assert waited_s <= OFF_WITHIN_S, "the load was given up on"
        bike.next_fault = None
        is_sound = loop.time() > bike.faulty_until
    assert bike.target_w == WATTS.least or not is_sound, "the load is on after the exit"
    assert bike.target_w == WATTS.least or control.owes_a_release, "and nobody is told"
    assert tally["loaded seconds"], "the bike was never controlled"
    return tally


def run_control(seed):
    with asyncio.Runner(loop_factory=HurriedLoop) as runner:
        return runner.run(ride(seed))
