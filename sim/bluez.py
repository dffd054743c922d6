"""A stand-in for BlueZ on a private D-Bus, so that unmodified bleak runs with no radio.

Devices advertise as slowly as cheap real ones. It models no radio, and pairing only as a yes or
a no. It never touches the machine's own bus.
"""

import asyncio
import contextlib
import random
import time
from collections.abc import AsyncIterator, Coroutine
from pathlib import Path
from typing import Any, NamedTuple

from dbus_fast import DBusError, Message, MessageType, Variant
from dbus_fast.aio import MessageBus

from devices import gatt

ADAPTER = "org.bluez.Adapter1"
DEVICE = "org.bluez.Device1"
SERVICE = "org.bluez.GattService1"
CHARACTERISTIC = "org.bluez.GattCharacteristic1"
OBJECTS = "org.freedesktop.DBus.ObjectManager"
PROPERTIES = "org.freedesktop.DBus.Properties"
FAILED = "org.bluez.Error.Failed"
BUS_CONFIG = """<busconfig><listen>unix:path={socket}</listen><auth>EXTERNAL</auth>
<limit name="max_connections_per_user">256</limit>
<policy context="default"><allow own="*"/><allow send_destination="*"/>
<allow receive_sender="*"/></policy></busconfig>"""
ADVERTISES_EVERY_S = (1.0, 2.0)
YES = Variant("b", True)
NO = Variant("b", False)


@contextlib.asynccontextmanager
async def private_bus(folder: Path) -> AsyncIterator[str]:
    """Run a dbus-daemon, and give the value for DBUS_SYSTEM_BUS_ADDRESS."""
    config = folder / "bus.conf"
    config.write_text(BUS_CONFIG.format(socket=folder / "bus"))
    arguments = (f"--config-file={config}", "--nofork", "--print-address")
    daemon = await asyncio.create_subprocess_exec(
        "dbus-daemon", *arguments, stdout=asyncio.subprocess.PIPE, stderr=asyncio.subprocess.DEVNULL
    )
    try:
        assert daemon.stdout is not None
        address = (await daemon.stdout.readline()).decode().strip()
        if not address:
            raise RuntimeError("dbus-daemon did not start (is the socket's path too long?)")
        yield address
    finally:
        with contextlib.suppress(ProcessLookupError):
            daemon.terminate()
        await daemon.wait()


