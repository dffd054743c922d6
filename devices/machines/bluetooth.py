"""A Bluetooth machine or power meter."""

import asyncio
import contextlib
import logging
import math
import time
from functools import partial

from bleak import BleakClient

from devices import gatt
from devices.link import BluetoothLink, LinkTimeouts, UnusableError, read_optional
from devices.machines import ftms, messages
from devices.machines.control import Control
from devices.machines.gauges import MachineReading
from devices.machines.machine import ControlState, Load, Machine
from devices.quality import STALE_S
from devices.scanner import BLUEZ_REPLY_S, Scanner

log = logging.getLogger(__name__)

WHY_NOT_FOUND = (
    "A machine takes one connection: close any other app or watch that uses it, and wake it by "
    "moving or at its console."
)
SILENT = "The machine is connected, but sends nothing yet. Move, or press Start on its console."
LEFT_ON = "may still have its load on. Stop pedalling, or use its console."
# Never a treadmill: they have started by themselves under other apps.
WRITTEN_TO: tuple[ftms.Kind, ...] = ("bike", "rower", "elliptical")


class BluetoothMachine(BluetoothLink, Machine):
    """The readings of one Bluetooth machine, and its control point if it has one."""

    noun = "machine"
    why_not_found = WHY_NOT_FOUND

    def __init__(
        self, name: str, wanted: str, scanner: Scanner, timeouts: LinkTimeouts | None = None
    ) -> None:
        Machine.__init__(self, name)
        BluetoothLink.__init__(self, wanted, scanner, False, timeouts)
        self._control = Control()
        self._has_control_point = True  # until it is known
        self._strap_heard_at = -math.inf

    @property
    def can_be_set(self) -> bool:
        return self.kind == "bike" and self._has_control_point

    @property
    def control_state(self) -> ControlState:
        return self._control.control_state if self.can_be_set else super().control_state

    async def run(self) -> None:
        try:
            await super().run()
        finally:
            if self._control.owes_a_release:
                log.warning("%s %s", self.name, LEFT_ON)

    def allow(self, is_allowed: bool) -> None:
        super().allow(is_allowed)
        self._control.allow(is_allowed)

    def ask_again(self) -> None:
        self._control.ask_again()

    def aim(self, load: Load) -> None:
        self._control.aim(load)

    async def _begin(self, client: BleakClient, ending: contextlib.AsyncExitStack) -> None:
        has = client.services.get_characteristic
        kind = ftms.offered_kind(has)
        if kind is None:
            raise UnusableError(
                f"{self._wanted} is no bike, rower, treadmill, cross trainer or power meter that "
                "speaks the Bluetooth standard (FTMS). `coach scan` lists those that do."
            )
        self._has_control_point = kind in WRITTEN_TO and bool(has(messages.CONTROL_POINT))
        self.kind = kind
        await self._subscribe(client, ftms.DATA[kind], partial(self._on_packet, kind))
        if has(gatt.HEART_RATE_MEASUREMENT):
            with contextlib.suppress(Exception):  # it is only an extra
                await self._subscribe(client, gatt.HEART_RATE_MEASUREMENT, self._on_pulse)
        if self._has_control_point:
            ending.push_async_callback(_end, asyncio.create_task(self._serve_control(client)))

    async def _meanwhile(self, client: BleakClient) -> None:
        if not self._is_heard:
            self.problem = SILENT

    async def _serve_control(self, client: BleakClient) -> None:
        """Until it is allowed, the control point is not even listened to."""
        while not (self.is_allowed or self._control.owes_a_release):
            await asyncio.sleep(0.1)
        features = messages.decode_features(await read_optional(client, messages.FEATURE))
        watts = messages.decode_range(await read_optional(client, messages.POWER_RANGE))
        is_offered = features is None or messages.POWER_TARGET_BIT in features.target_bits
        for characteristic, hear in (
            (messages.CONTROL_POINT, self._control.on_answer),
            (messages.STATUS, self._control.on_status),
        ):
            with contextlib.suppress(Exception):  # without answers, control is never granted
                async with asyncio.timeout(BLUEZ_REPLY_S):
                    await self._subscribe(client, characteristic, hear)
        write = partial(client.write_gatt_char, messages.CONTROL_POINT, response=True)
        await self._control.serve(
            write,
            sets_power=self.kind == "bike" and is_offered,
            watts=watts,
            is_linked=lambda: client.is_connected,
        )

    def _on_packet(self, kind: ftms.Kind, packet: bytes) -> None:
        values = ftms.decode(kind, packet)
        if time.monotonic() - self._strap_heard_at < STALE_S:
            values.pop("hr_bpm", None)  # the same pulse, and often a later one
        if values:
            self._note_a_reading()
            self.problem = None
            self.on_reading(MachineReading(kind, values))

    def _on_pulse(self, packet: bytes) -> None:
        if self.kind and (reading := gatt.decode(packet)) and reading.bpm:
            self._strap_heard_at = time.monotonic()
            self._note_a_reading()
            self.on_reading(MachineReading(self.kind, {"hr_bpm": reading.bpm}))


async def _end(task: asyncio.Task[None]) -> None:
    task.cancel()
    await asyncio.wait([task])
