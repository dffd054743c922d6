"""A Bluetooth strap that is reconnected for as long as it is wanted."""

import asyncio
import contextlib
import logging
from dataclasses import dataclass

from bleak import BleakClient
from bleak.backends.device import BLEDevice

from devices import gatt
from devices.scanner import BLUEZ_REPLY_S, WHY_NOT_FOUND, Scanner, explain
from devices.source import Source

log = logging.getLogger(__name__)

CROWDED_ADAPTER = 5
BATTERY_EVERY_S = 300


@dataclass(frozen=True)
class Patience:
    search_s: float = 3.0
    connect_s: float = 15.0
    silence_s: float = 8.0
    retry_s: float = 0.5


class BluetoothSource(Source):
    kind = "bluetooth"

    def __init__(
        self, wanted: str, scanner: Scanner, *, pair: bool = False, patience: Patience | None = None
    ) -> None:
        super().__init__()
        self.problem = f"Looking for {wanted}."
        self._wanted = wanted
        self._scanner = scanner
        self._pair = pair
        self._patience = patience or Patience()
        self._heard_at = 0.0

    async def run(self) -> None:
        while True:
            try:
                await self._find_and_listen()
            except Exception as error:  # bleak's back ends raise many kinds; none may end a session
                log.debug("strap %s", self._wanted, exc_info=True)
                self.problem = explain(error)
                if self._scanner.connected >= CROWDED_ADAPTER:
                    self.problem += (
                        f" This adapter already holds {self._scanner.connected} straps and may be "
                        "full: give this athlete another `adapter`, or use a gateway."
                    )
            await asyncio.sleep(self._patience.retry_s)

    async def _find_and_listen(self) -> None:
        devices = await self._scanner.find(self._wanted, self._patience.search_s)
        if not devices:
            self.problem = (
                f"{self._wanted} was not found. {WHY_NOT_FOUND} "
                "`coach scan --all` lists everything nearby."
            )
        elif len(devices) > 1:
            addresses = " or ".join(device.address for device in devices)
            self.problem = (
                f"Several straps are called {self._wanted}. Use its address: {addresses}."
            )
        else:
            await self._listen(devices[0])

    async def _listen(self, device: BLEDevice) -> None:
        dropped = asyncio.Event()
        client = BleakClient(
            device, lambda _: dropped.set(), timeout=self._patience.connect_s, pair=self._pair
        )
        try:
            async with self._scanner.connecting:
                await client.connect()
            async with asyncio.timeout(self._patience.connect_s):
                await client.start_notify(gatt.HEART_RATE_MEASUREMENT, self._on_packet)
            self._scanner.connected += 1
            try:
                await self._watch(client, dropped)
            finally:
                self._scanner.connected -= 1
        finally:
            # Needed after a remote drop too: only this closes the client's D-Bus socket.
            with contextlib.suppress(Exception):
                await asyncio.wait_for(client.disconnect(), BLUEZ_REPLY_S)

    async def _watch(self, client: BleakClient, dropped: asyncio.Event) -> None:
        """Watch the data, not the link: if BlueZ dies, the link looks healthy for ever."""
        now = asyncio.get_running_loop().time
        self.problem = None
        self._heard_at = battery_due = now()
        while (left_s := self._heard_at + self._patience.silence_s - now()) > 0:
            if now() >= battery_due:
                battery_due = now() + BATTERY_EVERY_S
                await self._read_battery(client)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(left_s):
                    await dropped.wait()
                self.problem = "The link to the strap dropped. Reconnecting."
                return
        self.problem = "The strap went quiet. Reconnecting."

    async def _read_battery(self, client: BleakClient) -> None:
        with contextlib.suppress(Exception):  # the battery service is optional
            async with asyncio.timeout(BLUEZ_REPLY_S):
                self.battery_percent = min(
                    100, (await client.read_gatt_char(gatt.BATTERY_LEVEL))[0]
                )

    def _on_packet(self, _characteristic: object, packet: bytearray) -> None:
        reading = gatt.decode(bytes(packet))
        if reading is None:
            return
        self._heard_at = asyncio.get_running_loop().time()
        try:
            self.on_reading(reading)
        except Exception:  # bleak would swallow it
            log.exception("A reading from %s was lost", self._wanted)
