"""A Bluetooth machine or power meter."""

import asyncio
import contextlib
import logging
import math
import time
from collections.abc import Awaitable, Callable
from functools import partial

from bleak import BleakClient
from bleak.exc import BleakGATTProtocolError

from devices import gatt
from devices.link import BluetoothLink, LinkTimeouts, UnusableError
from devices.machines import ftms, messages
from devices.machines.control import Control
from devices.machines.kinds import KindFinder
from devices.machines.machine import ControlState, Load, Machine
from devices.quality import STALE_S
from devices.scanner import Scanner

log = logging.getLogger(__name__)

WHY_NOT_FOUND = (
    "A machine takes one connection: close any other app or watch that uses it, and wake it by "
    "moving or at its console."
)
SILENT = "The machine is connected, but sends nothing yet. Move, or press Start on its console."
LEFT_ON = "may still have its load on. Stop pedalling, or use its console."
# ATT's errors for too little authentication, too short a key and no encryption.
NOT_PAIRED_CODES = (0x05, 0x0C, 0x0F)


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
        self._finder = KindFinder(lambda _: False)
        self._has_control_point = True  # until it is known
        self._is_unpaired = False
        self._has_tried_pairing = False
        self._strap_heard_at = -math.inf

    @property
    def can_be_set(self) -> bool:
        return self.kind == "bike" and self._may_be_written_to

    @property
    def control_state(self) -> ControlState:
        if not self.can_be_set:
            return super().control_state
        state = self._control.control_state.scaled(self.correction.power_scale)
        return state._replace(hold="unpaired") if self._is_unpaired and self.is_allowed else state

    @property
    def _may_be_written_to(self) -> bool:
        """Never what may be a treadmill, whoever says otherwise. They have started unasked."""
        is_a_treadmill = self._finder.may_be_a_treadmill or self.correction.kind == "treadmill"
        return self._has_control_point and not is_a_treadmill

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
        self._has_tried_pairing = False
        self._control.ask_again()

    def aim(self, load: Load) -> None:
        self._control.aim(load._replace(watts=load.watts / self.correction.power_scale))

    def take_for(self, kind: ftms.Kind | None) -> None:
        super().take_for(kind)
        self._control.is_a_bike = self.kind == "bike"

    async def _begin(self, client: BleakClient, ending: contextlib.AsyncExitStack) -> None:
        has = client.services.get_characteristic
        finder = KindFinder(has, ftms.advertised_kinds(self._service_data), self.correction.kind)
        if not finder.offered:
            raise UnusableError(
                f"{self._wanted} is no bike, rower, treadmill, cross trainer or power meter that "
                "speaks the Bluetooth standard (FTMS). `coach scan` lists those that do."
            )
        if finder.offered != self._finder.offered:  # or what it has shown itself to be stands
            self._finder = finder
        self._finder.may_be_a_treadmill |= finder.may_be_a_treadmill
        self._has_control_point = bool(has(messages.CONTROL_POINT))
        self.take_for(self._finder.kind)
        for kind in finder.offered:
            try:
                await self._subscribe(client, ftms.DATA[kind], partial(self._on_packet, kind))
            except Exception:
                if len(finder.offered) == 1:  # of several, any may be there only for show
                    raise
        if has(gatt.HEART_RATE_MEASUREMENT):
            with contextlib.suppress(Exception):  # it is only an extra
                await self._subscribe(client, gatt.HEART_RATE_MEASUREMENT, self._on_pulse)
        if self._may_be_written_to:
            ending.push_async_callback(_end, asyncio.create_task(self._serve_control(client)))

    async def _meanwhile(self, client: BleakClient) -> None:
        if not self._is_heard:
            self.problem = SILENT

    async def _serve_control(self, client: BleakClient) -> None:
        """Until it is allowed, the control point is not even listened to."""
        features = messages.decode_features(await self._read_optional(client, messages.FEATURE))
        watts = messages.decode_range(await self._read_optional(client, messages.POWER_RANGE))
        levels = messages.decode_levels(await self._read_optional(client, messages.LEVEL_RANGE))
        while not (self.is_allowed or self._control.owes_a_release):
            await asyncio.sleep(0.1)
        is_listening = False

        async def write(command: bytes) -> None:
            nonlocal is_listening
            if not self._may_be_written_to:  # its owner has since said what it is
                raise PermissionError
            if not is_listening:
                answers = (client, messages.CONTROL_POINT, self._control.on_answer)
                await self._pairing_if_asked(client, partial(self._subscribe, *answers))
                is_listening = True
                with contextlib.suppress(Exception):  # not every machine has one
                    await self._subscribe(client, messages.STATUS, self._control.on_status)
            await self._pairing_if_asked(client, partial(self._write, client, command))
            self._is_unpaired = False

        await self._control.serve(
            write,
            sets_power=features is None or messages.POWER_TARGET_BIT in features.target_bits,
            watts=watts,
            levels=levels,
            is_linked=lambda: client.is_connected,
        )

    async def _write(self, client: BleakClient, command: bytes) -> None:
        self._record("written", messages.CONTROL_POINT, command)
        try:
            await client.write_gatt_char(messages.CONTROL_POINT, command, response=True)
        except Exception as error:
            self._record("refused", messages.CONTROL_POINT, bytes([_att_code(error)]))
            raise

    async def _pairing_if_asked(
        self, client: BleakClient, attempt: Callable[[], Awaitable[None]]
    ) -> None:
        """A control point may want an encrypted link. Pairing is tried once for each asking."""
        try:
            await attempt()
        except Exception as error:
            if _att_code(error) not in NOT_PAIRED_CODES:
                raise
            self._is_unpaired = self._has_tried_pairing
            if self._has_tried_pairing:
                raise
            self._has_tried_pairing = True
            await client.pair()
            await attempt()

    def _on_packet(self, kind: ftms.Kind, packet: bytes) -> None:
        values = self._finder.read(kind, packet)
        if time.monotonic() - self._strap_heard_at < STALE_S:
            values.pop("hr_bpm", None)  # the same pulse, and often a later one
        if values:
            self._note_a_reading()
            self.problem = None
            self._control.on_values(values)
            self.report(kind, values)

    def _on_pulse(self, packet: bytes) -> None:
        if self.kind and (reading := gatt.decode(packet)) and reading.bpm:
            self._strap_heard_at = time.monotonic()
            self._note_a_reading()
            self.report(self.kind, {"hr_bpm": reading.bpm})


def _att_code(error: Exception) -> int:
    """BlueZ says "Not paired" in place of any of those codes."""
    if isinstance(error, BleakGATTProtocolError):
        return error.code
    return NOT_PAIRED_CODES[0] if "Not paired" in str(error) else 0x0E  # "unlikely error"


async def _end(task: asyncio.Task[None]) -> None:
    task.cancel()
    await asyncio.wait([task])
