"""A phone's surroundings: Chromium's emulated Bluetooth, and a network that can fail."""

import asyncio
import base64
import contextlib
import threading

from bench.rig.processes import until
from devices import gatt
from devices.machines import ftms
from sim.strap import encode

WITH_BLUETOOTH = "--enable-features=WebBluetooth"
NOTIFICATIONS_SWITCH = ftms.uuid("2902")

# The emulation cannot notify, but the answer to a read fires the same event.
READS_IN_PLACE_OF_NOTIFICATIONS = """
if (window.BluetoothRemoteGATTCharacteristic) {
  const { prototype } = BluetoothRemoteGATTCharacteristic;
  const start = prototype.startNotifications;
  prototype.startNotifications = async function () {
    await start.call(this);
    let isOn = true;
    const later = () => setTimeout(() => isOn && this.readValue().then(later, later), 500);
    const stop = () => (isOn = false);
    this.service.device.addEventListener("gattserverdisconnected", stop, { once: true });
    later();
    return this;
  };
}
"""


class Peripheral:
    """`packet` gives what it sends next."""

    def __init__(self, name, service, characteristic, packet):
        self.name = name
        self.service = service
        self.characteristic = characteristic
        self.packet = packet
        self.is_in_range = True
        self.connections = 0
        self.address = None
        self.service_id = None


class Strap(Peripheral):
    def __init__(self, name="HRM 1234", bpm=80):
        super().__init__(name, gatt.HEART_RATE_SERVICE, gatt.HEART_RATE_MEASUREMENT, self._packet)
        self.bpm = bpm

    def _packet(self):
        return encode(self.bpm)


def bike(name="Bike 7A3B", watts=lambda: 120):
    def packet():
        cadence_and_power = 0b0100_0101
        fields = (cadence_and_power, 2 * 85, watts())
        return b"".join(field.to_bytes(2, "little") for field in fields)

    return Peripheral(name, ftms.FITNESS_MACHINE_SERVICE, ftms.DATA["bike"], packet)


class Radio:
    """Answers for the peripherals, whenever Playwright is waiting for something."""

    def __init__(self, browser, *peripherals):
        self.writes = []
        self._by_address = {}
        self._by_characteristic = {}
        self._session = browser.new_browser_cdp_session()
        self._session.on("BluetoothEmulation.gattOperationReceived", self._on_link)
        self._session.on("BluetoothEmulation.characteristicOperationReceived", self._on_use)
        self._peripherals = peripherals
        self.switch_on()

    def switch_on(self):
        """The emulation ends with the last page that used it, so a reload needs this again."""
        self._answer("disable")
        self._send("enable", state="powered-on", leSupported=True)
        for number, peripheral in enumerate(self._peripherals, 1):
            peripheral.service_id = None
            peripheral.address = f"00:00:5E:00:53:{number:02X}"
            self._by_address[peripheral.address] = peripheral
            self._send(
                "simulatePreconnectedPeripheral",
                address=peripheral.address,
                name=peripheral.name,
                manufacturerData=[],
                knownServiceUuids=[peripheral.service],
            )

    def choose(self, page, button, peripheral):
        """Tap the button, and pick the peripheral from the browser's list."""
        session = page.context.new_cdp_session(page)
        picked = []

        def pick(prompt):
            for device in prompt["devices"]:
                if device["id"] == peripheral.address and not picked:
                    picked.append(device)
                    choice = {"id": prompt["id"], "deviceId": device["id"]}
                    session.send("DeviceAccess.selectPrompt", choice)

        session.on("DeviceAccess.deviceRequestPrompted", pick)
        session.send("DeviceAccess.enable")
        page.get_by_role("button", name=button, exact=True).click()
        meanwhile(page, lambda: picked)
        session.send("DeviceAccess.disable")

    def _send(self, method, **parameters):
        return self._session.send(f"BluetoothEmulation.{method}", parameters)

    def _answer(self, method, **parameters):
        with contextlib.suppress(Exception):  # the link or the browser has gone meanwhile
            self._send(method, **parameters)

    def _on_link(self, event):
        peripheral = self._by_address[event["address"]]
        if event["type"] == "discovery":
            peripheral.connections += 1
            self._add_service(peripheral)
        self._answer("simulateGATTOperationResponse", **event, code=int(not peripheral.is_in_range))

    def _add_service(self, peripheral):
        """A disconnection may or may not have taken it away."""
        if peripheral.service_id:
            self._answer("removeService", serviceId=peripheral.service_id)
        service = self._send(
            "addService", address=peripheral.address, serviceUuid=peripheral.service
        )
        peripheral.service_id = service["serviceId"]
        added = self._send(
            "addCharacteristic",
            **service,
            characteristicUuid=peripheral.characteristic,
            properties={"read": True, "notify": True},
        )
        self._send("addDescriptor", **added, descriptorUuid=NOTIFICATIONS_SWITCH)
        self._by_characteristic[added["characteristicId"]] = peripheral

    def _on_use(self, event):
        answer = {"characteristicId": event["characteristicId"], "type": event["type"], "code": 0}
        peripheral = self._by_characteristic[event["characteristicId"]]
        if event["type"] == "read":
            answer["data"] = base64.b64encode(peripheral.packet()).decode()
        elif event["type"] == "write":
            self.writes.append(event)
        self._answer("simulateCharacteristicOperationResponse", **answer)
        if not peripheral.is_in_range:  # only now: the emulation stalls if a read is cut short
            self._answer("simulateGATTDisconnection", address=peripheral.address)


def meanwhile(page, condition):
    """As `until`, while the emulated peripherals go on answering."""
    return until(lambda: page.wait_for_timeout(20) or condition())


class Network:
    """A relay on loopback. While it is down nothing passes, and then it all does, as on Wi-Fi."""

    def __init__(self, port):
        self._to_port = port
        self._loop = asyncio.new_event_loop()
        self._is_up = asyncio.Event()
        self._is_up.set()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        starting = asyncio.start_server(self._relay, "127.0.0.1", 0)
        self._server = asyncio.run_coroutine_threadsafe(starting, self._loop).result()
        self.port = self._server.sockets[0].getsockname()[1]

    def go_down(self):
        self._loop.call_soon_threadsafe(self._is_up.clear)

    def come_back(self):
        self._loop.call_soon_threadsafe(self._is_up.set)

    def close(self):
        asyncio.run_coroutine_threadsafe(self._end(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _end(self):
        self._server.close()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    async def _relay(self, reader, writer):
        with contextlib.suppress(OSError, asyncio.CancelledError), contextlib.closing(writer):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._to_port)
            await asyncio.gather(self._pass(reader, far_writer), self._pass(far_reader, writer))

    async def _pass(self, reader, writer):
        with contextlib.suppress(OSError), contextlib.closing(writer):
            while data := await reader.read(65536):
                await self._is_up.wait()
                writer.write(data)
            await self._is_up.wait()
