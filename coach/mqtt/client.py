"""A connection to the broker that mends itself and never holds up its caller."""

import asyncio
import itertools
import logging
import secrets
import socket
import ssl
import sys
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from coach.mqtt.address import PASSWORD, Address, cure_for
from coach.system.ticker import SLICE_S

log = logging.getLogger(__name__)

KEEPALIVE_S = 5
QUEUED_PER_TOPIC = 200  # by topic, so that a flood on one drowns no other
MAX_TOPICS = 10_000

Handler = Callable[[str, bytes, bool], None]  # topic, payload, whether it was retained


class MqttClient:
    """Everything goes at QoS 0, since paho replays queued messages after fresher ones.

    What is retained is sent again, in its newest form, on each connection.
    """

    def __init__(
        self,
        address: Address,
        on_message: Handler,
        *,
        max_bytes: int,
        large: Mapping[str, int] | None = None,
        will: tuple[str, str] | None = None,
    ) -> None:
        """`large` gives the leaves that may pass `max_bytes`, each with its own limit."""
        self.address = address
        self.connected = asyncio.Event()
        self.problem: str | None = None
        self.cure: str | None = None  # which `problem` includes, where one is known
        self._on_message = on_message
        self._max_bytes = max_bytes
        self._large = large or {}
        self._retained: dict[str, str] = {}
        self._subscribed: set[str] = set()
        self._inbox: dict[str, deque[MQTTMessage]] = self._new_inbox()
        self._inbox_lock = threading.Lock()
        self._taken: deque[MQTTMessage] = deque()  # from the inbox, and not yet handled
        self._is_handing_over = False
        self._closing = False
        self._loop = asyncio.get_running_loop()

        client = self._client = Client(CallbackAPIVersion.VERSION2, f"coach-{secrets.token_hex(8)}")
        client.suppress_exceptions = True  # one would end paho's thread, unnoticed
        client.connect_timeout = 2
        client.reconnect_delay_set(0.1, 2)  # type: ignore[arg-type]  # it takes fractions
        let_in(client, address)
        if will:
            client.will_set(*will, retain=True)
        client.on_socket_open = lambda _c, _u, sock: _no_delay(sock)
        client.on_connect = lambda _c, _u, _f, code, _p: self._soon(self._answered, code)
        client.on_disconnect = lambda *_: self._soon(self._lost, "the connection was lost")
        client.on_connect_fail = lambda *_: self._soon(self._lost, *_why(sys.exception()))
        client.on_message = lambda _c, _u, message: self._receive(message)

    async def __aenter__(self) -> "MqttClient":
        self._client.connect_async(self.address.host, self.address.port, KEEPALIVE_S)
        self._client.loop_start()
        return self

    async def __aexit__(self, *_: object) -> None:
        self._closing = True
        self._client.disconnect()  # queued behind the last messages
        # A stalled broker would hold paho's thread for a whole keep-alive, so it is not waited for.
        stopping = threading.Thread(target=self._client.loop_stop, daemon=True)
        stopping.start()
        await asyncio.to_thread(stopping.join, 1.0)

    def publish(self, topic: str, payload: str, *, retain: bool = False) -> bool:
        """Whether it went out now. An empty retained payload clears the topic."""
        if retain:
            self._retained[topic] = payload
        if not self.connected.is_set():
            return False
        if retain and not payload:
            del self._retained[topic]
        return self._client.publish(topic, payload, retain=retain).rc == 0

    def subscribe(self, *topics: str) -> None:
        self._subscribed.update(topics)
        if self.connected.is_set() and topics:
            self._client.subscribe([(topic, 0) for topic in topics])

    def unsubscribe(self, *topics: str) -> None:
        self._subscribed.difference_update(topics)
        for topic in topics if self.connected.is_set() else ():
            self._client.unsubscribe(topic)

    def _answered(self, code: ReasonCode) -> None:
        if code.is_failure:
            self._lost(f"it refused us ({code})", f"check the user name and {PASSWORD}")
            return
        if self.problem:
            log.info("The broker at %s is back.", self.address)
        self.problem = self.cure = None
        self.connected.set()
        self.subscribe(*self._subscribed)
        for topic, payload in list(self._retained.items()):
            self.publish(topic, payload, retain=True)

    def _lost(self, why: str, cure: str | None = None) -> None:
        self.connected.clear()
        if self.problem is None and not self._closing:
            words = f"{why}; {cure}" if cure else why
            self.problem = f"No broker at {self.address}: {words}."
            self.cure = cure
            log.warning("%s Trying again.", self.problem)

    def _receive(self, message: MQTTMessage) -> None:
        size = len(message.payload)
        leaf = message.topic.rpartition("/")[2]
        if size > self._large.get(leaf, self._max_bytes):
            return
        with self._inbox_lock:
            if not self._is_handing_over:
                self._is_handing_over = True
                self._soon(self._hand_over)
            is_flood = size > self._max_bytes and len(self._inbox.get(message.topic, ())) > 1
            if len(self._inbox) < MAX_TOPICS and not is_flood:
                self._inbox[message.topic].append(message)

    def _hand_over(self) -> None:
        """A few milliseconds' worth at a time, so that a burst for screens holds up no reading."""
        if not self._taken:
            with self._inbox_lock:
                inbox = self._inbox
                self._inbox = self._new_inbox()
            self._taken.extend(itertools.chain(*inbox.values()))
        until = time.monotonic() + SLICE_S
        while self._taken and time.monotonic() < until:
            message = self._taken.popleft()
            try:
                self._on_message(message.topic, bytes(message.payload), bool(message.retain))
            except Exception:
                log.exception("A message on %r could not be handled", message.topic)
        with self._inbox_lock:
            self._is_handing_over = bool(self._taken or self._inbox)
            if self._is_handing_over:
                self._soon(self._hand_over)

    def _soon(self, callback: Callable[..., None], *arguments: object) -> None:
        if not self._closing:
            self._loop.call_soon_threadsafe(callback, *arguments)

    @staticmethod
    def _new_inbox() -> dict[str, deque[MQTTMessage]]:
        return defaultdict(lambda: deque(maxlen=QUEUED_PER_TOPIC))


def let_in(client: Client, address: Address) -> None:
    if address.username:
        client.username_pw_set(address.username, address.password)
    if address.tls:
        client.tls_set_context(address.tls)


def _no_delay(sock: Any) -> None:
    """Or a guard stop could wait 40 ms behind the message before it."""
    sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


def _why(error: BaseException | None) -> tuple[str, str | None]:
    """With its cure, if one is known."""
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted ({error.verify_message})", cure_for(error)
    return str(getattr(error, "strerror", None) or error or "it does not answer").lower(), None
