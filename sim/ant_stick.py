"""A stand-in ANT+ stick with its straps, on a loopback socket. openant talks to it as to USB.

Like a real one, it is silent until it has been set up as a scanning receiver, and names a packet's
sender only when asked to. It has no radio, so packets never collide; some are lost at random.
"""

import array
import asyncio
import contextlib
import errno
import functools
import operator
import random
import socket
import struct
from dataclasses import dataclass
from typing import Self

SYNC = 0xA4
RESPONSE, ASSIGN, FREQUENCY, NETWORK_KEY, RESET = 0x40, 0x42, 0x45, 0x46, 0x4A
REQUEST, BROADCAST, CHANNEL_ID, SCAN, EXTENDED, STARTED = 0x4D, 0x4E, 0x51, 0x5B, 0x66, 0x6F
ANSWERS = {0x54: bytes([8, 3, 0, 0xBA, 0x36, 0]), 0x61: bytes(4), 0x3E: b"STAND-IN\0\0\0"}
WRONG_STATE = 0x15
EVERY_S = 8070 / 32768
BATTERY_EVERY = 16  # packets
LOST_SHARE = 0.1


def framed(id: int, data: bytes) -> bytes:
    message = bytes([SYNC, len(data), id]) + data
    return message + bytes([functools.reduce(operator.xor, message)])


@dataclass
class AntStrap:
    """With no contact it repeats its last pulse, beat count and beat time, as real ones do."""

    number: int
    bpm: int = 70
    has_contact: bool = True
    battery_percent: int = 80
    _sent: int = 0
    _beats: int = 0
    _beat_s: float = 0.0

    def packet(self) -> bytes:
        """The next, with its sender as an extended message has it."""
        self._sent += 1
        interval_s = 60 / max(self.bpm, 1) + 0.004 * (self._beats % 5 - 2)
        if self.has_contact and self._sent * EVERY_S >= self._beat_s + interval_s:
            self._beats += 1
            self._beat_s = max(self._beat_s + interval_s, (self._sent - 1) * EVERY_S)
        page = 7 if self._sent % BATTERY_EVERY == 1 else 0
        toggle = 0x80 * (self._sent // 4 % 2)
        level = self.battery_percent if page else 0xFF
        beat = (round(1024 * self._beat_s) % 2**16, self._beats % 2**8, self.bpm)
        sender = (self.number % 2**16, 120, self.number >> 16 << 4 | 1)
        return struct.pack("<BBHHBBBHBB", page | toggle, level, 0xFFFF, *beat, 0x80, *sender)


class FakeAntStick:
    """The stick's side of the socket. `SocketDriver` is openant's."""

    def __init__(self) -> None:
        self.straps: dict[int, AntStrap] = {}
        self.is_plugged_in = True
        self._link: asyncio.StreamWriter | None = None
        self._settings: dict[int, bytes] = {}
        self._random = random.Random(0)

    async def __aenter__(self) -> Self:
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", 0)
        self.port: int = self._server.sockets[0].getsockname()[1]
        self._sending = asyncio.create_task(self._keep_sending())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._sending.cancel()
        self.pull_out()
        self._server.close()

    def wear(self, number: int, bpm: int = 70) -> AntStrap:
        self.straps[number] = AntStrap(number, bpm)
        return self.straps[number]

    def pull_out(self) -> None:
        self.is_plugged_in = False
        if self._link:
            self._link.close()

    @property
    def _is_scanning(self) -> bool:
        settings = self._settings
        is_tuned = settings.get(FREQUENCY, b"")[1:] == bytes([57]) and NETWORK_KEY in settings
        takes_any = settings.get(CHANNEL_ID, b"")[1:4] in (bytes([0, 0, 120]), bytes(3))
        return SCAN in settings and is_tuned and takes_any

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.closing(writer), contextlib.suppress(EOFError, OSError):
            status = errno.EBUSY if self._link else 0
            writer.write(bytes([status if self.is_plugged_in else errno.ENODEV]))
            if status or not self.is_plugged_in:
                return
            self._link = writer
            try:
                while True:
                    _, length, id = await reader.readexactly(3)
                    writer.write(self._answer(id, (await reader.readexactly(length + 1))[:-1]))
            finally:
                self._link = None

    def _answer(self, id: int, data: bytes) -> bytes:
        if id == RESET:
            self._settings = {}
            return framed(STARTED, b"\x20")
        if id == REQUEST:
            return framed(data[1], ANSWERS[data[1]])
        if id in (FREQUENCY, CHANNEL_ID, SCAN) and ASSIGN not in self._settings:
            return framed(RESPONSE, bytes([data[0], id, WRONG_STATE]))
        self._settings[id] = data
        return framed(RESPONSE, bytes([data[0], id, 0]))

    async def _keep_sending(self) -> None:
        now = asyncio.get_running_loop().time
        due = now()
        while True:
            due += EVERY_S
            await asyncio.sleep(due - now())
            packets = [strap.packet() for strap in self.straps.values()]
            length = None if self._settings.get(EXTENDED, b"")[1:] == b"\x01" else 8
            for packet in packets:
                if self._link and self._is_scanning and self._random.random() >= LOST_SHARE:
                    self._link.write(framed(BROADCAST, b"\0" + packet[:length]))


class SocketDriver:
    """What `openant.base.ant.find_driver` gives in place of a USB driver. It fails as one does."""

    def __init__(self, port: int) -> None:
        from openant.base.driver import DriverNotFound

        self._socket = socket.create_connection(("127.0.0.1", port), timeout=1)
        self._status = self._socket.recv(1)[0]
        if self._status == errno.ENODEV:
            self.close()
            raise DriverNotFound

    def open(self) -> None:
        from usb.core import USBError

        if self._status:
            raise USBError("Resource busy", errno=self._status)

    def close(self) -> None:
        self._socket.close()

    def write(self, data: "array.array[int]") -> None:
        self._socket.sendall(bytes(data))

    def read(self) -> "array.array[int]":
        from usb.core import USBError, USBTimeoutError

        try:
            data = self._socket.recv(64)
        except TimeoutError:
            raise USBTimeoutError("Operation timed out", errno=errno.ETIMEDOUT) from None
        if not data:
            raise USBError("No such device", errno=errno.ENODEV)
        return array.array("B", data)
