"""Finding straps and machines: one scanner for each adapter, shared by all of them."""

import asyncio
import contextlib
import sys
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import NamedTuple

from bleak import BleakAdapter, BleakScanner
from bleak.args.bluez import BlueZAdapterArgs, BlueZScannerArgs
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData
from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError

from devices.gatt import HEART_RATE_SERVICE
from devices.machines.ftms import CYCLING_POWER_SERVICE, FITNESS_MACHINE_SERVICE, advertised_kinds
from devices.source import strap_key

NO_BLUETOOTH = "Bluetooth is not"  # how `explain` begins when there is none to use
BLUEZ_REPLY_S = 5.0
ASKS_PERMISSION = sys.platform == "darwin"  # the first scan waits for someone to answer a dialog
PERMISSION_S = 120.0
ALLOW_IT = "If macOS asks whether to allow Bluetooth, allow it."
RESTART_SCAN_S = 10.0
LOOK_EVERY_S = 0.2
WHY_NOT_FOUND = (
    "A strap shows up only while it is worn (wet the electrodes), no phone or watch holds it, "
    "and its broadcast is switched on."
)
_MACHINES = {FITNESS_MACHINE_SERVICE: "machine", CYCLING_POWER_SERVICE: "power meter"}


@dataclass(frozen=True)
class Sighting:
    """A device that a scan has found."""

    name: str | None
    address: str
    rssi_dbm: int | None  # None for one that is already connected to this computer
    is_strap: bool = False
    machine: str | None = None  # its kind; or just "machine", if it does not say

    @property
    def kind(self) -> str | None:
        return self.machine or ("strap" if self.is_strap else None)


class _Seen(NamedTuple):
    device: BLEDevice
    sighting: Sighting


class NoScanError(Exception):
    """The system did not begin to scan, which no strap is to blame for."""


def explain(error: BaseException, noun: str = "strap") -> str:
    """A Bluetooth failure in words that say what to do."""
    if isinstance(error, BleakBluetoothNotAvailableError):
        return f"Bluetooth is not available ({error.args[0]}) Switch it on, and allow its use."
    no_service = isinstance(error, BleakDBusError) and "ServiceUnknown" in error.dbus_error
    if no_service or isinstance(error, FileNotFoundError | ConnectionRefusedError):
        return "Bluetooth is not running. On Linux, try: sudo systemctl start bluetooth"
    if isinstance(error, NoScanError):
        cure = f"{ALLOW_IT} It is under Privacy & Security." if ASKS_PERMISSION else "Restart it."
        return f"Bluetooth is not answering. {cure}"
    if isinstance(error, TimeoutError):
        return f"Bluetooth did not answer in time. Move the {noun} closer."
    words = "".join(c if c.isprintable() else " " for c in str(error))
    return f"Bluetooth failed: {words or type(error).__name__}."


