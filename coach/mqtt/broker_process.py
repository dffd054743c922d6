"""The embedded broker's own process. Its first line of input says where to listen."""

import contextlib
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

from coach.system.children import follow_parent

LOOKS, LOOK_EVERY_S, DESCRIPTORS = 3000, 0.005, 64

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
max_payload_size = 2097152
max_inflight_count = 1000
dynamic_filters = true
"""


def main() -> None:
    follow_parent()
    logging.disable()
    listen, logins = json.loads(sys.stdin.readline() or sys.exit())
    config = CONFIG.format(listen=listen)
    for name, password in logins.items():
        quoted = (json.dumps(text, ensure_ascii=False) for text in (name, password))
        config += "auth = {{ {} = {} }}\n".format(*quoted)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "broker.toml"
        path.write_text(config, encoding="utf-8")
        broker = iotcore.IotCoreBroker(config_path=str(path))
    for job in (_exit_with_parent, send_without_delay):
        threading.Thread(target=job, daemon=True).start()
    broker.run_forever()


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
