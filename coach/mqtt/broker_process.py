"""The embedded broker's own process. Its first line of input says where to listen.

What the packet filter turns away, and any panic of rumqttd, is written to the parent.
"""

import asyncio
import contextlib
import functools
import json
import logging
import os
import socket
import stat
import sys
import tempfile
import threading
import time
from pathlib import Path

import iotcore

from coach.mqtt.packet_filter import MAX_PACKET_BYTES, PacketFilter
from coach.system.children import follow_parent
from coach.system.ports import LOOPBACK, is_listening

LOOKS = 3000
LOOK_EVERY_S = 0.005
DESCRIPTORS = 64

# A subscriber gets no more retained messages than `max_outgoing_packet_count` (at QoS 0) or
# `max_inflight_count` (at QoS 1), and each athlete has six.
CONFIG = """
id = 0
[router]
max_connections = 500
max_outgoing_packet_count = 2000
max_segment_size = 131072
max_segment_count = 4
[v4.1]
name = "coach"
listen = "{listen}"
next_connection_delay_ms = 1
[v4.1.connections]
connection_timeout_ms = 5000
max_payload_size = {max_bytes}
max_inflight_count = 1000
dynamic_filters = true
"""


def main() -> None:
    follow_parent()
    logging.disable()
    host, port, logins = json.loads(sys.stdin.readline() or sys.exit())
    os.dup2(sys.stdout.fileno(), sys.stderr.fileno())
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    asyncio.run(_serve(host, port, _start_rumqttd(logins)))


async def _serve(host: str, port: int, inner_port: int) -> None:
    packet_filter = PacketFilter(
        inner_port, functools.cache(lambda news: print(news, flush=True))
    )  # once
    await (await asyncio.start_server(packet_filter.admit, host, port, backlog=128)).serve_forever()


def _start_rumqttd(logins: dict[str, str]) -> int:
    """On a port of its own, which is for the packet filter alone."""
    with socket.create_server((LOOPBACK, 0)) as claim:
        port = int(claim.getsockname()[1])
    config = CONFIG.format(listen=f"{LOOPBACK}:{port}", max_bytes=MAX_PACKET_BYTES)
    for name, password in logins.items():
        quoted = (json.dumps(text, ensure_ascii=False) for text in (name, password))
        config += "auth = {{ {} = {} }}\n".format(*quoted)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "broker.toml"
        path.write_text(config, encoding="utf-8")
        broker = iotcore.IotCoreBroker(config_path=str(path))
    threading.Thread(target=broker.run_forever, daemon=True).start()
    send_without_delay()
    while not is_listening(LOOPBACK, port):
        time.sleep(LOOK_EVERY_S)
    return port


def send_without_delay() -> None:
    """Or a guard stop waits 40 ms behind the message before it. rumqttd has no setting for this,
    so it is set on its listening socket, from which each connection inherits it."""
    if sys.platform == "win32":  # where sockets are not descriptors
        return
    for _ in range(LOOKS):
        time.sleep(LOOK_EVERY_S)
        if sum(map(_set_no_delay, range(DESCRIPTORS))):
            return


def _set_no_delay(descriptor: int) -> bool:
    """Says whether it is a TCP socket that has its port."""
    with contextlib.suppress(OSError):
        if stat.S_ISSOCK(os.fstat(descriptor).st_mode):
            with socket.fromfd(descriptor, socket.AF_INET, socket.SOCK_STREAM) as copy:
                copy.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                return bool(copy.getsockname()[1])
    return False


def _exit_with_parent() -> None:
    sys.stdin.read()
    os._exit(0)


if __name__ == "__main__":
    main()
