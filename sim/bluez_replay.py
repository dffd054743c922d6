"""A device for the BlueZ stand-in that does what `coach doctor --capture` saw a real one do."""

import asyncio
from typing import Any

from dbus_fast import DBusError

from devices.machines import ftms, messages
from sim.bluez import FAILED, Characteristic, FakeBluez, FakeDevice


class ReplayedDevice(FakeDevice):
    """It sends the captured packets in order, and answers each command as it did then."""

    def __init__(self, bluez: FakeBluez, address: str, capture: dict[str, Any]) -> None:
        """`capture` is the `machine` or the `strap` of a saved file."""
        super().__init__(bluez, address, "Replayed")
        self.writes: list[bytes] = []
        self._events = [
            (t_s, what, ftms.uuid(short), bytes.fromhex(data))
            for t_s, what, short, data in capture["events"]
        ]
        read = {uuid: data for _, what, uuid, data in self._events if what == "read"}
        for short, about in capture["characteristics"].items():
            uuid = ftms.uuid(short)
            service = ftms.uuid(about["service"])
            self.characteristics[uuid] = Characteristic(
                service, tuple(about["flags"]), read.get(uuid, b"")
            )
        self.advertised = sorted({each.service for each in self.characteristics.values()})
        if capture["service_data"]:
            self.service_data[ftms.FITNESS_MACHINE_SERVICE] = bytes.fromhex(capture["service_data"])

    async def play(self, speed: float = 1) -> None:
        """Once through. Call it when the coach has subscribed to all that it will."""
        at_s = 0.0
        for t_s, what, uuid, data in self._events:
            if what == "sent" and uuid != messages.CONTROL_POINT:
                await asyncio.sleep((t_s - at_s) / speed)
                at_s = t_s
                self.send(uuid, data)

    def written(self, characteristic: str, value: bytes) -> None:
        """A command that was never tried is answered as the last one of its kind was."""
        self.writes.append(value)
        talk = [event for event in self._events if event[2] == characteristic]
        asked = [n for n, (_, what, _, data) in enumerate(talk[:-1]) if what == "written"]
        alike = [(talk[n][3] == value, n) for n in asked if talk[n][3][:1] == value[:1]]
        if not alike:
            return
        _, n = max(alike)
        t_s, what, _, data = talk[n + 1]
        if what == "refused":
            raise DBusError(FAILED, f"Operation failed with ATT error: 0x{data.hex()}")
        if what == "sent":
            asyncio.get_running_loop().call_later(t_s - talk[n][0], self.send, characteristic, data)