class FakeBluez:
    """`stop` and then `start` is a restart of BlueZ: every link and object is forgotten."""

    def __init__(self, address: str, adapters: int = 1, links_per_adapter: int = 100) -> None:
        self.links_per_adapter = links_per_adapter
        self.objects: dict[str, tuple[str, dict[str, Variant]]] = {}
        self.devices: dict[str, FakeDevice] = {}
        self._address = address
        self._adapters = adapters
        self._scanning: set[tuple[str | None, str]] = set()  # one discovery a client and adapter
        self._tasks: set[asyncio.Task[None]] = set()

    async def start(self) -> None:
        self._bus = await MessageBus(bus_address=self._address).connect()
        self._bus.add_message_handler(self._on_message)
        await self._bus.request_name("org.bluez")
        for number in range(self._adapters):
            self.add(
                f"/org/bluez/hci{number}",
                ADAPTER,
                Address=Variant("s", f"00:00:5E:00:53:{number:02X}"),
                Powered=YES,
                Roles=Variant("as", ["central"]),
            )
        self._spawn(self._advertise())

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        self.objects.clear()
        self._scanning.clear()
        for device in self.devices.values():
            device.forget_link()
        self._bus.disconnect()
        with contextlib.suppress(Exception):
            await self._bus.wait_for_disconnect()

    def add_strap(self, address: str, name: str, adapter: str = "hci0") -> "FakeStrap":
        return FakeStrap(self, address, name, adapter)

    def add(self, path: str, interface: str, **properties: Variant) -> None:
        self.objects[path] = (interface, properties)
        self._emit("/", OBJECTS, "InterfacesAdded", "oa{sa{sv}}", path, {interface: properties})

    def change(self, path: str, **properties: Variant) -> None:
        interface, current = self.objects[path]
        current.update(properties)
        self._emit(path, PROPERTIES, "PropertiesChanged", "sa{sv}as", interface, properties, [])

    def remove(self, prefix: str) -> None:
        for path in sorted((p for p in self.objects if p.startswith(prefix)), reverse=True):
            self._emit("/", OBJECTS, "InterfacesRemoved", "oas", path, [self.objects.pop(path)[0]])

    def _emit(self, path: str, interface: str, member: str, signature: str, *body: object) -> None:
        self._bus.send(Message.new_signal(path, interface, member, signature, list(body)))

    def _spawn(self, coroutine: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(coroutine)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _advertise(self) -> None:
        while True:
            await asyncio.sleep(0.05)
            listening = {adapter for _, adapter in self._scanning}
            for device in self.devices.values():
                if device.is_due() and device.adapter in listening:
                    device.advertise()

    def _on_message(self, message: Message) -> bool:
        if message.message_type is MessageType.METHOD_CALL:
            self._spawn(self._answer(message))
        return message.message_type is MessageType.METHOD_CALL

    async def _answer(self, call: Message) -> None:
        try:
            reply = Message.new_method_return(call, *(await self._dispatch(call) or ("", [])))
        except DBusError as error:
            reply = Message.new_error(call, error.type, error.text)
        self._bus.send(reply)

    async def _dispatch(self, call: Message) -> tuple[str, list[Any]] | None:
        if call.member == "GetManagedObjects":
            return "a{oa{sa{sv}}}", [{p: {i: v} for p, (i, v) in self.objects.items()}]
        if call.path not in self.objects:
            raise DBusError("org.freedesktop.DBus.Error.UnknownObject", str(call.path))
        scan = (call.sender, call.path)
        match call.member:
            case "SetDiscoveryFilter":
                pass
            case "StartDiscovery":
                if scan in self._scanning:
                    raise DBusError("org.bluez.Error.InProgress", "Operation already in progress")
                self._scanning.add(scan)
            case "StopDiscovery":
                if scan not in self._scanning:
                    raise DBusError(FAILED, "No discovery started")
                self._scanning.remove(scan)
            case "Get":
                return "v", [self.objects[call.path][1][call.body[1]]]
            case "ReadValue":
                return "ay", [self.objects[call.path][1]["Value"].value]
            case member:
                await self.devices["/".join(call.path.split("/")[:5])].handle(
                    member, call.path, call.body
                )
        return None


class Characteristic(NamedTuple):
    """One GATT characteristic of a fake device."""

    service: str
    flags: tuple[str, ...]
    value: bytes = b""


class FakeDevice:
    """It takes one connection."""

    def __init__(self, bluez: FakeBluez, address: str, name: str, adapter: str = "hci0") -> None:
        self.adapter = f"/org/bluez/{adapter}"
        self.address = address
        self.name = name
        self.path = f"{self.adapter}/dev_{address.replace(':', '_')}"
        self.characteristics: dict[str, Characteristic] = {}
        self.advertised: list[str] = []
        self.service_data: dict[str, bytes] = {}
        self.notifying: set[str] = set()
        self._paths: dict[str, str] = {}
        bluez.devices[self.path] = self
        self.in_range = True
        self.pairs = True
        self.is_paired = False
        self.connected = False
        self.subscribed = asyncio.Event()
        self._bluez = bluez
        self._rssi = -60
        self._attempt: object | None = None
        rng = random.Random(address)
        self.advertises_every_s = rng.uniform(*ADVERTISES_EVERY_S)
        self._advertised_at = time.monotonic() - rng.random() * self.advertises_every_s

    def is_due(self) -> bool:
        """Whether it advertises now, which it does whether or not anyone is listening."""
        due = time.monotonic() - self._advertised_at >= self.advertises_every_s
        self._advertised_at = time.monotonic() if due else self._advertised_at
        return due

    def send(self, characteristic: str, packet: bytes) -> None:
        if self.subscribed.is_set() and characteristic in self.notifying:
            self._bluez.change(self._paths[characteristic], Value=Variant("ay", packet))

    def written(self, characteristic: str, value: bytes) -> None:
        raise DBusError("org.bluez.Error.NotPermitted", "Write not permitted")

    def disconnect(self) -> None:
        was_connected = self.connected
        self.forget_link()
        if was_connected:
            self._bluez.change(self.path, ServicesResolved=NO)
            self._bluez.change(self.path, Connected=NO)
            self._bluez.remove(self.path + "/")

    def forget_link(self) -> None:
        self._attempt = None
        self.connected = False
        self.subscribed.clear()
        self.notifying.clear()

    def advertise(self) -> None:
        if not self.in_range or self.connected:  # it is invisible while connected
            return
        self._rssi = -121 - self._rssi
        if self.path in self._bluez.objects:
            self._bluez.change(self.path, RSSI=Variant("n", self._rssi))
            return
        self._bluez.add(
            self.path,
            DEVICE,
            Address=Variant("s", self.address),
            Alias=Variant("s", self.name),
            Name=Variant("s", self.name),
            Adapter=Variant("o", self.adapter),
            UUIDs=Variant("as", self.advertised),
            ServiceData=Variant(
                "a{sv}", {k: Variant("ay", v) for k, v in self.service_data.items()}
            ),
            RSSI=Variant("n", self._rssi),
            Connected=NO,
            Paired=NO,
            ServicesResolved=NO,
        )

    async def handle(self, member: str | None, path: str = "", body: Any = ()) -> None:
        uuid = next((uuid for uuid, its in self._paths.items() if its == path), "")
        match member:
            case "Connect":
                await self._connect()
            case "Disconnect":
                self.disconnect()
            case "Set":  # bleak marks it as trusted before pairing
                pass
            case "Pair":
                if not self.pairs:
                    raise DBusError("org.bluez.Error.AuthenticationFailed", "Authentication Failed")
                self.is_paired = True
                self._bluez.change(self.path, Paired=YES)
            case "StartNotify":
                if not self.connected:
                    raise DBusError(FAILED, "Not connected")
                self.notifying.add(uuid)
                self.subscribed.set()
            case "StopNotify":
                self.notifying.discard(uuid)
            case "WriteValue":
                self.written(uuid, bytes(body[0]))
            case _:
                raise DBusError("org.freedesktop.DBus.Error.UnknownMethod", str(member))

    async def _connect(self) -> None:
        devices = self._bluez.devices.values()
        links = sum(device.connected and device.adapter == self.adapter for device in devices)
        if links >= self._bluez.links_per_adapter:
            raise DBusError(FAILED, "le-connection-concurrent-connection-limit")
        if self._attempt:
            raise DBusError("org.bluez.Error.InProgress", "In Progress")
        self._attempt = attempt = object()
        while True:  # stays pending while it is away
            await asyncio.sleep(0.01)
            if self._attempt is not attempt:
                raise DBusError(FAILED, "cancelled")
            if self.in_range:
                break
        self._attempt = None
        self.connected = True
        self._bluez.change(self.path, Connected=YES)
        asyncio.get_running_loop().call_later(0.005, self._resolve_services)  # after the reply

    def _resolve_services(self) -> None:
        if not self.connected:
            return
        services = list(dict.fromkeys(each.service for each in self.characteristics.values()))
        for number, service in enumerate(services, 1):
            path = f"{self.path}/service{32 * number:04x}"  # bleak slices out these four digits
            self._bluez.add(
                path, SERVICE, UUID=Variant("s", service), Device=Variant("o", self.path)
            )
            own = {uuid: c for uuid, c in self.characteristics.items() if c.service == service}
            for handle, (uuid, (_, flags, value)) in enumerate(own.items(), 32 * number + 1):
                self._paths[uuid] = f"{path}/char{handle:04x}"
                self._bluez.add(
                    self._paths[uuid],
                    CHARACTERISTIC,
                    UUID=Variant("s", uuid),
                    Service=Variant("o", path),
                    Flags=Variant("as", list(flags)),
                    Value=Variant("ay", value),
                )
        self._bluez.change(self.path, UUIDs=Variant("as", services), ServicesResolved=YES)


class FakeStrap(FakeDevice):
    """A chest strap as BlueZ would show it."""

    def __init__(self, bluez: FakeBluez, address: str, name: str, adapter: str = "hci0") -> None:
        super().__init__(bluez, address, name, adapter)
        self.advertised = [gatt.HEART_RATE_SERVICE]
        self.characteristics = {
            gatt.HEART_RATE_MEASUREMENT: Characteristic(gatt.HEART_RATE_SERVICE, ("notify",)),
            gatt.BATTERY_LEVEL: Characteristic(gatt.BATTERY_SERVICE, ("read",), bytes([85])),
        }

    def notify(self, packet: bytes) -> None:
        self.send(gatt.HEART_RATE_MEASUREMENT, packet)
