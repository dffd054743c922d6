"""An MQTT client that hides nothing: it sends the bytes it is given, and shows every packet."""

import socket

CONNACK, PUBLISH, PUBACK, PUBREC, PUBREL, PUBCOMP = 0x20, 0x30, 0x40, 0x50, 0x62, 0x70
SUBSCRIBE, SUBACK, UNSUBSCRIBE, UNSUBACK = 0x82, 0x90, 0xA2, 0xB0
PINGREQ, PINGRESP, DISCONNECT = 0xC0, 0xD0, 0xE0


def text(words):
    data = words.encode() if isinstance(words, str) else words
    return len(data).to_bytes(2, "big") + data


def packet(first, body=b""):
    length, size = b"", len(body)
    while size > 127:
        size, low = divmod(size, 128)
        length += bytes([low | 128])
    return bytes([first]) + length + bytes([size]) + body


def greeting(id="", keep_alive=60, will="", clean=True, login=()):
    flags = 0x02 * clean | 0x24 * bool(will) | 0xC0 * bool(login)
    texts = [id, *([will, "gone"] if will else []), *login]
    head = text("MQTT") + bytes([4, flags]) + keep_alive.to_bytes(2, "big")
    return packet(0x10, head + b"".join(map(text, texts)))


def publication(topic, payload=b"x", qos=0, retain=False, number=1):
    numbered = number.to_bytes(2, "big") if qos else b""
    return packet(PUBLISH | qos << 1 | retain, text(topic) + numbered + payload)


class RawClient:
    def __init__(self, port, first):
        self.socket = socket.create_connection(("127.0.0.1", port), 10)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._stream = self.socket.makefile("rb")
        self.send(first)
        self.welcome = self.read()

    def close(self):
        self._stream.close()
        self.socket.close()

    def send(self, *packets):
        self.socket.sendall(b"".join(packets))

    def read(self):
        """The next packet's first byte and body, or None once the broker has hung up."""
        try:
            first, size, shift = self._stream.read(1)[0], 0, 0
            while (byte := self._stream.read(1)[0]) & 128:
                size, shift = size | (byte & 127) << shift, shift + 7
            return first, self._stream.read(size | byte << shift)
        except (IndexError, ConnectionResetError):
            return None

    def message(self):
        """The next packet as a topic, a payload, a QoS and whether it is retained."""
        first, body = self.read()
        assert first & 0xF0 == PUBLISH, (first, body)
        end, qos = 2 + int.from_bytes(body[:2], "big"), first >> 1 & 3
        self.number = body[end : end + 2]
        return body[2:end].decode(), body[end + 2 * bool(qos) :], qos, bool(first & 1)

    def subscribe(self, *filters, qos=0):
        """What was granted."""
        self.send(packet(SUBSCRIBE, b"\0\1" + b"".join(text(f) + bytes([qos]) for f in filters)))
        first, body = self.read()
        assert (first, body[:2]) == (SUBACK, b"\0\1")
        return list(body[2:])

    def has_nothing_waiting(self):
        """Twice over, so that all which it sent before has been dealt with too."""
        answers = []
        for _ in range(2):
            self.send(packet(PINGREQ))
            answers.append(self.read())
        return answers == [(PINGRESP, b"")] * 2
