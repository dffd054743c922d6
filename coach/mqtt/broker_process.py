"""The embedded broker's own process: amqtt, mended where it would lose or leak a message.

Its first line of input says where to listen. It writes a line when it first turns a version away.
"""

import asyncio
import contextlib
import functools
import hmac
import json
import logging
import os
import sys
import threading
from asyncio import StreamReader, StreamWriter

import amqtt.broker
from amqtt.adapters import BufferReader, StreamReaderAdapter, StreamWriterAdapter
from amqtt.broker import RetainedApplicationMessage
from amqtt.mqtt.connect import ConnectPacket
from amqtt.mqtt.packet import MQTTFixedHeader
from amqtt.session import ApplicationMessage, Session

from coach.system.children import follow_parent

MAX_PACKET_BYTES = 2**21
MAX_UNREAD_BYTES = 2**24
GREETS_WITHIN_S = 5
MQTT_3_1_1 = 4
WRONG_VERSION = {True: b"\x20\x03\x00\x84\x00", False: b"\x20\x02\x00\x01"}  # by whether it is 5
WRONG_LOGIN = b"\x20\x02\x00\x05"


class Connection(StreamReaderAdapter, StreamWriterAdapter):
    """amqtt by itself heeds no keep-alive, and bounds nothing that it reads or writes."""

    def __init__(self, reader: StreamReader, writer: StreamWriter) -> None:
        StreamReaderAdapter.__init__(self, reader)
        StreamWriterAdapter.__init__(self, writer)
        self.silence_s: float | None = GREETS_WITHIN_S
        self.put_back = b""

    async def read(self, n: int = -1) -> bytes:
        first = self.put_back[:n]
        self.put_back = self.put_back[n:]
        with contextlib.suppress(OSError, EOFError):
            if 0 <= n <= MAX_PACKET_BYTES:
                async with asyncio.timeout(self.silence_s):
                    return first + await self._reader.readexactly(n - len(first))
        await asyncio.sleep(0)  # or the packets just read would be dropped with the connection
        raise ConnectionResetError

    def write(self, data: bytes) -> None:
        if self._writer.transport.get_write_buffer_size() < MAX_UNREAD_BYTES:
            self._writer.write(data)

    async def drain(self) -> None:
        """A client that has stopped reading holds nobody up."""

    async def close(self) -> None:
        self._writer.transport.abort()


class Broker(amqtt.broker.Broker):
    """Each method says what amqtt's own gets wrong."""

    def __init__(self, bind: str, login: list[str]) -> None:
        super().__init__({"listeners": {"default": {"bind": bind}}, "plugins": {}})
        self._login = [text.encode() for text in login]
        self._sending: set[asyncio.Task[object]] = set()

    async def stream_connected(
        self, reader: StreamReader, writer: StreamWriter, listener_name: str
    ) -> None:
        """It leaves MQTT 5 unanswered, and evicts a client before it checks the new one's login."""
        with contextlib.closing(writer):
            connection = Connection(reader, writer)
            header = await MQTTFixedHeader.from_stream(connection)
            assert header
            body = await connection.read(header.remaining_length)
            version = body[2 + body[1]]  # after the protocol's name
            if version != MQTT_3_1_1:
                _tell_of_another_version()
                return writer.write(WRONG_VERSION[version > MQTT_3_1_1])
            greeting = await ConnectPacket.from_stream(BufferReader(body), header)
            given = [(text or "").encode() for text in (greeting.username, greeting.password)]
            if not all(map(hmac.compare_digest, self._login, given)):
                return writer.write(WRONG_LOGIN)
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._evict(greeting.client_id or ""), 1)
            connection.silence_s = 1.5 * greeting.keep_alive or None
            without_keep_alive = body[:8] + bytes(2) + body[10:]
            connection.put_back = header.to_bytes() + without_keep_alive
            return await self._client_connected(listener_name, connection, connection)

    async def _evict(self, client_id: str) -> None:
        """It leaves the old connection open, or lets its end silence the new one."""
        session, handler = self.sessions.get(client_id, (None, None))
        while session and handler and handler.writer and session.transitions.state == "connected":
            await handler.writer.close()
            await asyncio.sleep(0.01)

    async def _authenticate(self, session: Session, _: object) -> bool:
        """It queues what a client publishes, and drops the queue if the client then hangs up."""
        session.delivered_message_queue.put_nowait = self._publish  # type: ignore[assignment, method-assign]
        return True  # the login has been checked

    async def add_subscription(self, subscription: tuple[str, int], session: Session) -> int:
        """It keeps the old QoS when a client subscribes again."""
        self._del_subscription(subscription[0], session)
        return await super().add_subscription(subscription, session)

    async def _broadcast_message(
        self,
        _: object,
        topic: str | None,
        data: bytes | bytearray | None,
        force_qos: int | None = None,
    ) -> None:
        """Only wills still come this way."""
        self._publish(ApplicationMessage(None, topic or "", force_qos, data or b"", False))

    def _publish(self, message: ApplicationMessage) -> None:
        """It sends at the subscriber's QoS, even where that is higher."""
        topic = message.topic
        if not _is_topic(topic):
            return
        if message.retain:
            self.retained_messages[topic] = _kept(message, message.qos)
            if not message.data:
                del self.retained_messages[topic]
        for wanted, subscribers in self.subscriptions.items():
            for session, qos in subscribers if self._matches(topic, wanted) else ():
                self._send(session, message, qos, retain=False)

    async def _publish_retained_messages_for_subscription(
        self, subscription: tuple[str, int], session: Session
    ) -> None:
        """It sends each new client whatever is retained for any other's subscriptions."""
        wanted, qos = subscription
        if any(each is session for each, _ in self.subscriptions[wanted]):
            for topic, message in self.retained_messages.items():
                if self._matches(topic, wanted) and _is_topic(topic):  # a will's may not be
                    self._send(session, message, qos, retain=True)

    def _send(self, session: Session, message: ApplicationMessage, qos: int, retain: bool) -> None:
        qos = min(qos, message.qos or 0)
        handler = self._get_handler(session)
        if handler and session.transitions.state == "connected":
            sending = handler.mqtt_publish(message.topic, message.data, qos, retain)
            task = asyncio.create_task(sending)
            self._sending.add(task)
            task.add_done_callback(self._sending.discard)
        elif qos and not session.clean_session:
            session.retained_messages.put_nowait(_kept(message, qos))


def _is_topic(name: str) -> bool:
    return bool(name) and {"#", "+", "\0"}.isdisjoint(name)


def _kept(message: ApplicationMessage, qos: int | None) -> RetainedApplicationMessage:
    return RetainedApplicationMessage(None, message.topic, message.data, qos)


@functools.cache  # once
def _tell_of_another_version() -> None:
    print("another version", flush=True)


def _exit_with_parent() -> None:
    sys.stdin.read()
    os._exit(0)


async def main() -> None:
    host, port, login = json.loads(sys.stdin.readline() or sys.exit())
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    await Broker(f"{host}:{port}", login).start()
    await asyncio.Event().wait()


if __name__ == "__main__":
    follow_parent()
    logging.disable()
    asyncio.run(main())
