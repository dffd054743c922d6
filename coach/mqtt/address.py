"""Which broker, and how to be let in."""

import os
import ssl
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from coach.system.errors import InputError

PASSWORD = "COACH_MQTT_PASSWORD"
USERNAME = "COACH_MQTT_USERNAME"
CA_FILE = "COACH_MQTT_CA_FILE"
DEFAULT_USERNAME = "coach"
# OpenSSL's codes for why a certificate was refused.
OUT_OF_DATE = {9, 10}
UNKNOWN_ISSUER = {2, 18, 19, 20, 21}
OTHER_NAME = {62, 64}


@dataclass(frozen=True)
class Address:
    """Where a broker is, with the credentials for it."""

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
        host = parts.hostname
        port = parts.port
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


def cure_for(error: ssl.SSLCertVerificationError) -> str:
    if error.verify_code in OUT_OF_DATE:
        return "check this computer's date, or renew the certificate"
    if error.verify_code in OTHER_NAME:
        return "use a host name that the certificate lists, or make one that lists this"
    if error.verify_code not in UNKNOWN_ISSUER:
        return "make it again as docs/gym.md says, since Python 3.13 and later check more strictly"
    ca_file = os.environ.get(CA_FILE)
    if ca_file:
        return f"{ca_file} is not the authority that signed it, so name that one in {CA_FILE}"
    return f"set {CA_FILE} to the certificate of the authority that signed it"


def _tls() -> ssl.SSLContext:
    ca_file = os.environ.get(CA_FILE) or None
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise InputError(f"{CA_FILE}: cannot use {ca_file} ({error}). Name a PEM file.") from None
