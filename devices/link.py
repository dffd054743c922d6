"""A Bluetooth device that is reconnected for as long as it is wanted."""

import asyncio
import contextlib
import logging
import math
from collections.abc import Callable
from dataclasses import dataclass

from bleak import BleakClient
from bleak.backends.device import BLEDevice

from devices.capture import Capture, Happening
from devices.rhythm import Rhythm
from devices.scanner import ALLOW_IT, ASKS_PERMISSION, BLUEZ_REPLY_S, Scanner, explain

log = logging.getLogger(__name__)

CROWDED_ADAPTER = 5


@dataclass(frozen=True)
class LinkTimeouts:
    """How long to wait at each stage of finding and hearing a device."""

    search_s: float = 5.0  # cheap straps advertise only every second or two, and some are missed
    connect_s: float = 15.0
    silence_s: float = 8.0  # for a device that reports every second
    first_readings_s: float = 30.0  # some straps take 20 s to find the beat
    retry_s: float = 0.5
    loyalty_s: float = 600.0  # how long a name goes on meaning the device that it last found


class UnusableError(Exception):
    """It connects, but has nothing to offer. The message says what to do."""


class BluetoothLink:
    """Finds a device, listens to it, and starts again whenever it falls silent."""

    noun: str
    why_not_found: str
    problem: str | None
    device: str | None
    keeps_device = False
    capture: Capture | None = None

    def __init__(
        self, wanted: str, scanner: Scanner, pair: bool, timeouts: LinkTimeouts | None
    ) -> None:
        self.problem = f"Looking for {wanted}." + f" {ALLOW_IT}" * ASKS_PERMISSION
        self._wanted = wanted
        self._scanner = scanner
        self._pair = pair
        self._timeouts = timeouts or LinkTimeouts()
        self._heard_at = -math.inf
        self._is_heard = False  # on this connection
        self._rhythm = Rhythm()

    async def run(self) -> None:
        while True:
            try:
                await self._find_and_listen()
            except UnusableError as error:
                self.problem = str(error)
                await asyncio.sleep(self._timeouts.silence_s)
            except Exception as error:  # bleak's back ends raise many kinds; none may end a session
                task = asyncio.current_task()
                if task and task.cancelling():
                    raise asyncio.CancelledError from error  # it failed while being cancelled
                log.debug("%s %s", self.noun, self._wanted, exc_info=True)
                self.problem = explain(error, self.noun)
                if len(self._scanner.connected) >= CROWDED_ADAPTER:
                    self.problem += (
                        f" This adapter already holds {len(self._scanner.connected)} devices and "
                        "may be full: give this athlete another `adapter`, or use a gateway."
                    )
            await asyncio.sleep(self._timeouts.retry_s)

    async def _begin(self, client: BleakClient, ending: contextlib.AsyncExitStack) -> None:
        """Subscribe. What is put on `ending` is undone while the link still stands."""
        raise NotImplementedError

    async def _meanwhile(self, client: BleakClient) -> None:
        """Called when the link is made, and then every few seconds."""

    async def _subscribe(
        self, client: BleakClient, characteristic: str, hear: Callable[[bytes], None]
    ) -> None:
        def on_packet(_characteristic: object, packet: bytearray) -> None:
            self._record("sent", characteristic, bytes(packet))
            try:
                hear(bytes(packet))
            except Exception:  # bleak would swallow it
                log.exception("A reading from %s was lost", self._wanted)

        await client.start_notify(characteristic, on_packet)

    async def _read_optional(self, client: BleakClient, characteristic: str) -> bytes:
        """Empty if the device lacks it, or does not answer."""
        with contextlib.suppress(Exception):
            async with asyncio.timeout(BLUEZ_REPLY_S):
                value = bytes(await client.read_gatt_char(characteristic))
            self._record("read", characteristic, value)
            return value
        return b""

    def _record(self, what: Happening, characteristic: str, data: bytes) -> None:
        if self.capture:
            self.capture.add(what, characteristic, data)

    @property
    def _service_data(self) -> bytes:
        return self._scanner.service_data.get(self.device or "", b"")

    def _note_a_reading(self) -> None:
        self._heard_at = asyncio.get_running_loop().time()
        self._is_heard = True
        self._rhythm.hear(self._heard_at)

    @property
    def _kept(self) -> str | None:
        """A name may be a neighbour's too, and theirs may be all that is left after a dropout."""
        away_s = asyncio.get_running_loop().time() - self._heard_at
        return self.device if self.keeps_device or away_s < self._timeouts.loyalty_s else None

    async def _find_and_listen(self) -> None:
        devices = await self._scanner.find(self._kept or self._wanted, self._timeouts.search_s)
        devices = [device for device in devices if self._kept in (None, device.address)]
        if not devices:
            self.problem = (
                f"{self._wanted} was not found. {self.why_not_found} "
                "`coach scan --all` lists everything nearby."
            )
        elif len(devices) > 1:
            addresses = " or ".join(device.address for device in devices)
            self.problem = (
                f"Several {self.noun}s are called {self._wanted}. Use its address: {addresses}."
            )
        else:
            self.device = devices[0].address
            await self._listen(devices[0])

    async def _listen(self, device: BLEDevice) -> None:
        dropped = asyncio.Event()
        client = BleakClient(
            device, lambda _: dropped.set(), timeout=self._timeouts.connect_s, pair=self._pair
        )
        try:
            async with self._scanner.connecting:
                await client.connect()
            if self.capture:
                self.capture.begin(client, self._service_data)
            async with contextlib.AsyncExitStack() as ending:
                async with asyncio.timeout(self._timeouts.connect_s):
                    await self._begin(client, ending)
                self._scanner.connected.add(device.address)
                ending.callback(self._scanner.connected.discard, device.address)
                await self._watch(client, dropped)
        finally:
            self._scanner.forget(device.address)
            # Needed after a remote drop too: only this closes the client's D-Bus socket.
            with contextlib.suppress(Exception):
                await asyncio.wait_for(client.disconnect(), BLUEZ_REPLY_S)

    async def _watch(self, client: BleakClient, dropped: asyncio.Event) -> None:
        """Watch the data, not the link: if BlueZ dies, the link looks healthy for ever."""
        now = asyncio.get_running_loop().time
        self.problem = None
        self._heard_at = now()
        self._is_heard = False
        while (left_s := self._heard_at + self._silence_allowed_s - now()) > 0:
            await self._meanwhile(client)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(min(left_s, self._timeouts.silence_s)):
                    await dropped.wait()
                self.problem = f"The link to the {self.noun} dropped. Reconnecting."
                return
        self.problem = f"The {self.noun} went quiet. Reconnecting."

    @property
    def _silence_allowed_s(self) -> float:
        if not (self._is_heard and self._rhythm.is_known):
            return self._timeouts.first_readings_s
        return self._timeouts.silence_s + 2 * (self._rhythm.every_s - 1)
