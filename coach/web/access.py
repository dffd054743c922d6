"""Who may see and do what: tokens, and keeping other websites out."""

import base64
import hmac
import ipaddress
import logging
import re
import secrets
import socket
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from coach.system.saving import save_privately

log = logging.getLogger(__name__)

KEY_FILE = "display.key"
KEY_BYTES = 32


@dataclass(frozen=True)
class Grant:
    """What a link allows."""

    controls: bool
    only: str | None = None  # one athlete, or everyone

    def sees(self, athlete: str) -> bool:
        return self.only in (None, athlete)


WATCH = Grant(controls=False)
CONTROL = Grant(controls=True)


class Tokens:
    """Each is a signature of what it grants, so one saved key keeps them all valid."""

    def __init__(self, folder: Path, *, renew: bool = False) -> None:
        self._key = _saved_key(folder / KEY_FILE, renew=renew)

    def token(self, grant: Grant) -> str:
        scope = f"{grant.controls:d}" + ("" if grant.only is None else f":{grant.only}")
        digest = hmac.digest(self._key, scope.encode(errors="replace"), "sha256")
        return base64.urlsafe_b64encode(digest[:18]).decode()

    def grant(self, token: str, athlete: str | None) -> Grant | None:
        grants = [WATCH, CONTROL, *([Grant(True, athlete)] if athlete else [])]
        offered = token.encode(errors="replace")
        return next(
            (g for g in grants if hmac.compare_digest(self.token(g).encode(), offered)), None
        )


def host_name(host_header: str) -> str:
    try:
        return urlsplit(f"//{host_header}").hostname or ""
    except ValueError:
        return ""


def is_our_host(name: str, *, lan: bool) -> bool:
    """Another site can point its own name at this machine, but cannot be served from an address."""
    try:
        return ipaddress.ip_address(name).is_loopback or lan
    except ValueError:
        own = socket.gethostname().lower()
        short = own.partition(".")[0]
        return name == "localhost" or (
            lan and name in (own, short, f"{short}.local", f"{short}.lan")
        )


def content_policy(hosts: Iterable[str]) -> str:
    """Old televisions and iOS 15 do not take 'self' to cover the page's own WebSocket."""
    sockets = "connect-src 'self'"
    for host in hosts:
        where = f"//{host}" if re.fullmatch(r"[A-Za-z0-9.:-]+", host) else ""  # not IPv6
        sockets += f" ws:{where} wss:{where}"
    return f"default-src 'self'; {sockets}; frame-ancestors 'none'; base-uri 'none'"


def _saved_key(path: Path, *, renew: bool) -> bytes:
    try:
        if not renew and path.is_file() and len(key := path.read_bytes()) == KEY_BYTES:
            return key
        key = secrets.token_bytes(KEY_BYTES)
        save_privately(path, key)
    except OSError as error:
        log.warning(
            "%s: %s. The display's links will last only for this run.", path, error.strerror
        )
        return secrets.token_bytes(KEY_BYTES)
    return key
