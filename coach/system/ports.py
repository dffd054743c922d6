"""Claiming a port to listen on."""

import contextlib
import socket

from coach.system.errors import CannotError

LOOPBACK = "127.0.0.1"
EVERYWHERE = "0.0.0.0"
MQTT_PORT = 1883
HTTP_PORT = 8765
HTTPS_PORT = 8766
ANSWERS_WITHIN_S = 0.1  # Windows takes 2 s to say that nobody is there


def listen(host: str, chosen: int | None, usual: int, flag: str) -> socket.socket:
    """The chosen port; or, with none chosen, the usual one if it is free and any other if not."""
    for port in (usual, 0) if chosen is None else (chosen,):
        # On macOS and Windows, one address can be bound beside a listener on all of them.
        cause = "Address already in use"
        try:
            if not (port and is_listening(LOOPBACK if host == EVERYWHERE else host, port)):
                return socket.create_server((host, port), backlog=128)
        except OSError as error:
            cause = (error.strerror or str(error)).split(" (while")[0]
    raise CannotError(
        f"Cannot listen on port {port} of {host}: {cause}. "
        f"Stop what uses the port, or choose another with {flag}."
    )


def is_listening(host: str, port: int) -> bool:
    with contextlib.suppress(OSError), socket.create_connection((host, port), ANSWERS_WITHIN_S):
        return True
    return False


def lan_address() -> str:
    """This machine's address on its network."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.connect(("192.0.2.1", 9))  # only looks up the route; nothing is sent
        except OSError:
            return socket.gethostname()
        return str(probe.getsockname()[0])
