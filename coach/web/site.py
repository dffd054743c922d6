"""The addresses at which the page is reached, and the links to it."""

import io
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING
from urllib.parse import urlencode, urlsplit

import segno

from coach.session.state import Message
from coach.system import ports
from coach.web.access import CONTROL, WATCH, Grant, Tokens, host_name, is_our_host
from coach.web.options import DisplayOptions

if TYPE_CHECKING:
    from coach.web.certificate import Certificate


class SecurePage(Message):
    """Where the same page is served over HTTPS."""

    url: str
    warns: bool  # the browser will, of its certificate


def own_host(options: DisplayOptions) -> str:
    host = ports.lan_address() if options.host == ports.EVERYWHERE else options.host
    return host or ports.LOOPBACK


class Site:
    """Makes the page's links, and knows which requests are addressed to it."""

    def __init__(
        self, options: DisplayOptions, port: int, https: tuple[int, "Certificate"] | None
    ) -> None:
        self.tokens: Tokens | None = None
        if options.has_secret_links:
            self.tokens = Tokens(options.data_folder, renew=options.renew_links)
        self._is_on_lan = bool(options.host)
        self._https = https
        self._host = own_host(options)
        self._plain = f"http://{self._host}:{port}/"
        self._public = urlsplit(options.public_url) if options.public_url else None
        self._names = https[1].names if https else ()
        self.url = self.link_for(CONTROL)

    def link_for(self, grant: Grant, base: str | None = None) -> str:
        """Not the secure one, if a browser would warn of that before the page could explain."""
        query = {"athlete": grant.only, "token": self.tokens and self.tokens.token(grant)}
        given = {name: value for name, value in query.items() if value}
        base = base or (self._public.geturl() if self._public else self._plain)
        return base + (f"?{urlencode(given)}" if given else "")

    def secure_page(self, host: str) -> SecurePage | None:
        """For a browser that asked for `host`."""
        if self._public and self._public.scheme == "https":
            return SecurePage(url=self._public.geturl(), warns=False)
        if self._https is None:
            return None
        port, certificate = self._https
        name = host_name(host)
        if not (certificate.is_self_signed or self._is_certified(name)):
            name = next((each for each in self._names if "*" not in each), name)
        warns = certificate.is_self_signed or not self._is_certified(name)
        name = f"[{name}]" if ":" in name else name
        return SecurePage(url=f"https://{name}:{port}/", warns=warns)

    def answers_to(self, host: str, origin: str | None) -> bool:
        """A proxy may pass on the host that it was asked for, or put ours in its place."""
        name = host_name(host)
        origins = [None, f"http://{host}", f"https://{host}"]
        is_ours = is_our_host(name, lan=self._is_on_lan) or self._is_certified(name)
        if self._public:
            origins.append(f"{self._public.scheme}://{self._public.netloc}")
            is_ours = is_ours or name == self._public.hostname
        return is_ours and origin in origins

    def socket_hosts(self, host: str) -> list[str]:
        return [host, self._public.netloc] if self._public else [host]

    def directions(self, athletes: Sequence[str] = ()) -> str:
        if self.tokens is None:
            lines = [f"Display: {self.url}"]
        else:
            code = io.StringIO()
            segno.make(self.url, micro=False).terminal(code, compact=True, border=2)
            lines = [code.getvalue(), f"Control: {self.url}", f"Watch:   {self.link_for(WATCH)}"]
            if len(athletes) > 1:
                lines += [f"Only {id}: {self.link_for(Grant(True, id))}" for id in athletes]
        if self._public:
            lines.append(f"The proxy is to pass requests on to {self._plain}")
        secure = self.secure_page(self._host) if self._https else None
        if secure and not self.url.startswith(secure.url):
            lines.append(f"Secure:  {self.link_for(CONTROL, secure.url)}")
        return "\n".join(lines)

    def _is_certified(self, name: str) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in self._names)