class Scanner:
    """One adapter's scan, which runs while anybody is looking for a device."""

    def __init__(self, adapter: str | None = None) -> None:
        self.adapter = adapter
        self.connected: set[str] = set()  # the addresses that sources are using
        self.connecting = asyncio.Lock()  # adapters make one connection at a time
        self.service_data: dict[str, bytes] = {}  # of each machine, by its address
        self._seen: dict[str, _Seen] = {}
        self._users = 0
        self._started_at = 0.0
        self._switching = asyncio.Lock()
        self._scanner: BleakScanner | None = None

    async def survey(self, seconds: float, *, everything: bool = False) -> list[Sighting]:
        """What is on the air, strongest first. `everything` includes all other devices."""
        found: dict[str, Sighting] = {}
        async with self._scanning():
            for _ in range(max(1, round(seconds / LOOK_EVERY_S))):  # others may restart the scan
                await asyncio.sleep(LOOK_EVERY_S)
                found |= {
                    a: s.sighting for a, s in self._seen.items() if everything or s.sighting.kind
                }
        for _, sighting in await self._held_by_this_computer():
            found.setdefault(sighting.address, sighting)
        return sorted(found.values(), key=lambda sighting: -(sighting.rssi_dbm or 0))

    async def find(self, wanted: str, seconds: float) -> list[BLEDevice]:
        """The devices whose address or whole name is `wanted`, as seen since their last link ended.

        For a name it listens for the whole time, since a second device may have it too.
        """
        key = strap_key(wanted)

        def matches(address: str, name: str | None) -> bool:
            return key in (strap_key(address), strap_key(name))

        found: dict[str, BLEDevice] = {}
        async with self._scanning():
            for _ in range(max(1, round(seconds / LOOK_EVERY_S))):
                await asyncio.sleep(LOOK_EVERY_S)
                found |= {a: s.device for a, s in self._seen.items() if matches(a, s.sighting.name)}
                exact = [d for address, d in found.items() if strap_key(address) == key]
                if exact:
                    return exact
        # A killed program leaves its strap connected, and so invisible.
        for device, _ in await self._held_by_this_computer():
            if matches(device.address, device.name) and device.address not in self.connected:
                found.setdefault(device.address, device)
        return list(found.values())

    def forget(self, address: str) -> None:
        """Its link has ended. Any later sighting counts, since macOS gives only one a scan."""
        self._seen.pop(address, None)

    async def _held_by_this_computer(self) -> list[_Seen]:
        bluez: BlueZAdapterArgs = {"adapter": self.adapter} if self.adapter else {}
        adapter = await BleakAdapter.get(bluez=bluez)
        return [
            _Seen(device, Sighting(device.name, device.address, None, machine is None, machine))
            for service, machine in (*_MACHINES.items(), (HEART_RATE_SERVICE, None))
            for device in await adapter.get_connected_devices([service])
        ]

    @contextlib.asynccontextmanager
    async def _scanning(self) -> AsyncIterator[None]:
        """Unfiltered, because some straps leave the service out of their advertisements."""
        async with self._switching:
            # A scan that BlueZ lost in a restart still looks alive, so none is trusted for long.
            if time.monotonic() - self._started_at > RESTART_SCAN_S:
                await self._stop()
            if self._scanner is None:
                bluez: BlueZScannerArgs = {"adapter": self.adapter} if self.adapter else {}
                scanner = BleakScanner(self._on_advertisement, bluez=bluez)
                self._seen = {}
                try:
                    async with asyncio.timeout(PERMISSION_S if ASKS_PERMISSION else BLUEZ_REPLY_S):
                        await scanner.start()
                except TimeoutError:
                    raise NoScanError from None
                self._scanner = scanner
                self._started_at = time.monotonic()
            self._users += 1
        try:
            yield
        finally:
            self._users -= 1
            async with self._switching:
                if self._users == 0:
                    await self._stop()

    async def _stop(self) -> None:
        scanner = self._scanner
        self._scanner = None
        if scanner is not None:
            with contextlib.suppress(Exception):  # BlueZ may have gone, and the scan with it
                await asyncio.wait_for(scanner.stop(), BLUEZ_REPLY_S)

    def _on_advertisement(self, device: BLEDevice, data: AdvertisementData) -> None:
        name = data.local_name or device.name
        known = self._seen.get(device.address)  # not every packet lists the services
        before = known.sighting if known else Sighting(name, device.address, None)
        services = {*data.service_uuids, *data.service_data}
        listed = next((word for service, word in _MACHINES.items() if service in services), None)
        service_data = data.service_data.get(FITNESS_MACHINE_SERVICE, b"")
        if service_data:
            self.service_data[device.address] = service_data
        told = next(iter(advertised_kinds(service_data)), None)
        is_strap = HEART_RATE_SERVICE in services or before.is_strap
        machine = told or before.machine or listed
        sighting = Sighting(name, device.address, data.rssi, is_strap, machine)
        self._seen[device.address] = _Seen(device, sighting)
