"""A Bluetooth strap."""

import contextlib
import time
from functools import partial

from bleak import BleakClient

from devices import gatt
from devices.link import BluetoothLink, LinkTimeouts, UnusableError
from devices.machines import ftms
from devices.scanner import WHY_NOT_FOUND, Scanner
from devices.source import Source

BATTERY_EVERY_S = 300


class BluetoothSource(BluetoothLink, Source):
    """The readings of one Bluetooth strap."""

    kind = "bluetooth"
    noun = "strap"
    why_not_found = WHY_NOT_FOUND

    def __init__(
        self,
        wanted: str,
        scanner: Scanner,
        *,
        pair: bool = False,
        timeouts: LinkTimeouts | None = None,
    ) -> None:
        Source.__init__(self)
        BluetoothLink.__init__(self, wanted, scanner, pair, timeouts)
        self._battery_due = 0.0

    async def _begin(self, client: BleakClient, ending: contextlib.AsyncExitStack) -> None:
        self._battery_due = time.monotonic()
        has = client.services.get_characteristic
        if has(gatt.HEART_RATE_MEASUREMENT):
            await self._subscribe(client, gatt.HEART_RATE_MEASUREMENT, self._on_packet)
        elif kinds := [kind for kind, data in ftms.DATA.items() if has(data)]:
            for kind in kinds:
                await self._subscribe(client, ftms.DATA[kind], partial(self._on_relayed, kind))
        else:
            raise UnusableError(f"{self._wanted} offers no heart rate. Switch its broadcast on.")

    async def _meanwhile(self, client: BleakClient) -> None:
        if time.monotonic() < self._battery_due:
            return
        self._battery_due = time.monotonic() + BATTERY_EVERY_S
        level = await self._read_optional(client, gatt.BATTERY_LEVEL)
        if level:
            self.battery_percent = min(100, level[0])

    def _on_packet(self, packet: bytes) -> None:
        reading = gatt.decode(packet)
        if reading:
            self._note_a_reading()
            self.on_reading(reading)

    def _on_relayed(self, kind: ftms.Kind, packet: bytes) -> None:
        self._note_a_reading()
        bpm = ftms.decode(kind, packet).get("hr_bpm")
        if bpm:
            self.on_reading(gatt.Reading(bpm))
