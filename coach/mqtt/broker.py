"""The embedded broker: rumqttd in a child process, started again if it dies or stalls."""

import asyncio
import contextlib
import json
import logging
from asyncio.subprocess import Process
from collections.abc import Callable

from coach.mqtt.address import PASSWORD, Address, credentials
from coach.system import children, ports
from coach.system.errors import CannotError, InputError

log = logging.getLogger(__name__)

START_S = 15
STALLED_S = 6


class EmbeddedBroker:
    def __init__(self, port: int | None, host: str | None = None) -> None:
        """Any `host` opens it beyond this machine, and needs a password."""
        username, password = credentials() if host else (None, None)
        if host and not password:
            raise InputError(f"--mqtt-lan opens the broker to the network. Set {PASSWORD} first.")
        self._host = host or ports.LOOPBACK
        with ports.listen(self._host, port, ports.MQTT_PORT, "--mqtt-port") as claim:
            port = int(claim.getsockname()[1])
        reachable = ports.LOOPBACK if self._host == ports.EVERYWHERE else self._host
        self.address = Address(reachable, port, None, username, password)
        self._process: Process | None = None

    async def __aenter__(self) -> "EmbeddedBroker":
        if not await self._start():
            await self._end()
            raise CannotError(
                f"The broker did not start on port {self.address.port}. Choose another with "
                "--mqtt-port, or use your own with --broker."
            )
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._end()

    async def supervise(self, is_answering: Callable[[], bool]) -> None:
        silent_s = 0.0
        while True:
            await asyncio.sleep(0.5)
            silent_s = 0 if is_answering() else silent_s + 0.5
            if (
                self._process is None
                or self._process.returncode is not None
                or silent_s > STALLED_S
            ):
                log.warning("The embedded broker stopped. Starting it again.")
                await self._end()
                await self._start()
                silent_s = 0

    async def _start(self) -> bool:
        address = self.address
        logins = {address.username: address.password} if address.password else {}
        with contextlib.suppress(OSError):
            process = self._process = await children.spawn("coach.mqtt.broker_process")
            assert process.stdin is not None
            process.stdin.write(
                json.dumps([f"{self._host}:{address.port}", logins]).encode() + b"\n"
            )
            for _ in range(START_S * 50):
                await asyncio.sleep(0.02)
                if process.returncode is not None:
                    break
                with contextlib.suppress(OSError):
                    (await asyncio.open_connection(address.host, address.port))[1].close()
                    return True
        return False

    async def _end(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            await children.end(process)
