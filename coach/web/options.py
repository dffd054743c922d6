"""Where and how the page is to be served."""

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from coach.system.errors import InputError

DEFAULT_PORTS = {"http": 80, "https": 443}


@dataclass(frozen=True)
class DisplayOptions:
    """The flags of the page's server, and where its keys are kept."""

    data_folder: Path
    port: int | None = None
    host: str | None = None  # any host opens it beyond this machine
    renew_links: bool = False
    https_port: int | None = None
    cert: Path | None = None
    key: Path | None = None
    public_url: str | None = None  # of a proxy in front, as `public_url_in` gives it

    def __post_init__(self) -> None:
        if self.renew_links and not self.has_secret_links:
            raise InputError("--renew-links: only --lan has links to renew. Give both.")
        if self.key and not self.cert:
            raise InputError("--key: give its certificate too, with --cert.")

    @property
    def has_secret_links(self) -> bool:
        """A proxy's visitors seem to come from this machine, so they need tokens too."""
        return bool(self.host or self.public_url)

    @property
    def serves_https(self) -> bool:
        is_asked_for = self.https_port is not None or self.cert is not None
        return is_asked_for or bool(self.host and not self.public_url)


def public_url_in(text: str) -> str:
    """As a browser would write it, and ending in a slash. Raises InputError."""
    example = "as in https://coach.example.org"
    try:
        parts = urlsplit(text.strip())
        port = parts.port
        host = (parts.hostname or "").encode("idna").decode()
    except ValueError:
        raise InputError(f"--public-url: cannot be read. Write it {example}.") from None
    if parts.scheme not in DEFAULT_PORTS or not re.fullmatch(r"[a-z0-9._:-]+", host):
        raise InputError(f"--public-url: give the whole address of the proxy, {example}.")
    if parts.query or parts.fragment or "@" in parts.netloc:
        raise InputError(f"--public-url: leave out any password, ? or #, {example}.")
    host = f"[{host}]" if ":" in host else host
    if port not in (None, DEFAULT_PORTS[parts.scheme]):
        host += f":{port}"
    return f"{parts.scheme}://{host}{parts.path.rstrip('/')}/"
