"""Which broker, and how to be let in."""

import os
import ssl
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from coach.system.errors import InputError

PASSWORD, USERNAME, CA_FILE = "COACH_MQTT_PASSWORD", "COACH_MQTT_USERNAME", "COACH_MQTT_CA_FILE"
DEFAULT_USERNAME = "coach"


@dataclass(frozen=True)
class Address:
    host: str
    port: int
    tls: ssl.SSLContext | None = None
    username: str | None = None
    password: str | None = field(default=None, repr=False)

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"mqtt{'s' if self.tls else ''}://{host}:{self.port}"


def credentials(username: str | None = None) -> tuple[str | None, str | None]:
    password = os.environ.get(PASSWORD) or None
    return username or os.environ.get(USERNAME) or (password and DEFAULT_USERNAME), password


def parse_broker(url: str) -> Address:
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port
        if parts.scheme not in ("mqtt", "mqtts") or not host or port == 0 or parts.path.strip("/"):
            raise ValueError
        host.encode("idna")
    except ValueError:  # the text is not repeated, since it may hold a password
        raise InputError("--broker: write it as mqtt://HOST:PORT or mqtts://HOST:PORT.") from None
    if parts.password:
        raise InputError(
            f"--broker: others can read a command line. Put the password in {PASSWORD}."
        )
    secure = parts.scheme == "mqtts"
    username, password = credentials(unquote(parts.username or ""))
    return Address(
        host, port or (8883 if secure else 1883), _tls() if secure else None, username, password
    )


def _tls() -> ssl.SSLContext:
    ca_file = os.environ.get(CA_FILE) or None
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise InputError(f"{CA_FILE}: cannot use {ca_file} ({error}). Name a PEM file.") from None
