"""The display's web server: an MQTT client like any other."""

import contextlib
import io
import re
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode

import segno
from aiohttp import web
from aiohttp.typedefs import Handler

from coach.domain.athlete import Athlete
from coach.mqtt.address import Address
from coach.mqtt.client import MqttClient
from coach.mqtt.messages import MAX_COMMAND_BYTES, MAX_MESSAGE_BYTES
from coach.system import ports
from coach.system.output import Output
from coach.system.stopping import stop_signal
from coach.web.access import CONTROL, WATCH, Grant, Tokens, content_policy, is_our_host
from coach.web.files import FileTransfers
from coach.web.hub import Hub, Screen
from coach.web.screens import TOPIC_LEVEL, converse

STATIC = Path(__file__).parent / "static"
TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
HEADERS = {
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
MAX_SCREENS = 500
PAGES = {"/": "index.html", "/plain": "plain.html"}


@dataclass(frozen=True)
class DisplayOptions:
    """Where the page is served, and where the key to its links is kept."""

    data_folder: Path
    port: int | None = None
    host: str | None = None  # any host opens it beyond this machine, so links carry tokens
    renew_links: bool = False


class DisplayServer:
    """The routes of the page, and who may use each."""

    def __init__(self, options: DisplayOptions, port: int, hub: Hub, mqtt: MqttClient) -> None:
        self._hub = hub
        self._mqtt = mqtt
        self._transfers = FileTransfers(hub, mqtt)
        self._tokens = (
            Tokens(options.data_folder, renew=options.renew_links) if options.host else None
        )
        host = ports.lan_address() if options.host == ports.EVERYWHERE else options.host
        self._base = f"http://{host or ports.LOOPBACK}:{port}/"
        self._files = {path.name: path for path in STATIC.iterdir() if path.suffix in TYPES}
        self.url = self.link_for(CONTROL)

    def link_for(self, grant: Grant) -> str:
        query = {"athlete": grant.only, "token": self._tokens and self._tokens.token(grant)}
        given = {name: value for name, value in query.items() if value}
        return self._base + (f"?{urlencode(given)}" if given else "")

    def directions(self, athletes: Sequence[Athlete] = ()) -> str:
        if self._tokens is None:
            return f"Display: {self.url}"
        code = io.StringIO()
        segno.make(self.url, micro=False).terminal(code, compact=True, border=2)
        lines = [code.getvalue(), f"Control: {self.url}", f"Watch:   {self.link_for(WATCH)}"]
        own = [f"Only {a.id}: {self.link_for(Grant(True, a.id))}" for a in athletes]
        return "\n".join(lines + own * (len(own) > 1))

    def application(self) -> web.Application:
        @web.middleware
        async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
            self._refuse_other_sites(request)
            return await handler(request)

        async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
            policy = {"Content-Security-Policy": content_policy(request.headers.get("Host", ""))}
            for name, value in (HEADERS | policy).items():
                response.headers.setdefault(name, value)

        app = web.Application(middlewares=[guarded])
        app.on_response_prepare.append(add_headers)
        for path in PAGES:
            app.router.add_get(path, self._page)
        app.router.add_get("/static/{name}", self._static)
        app.router.add_get("/ws", self._socket)
        app.router.add_get("/download", self._download)
        app.router.add_post("/upload", self._upload)
        app.router.add_get("/qr", self._qr_code)
        return app

    def _refuse_other_sites(self, request: web.Request) -> None:
        host = request.headers.get("Host", "")
        origin = request.headers.get("Origin")
        foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if (
            not is_our_host(host, lan=self._tokens is not None)
            or origin not in (None, f"http://{host}", f"https://{host}")
            or (foreign and request.path not in PAGES)  # a link to the page is harmless
        ):
            raise web.HTTPForbidden(text="Open the address that the coach printed.")

    def _grant(self, request: web.Request) -> Grant:
        if self._tokens is None:
            return CONTROL
        grant = self._tokens.grant(request.query.get("token", ""), request.query.get("athlete"))
        if grant is None:
            raise web.HTTPForbidden(text=self._read("refused.html"), content_type="text/html")
        return grant

    def _must_control(self, request: web.Request) -> None:
        if not self._grant(request).controls:
            raise web.HTTPForbidden(text="This link can only watch.")

    def _athlete(self, request: web.Request) -> str:
        athlete = request.query.get("athlete", "")
        if not self._grant(request).sees(athlete) or not re.fullmatch(TOPIC_LEVEL, athlete):
            raise web.HTTPNotFound(text="No such athlete.")
        return athlete

    def _read(self, name: str) -> str:
        return self._files[name].read_text(encoding="utf-8")

    async def _page(self, request: web.Request) -> web.Response:
        self._grant(request)
        return web.Response(text=self._read(PAGES[request.path]), content_type="text/html")

    async def _static(self, request: web.Request) -> web.Response:
        name = request.match_info["name"]
        if name not in self._files:
            raise web.HTTPNotFound
        return web.Response(text=self._read(name), content_type=TYPES[self._files[name].suffix])

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        grant = self._grant(request)
        if len(self._hub.screens) >= MAX_SCREENS:
            raise web.HTTPServiceUnavailable(text="Too many screens.")
        socket = web.WebSocketResponse(
            max_msg_size=2 * MAX_COMMAND_BYTES, compress=False, timeout=1
        )
        await socket.prepare(request)
        try:
            with contextlib.suppress(ConnectionError):
                hello = {"controls": grant.controls, "only": grant.only, "lan": bool(self._tokens)}
                await socket.send_json({"hello": hello})
                await converse(socket, Screen(grant), self._hub, self._mqtt)
        finally:
            if request.transport:  # a polite close would wait for a screen that reads nothing
                request.transport.abort()
        return socket

    async def _download(self, request: web.Request) -> web.Response:
        self._must_control(request)  # a record has body weight, and a pulse that may be hidden
        return await self._transfers.download(self._athlete(request), request)

    async def _upload(self, request: web.Request) -> web.Response:
        self._must_control(request)
        return await self._transfers.upload(self._athlete(request), request)

    async def _qr_code(self, request: web.Request) -> web.Response:
        self._must_control(request)
        picture = io.BytesIO()
        code = segno.make(self.link_for(Grant(True, self._athlete(request))), micro=False)
        code.save(picture, kind="svg", light="#fff", omitsize=True)
        return web.Response(body=picture.getvalue(), content_type=TYPES[".svg"])


@contextlib.asynccontextmanager
async def serving(options: DisplayOptions, broker: Address) -> AsyncIterator[DisplayServer]:
    host = options.host or ports.LOOPBACK
    with ports.listen(host, options.port, ports.HTTP_PORT, "--http-port") as listener:
        hub = Hub()
        async with MqttClient(broker, hub.on_message, max_bytes=MAX_MESSAGE_BYTES) as mqtt:
            mqtt.subscribe(*hub.subscriptions())
            display = DisplayServer(options, listener.getsockname()[1], hub, mqtt)
            runner = web.AppRunner(display.application(), access_log=None, shutdown_timeout=0.1)
            await runner.setup()
            try:
                await web.SockSite(runner, listener).start()
                yield display
            finally:
                await runner.cleanup()


async def serve_display(options: DisplayOptions, broker: Address) -> None:
    with stop_signal() as stop, Output().running() as output:
        async with serving(options, broker) as display:
            output.show(display.directions())
            await stop.wait()
