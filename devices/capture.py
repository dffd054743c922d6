"""What a Bluetooth device said and was told, with nothing that tells whose it is."""

import time
from typing import Any, Literal

from bleak import BleakClient

from devices.machines.ftms import uuid

FORMAT = 1
MOST_EVENTS = 20_000

# `refused` has the error's ATT code as its one byte.
Happening = Literal["read", "sent", "written", "refused"]


class Capture:
    """One device's packets. Makers' own services are left out, since they may hold anything."""

    def __init__(self) -> None:
        self._service_data = b""
        self._characteristics: dict[str, dict[str, Any]] = {}
        self._events: list[tuple[float, Happening, str, str]] = []
        self._private: list[bytes] = []
        self._began_at = 0.0

    def begin(self, client: BleakClient, service_data: bytes) -> None:
        if self._characteristics:
            return
        self._began_at = time.monotonic()
        self._service_data = service_data[:3]  # some put their address after the machine's type
        self._characteristics = {
            _short(each.uuid): {"service": _short(each.service_uuid), "flags": each.properties}
            for each in client.services.characteristics.values()
            if _is_standard(each.uuid) and _is_standard(each.service_uuid)
        }
        address = bytes.fromhex(client.address.replace(":", "").replace("-", ""))
        self._private = [address, address[::-1]]

    def add(self, what: Happening, characteristic: str, data: bytes) -> None:
        for private in self._private:
            data = data.replace(private, bytes(len(private)))
        if len(self._events) < MOST_EVENTS:
            t_s = round(time.monotonic() - self._began_at, 3)
            self._events.append((t_s, what, _short(characteristic), data.hex()))

    def as_json(self) -> dict[str, Any] | None:
        """None if it was never connected to."""
        if not self._characteristics:
            return None
        return {
            "service_data": self._service_data.hex(),
            "characteristics": self._characteristics,
            "events": self._events,
        }


def _short(long: str) -> str:
    return long[4:8]


def _is_standard(long: str) -> bool:
    return long == uuid(_short(long))
