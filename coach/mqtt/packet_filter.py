"""It stands before rumqttd, which panics at some good packets and hangs up on others.

A client's packets are mended in place, so no length changes. What comes back is passed on as it is.
"""

import asyncio
import contextlib
from asyncio import StreamReader, StreamWriter
from collections.abc import Callable, Iterator

from coach.system.ports import LOOPBACK
from coach.system.stopping import in_background

CONNECT = 1
PUBLISH = 3
SUBSCRIBE = 8
UNSUBSCRIBE = 10
MQTT_3_1_1 = 4
MQTT_5 = 5
HAS_WILL = 0x04
RETAIN = 0x01
WRONG_VERSION = {True: b"\x20\x03\x00\x84\x00", False: b"\x20\x02\x00\x01"}  # by whether it is 5
MAX_PACKET_BYTES = 2**21
GREETS_WITHIN_S = 5
OTHER_VERSION = "other version"
OTHER_TOPIC = "other topic"
_PLAIN_ID = bytes.maketrans(b"/+#$", b"____")


class PacketFilter:
    """Passes each client's packets on to the broker, after mending or refusing the harmful ones."""

    def __init__(self, inner_port: int, report: Callable[[str], None]) -> None:
        """`report` hears of each client or message that is turned away."""
        self._inner_port = inner_port
        self._report = report

    async def admit(self, reader: StreamReader, writer: StreamWriter) -> None:
        with (
            contextlib.suppress(OSError, EOFError, LookupError, ValueError),
            contextlib.closing(writer),
        ):
            async with asyncio.timeout(GREETS_WITHIN_S):
                head, body = await _packet(reader)
            if head[0] >> 4 != CONNECT:
                return
            version = body[_text(body, 0).stop]
            if version != MQTT_3_1_1:
                self._report(OTHER_VERSION)
                writer.write(WRONG_VERSION[version >= MQTT_5])
                return
            self._mend_greeting(body)
            answers, broker = await asyncio.open_connection(LOOPBACK, self._inner_port)
            with contextlib.closing(broker):
                async with in_background(_pass_on(answers, writer)):
                    while True:
                        broker.write(head + body)
                        await broker.drain()
                        head, body = await _packet(reader)
                        self._mend(head, body)

    def _mend_greeting(self, body: bytearray) -> None:
        flags_at = _text(body, 0).stop + 1
        keep_alive = slice(flags_at + 1, flags_at + 3)
        id = _text(body, flags_at + 3)
        body[keep_alive] = body[keep_alive] if any(body[keep_alive]) else b"\xff\xff"
        body[id] = body[id].translate(_PLAIN_ID)
        if body[flags_at] & HAS_WILL:
            self._hide_if_fatal(body, _text(body, id.stop))

    def _mend(self, head: bytearray, body: bytearray) -> None:
        kind = head[0] >> 4
        if kind == PUBLISH and self._hide_if_fatal(body, _text(body, 0)):
            head[0] &= ~RETAIN
        elif kind in (SUBSCRIBE, UNSUBSCRIBE):
            for wanted in _filters(body, trailing=kind == SUBSCRIBE):
                if body[wanted].startswith(b"$"):  # such as $SYS/#, of which there is none
                    body[wanted.start] = ord("_")

    def _hide_if_fatal(self, body: bytearray, topic: slice) -> bool:
        """No subscription matches a topic of dollars, and the sender still gets its answer."""
        name = body[topic].decode()
        if not name or {"#", "+", "\0"} & set(name):  # it would pass them on, and upset subscribers
            raise ValueError("not a topic")
        is_fatal = not name[0].isascii()
        if is_fatal:
            body[topic] = b"$" * len(body[topic])
            self._report(OTHER_TOPIC)
        return is_fatal


async def _packet(reader: StreamReader) -> tuple[bytearray, bytearray]:
    head = bytearray(await reader.readexactly(2))
    while head[-1] & 0x80 and len(head) < 5:
        head += await reader.readexactly(1)
    length = sum((byte & 0x7F) << 7 * n for n, byte in enumerate(head[1:]))
    if length > MAX_PACKET_BYTES:
        raise ValueError("too large a packet")
    return head, bytearray(await reader.readexactly(length))


async def _pass_on(reader: StreamReader, writer: StreamWriter) -> None:
    with contextlib.suppress(OSError), contextlib.closing(writer):
        while data := await reader.read(2**16):
            writer.write(data)
            await writer.drain()


def _text(body: bytearray, at: int) -> slice:
    """Where the text is that begins, with its length, at `at`."""
    return slice(at + 2, at + 2 + 256 * body[at] + body[at + 1])


def _filters(body: bytearray, *, trailing: bool) -> Iterator[slice]:
    at = 2  # past the packet's number
    while at < len(body):
        wanted = _text(body, at)
        yield wanted
        at = wanted.stop + trailing
