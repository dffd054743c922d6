"""The embedded broker: a child process, started again if it dies or stalls."""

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
LOOK_EVERY_S = 0.5
OTHER_VERSION = (
    "A client was refused: the embedded broker speaks only MQTT 3.1.1. Set the client to that, or "
    "for MQTT 5 run another broker and give --broker."
)


class EmbeddedBroker:
    """Runs a broker for a daemon that was given none, and keeps it running."""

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
        while True:
            how = await self._until_it_fails(is_answering)
            log.warning("The embedded broker has %s. Starting it again.", how)
            await self._end()
            if not await self._start():
                await asyncio.sleep(LOOK_EVERY_S)

    async def _until_it_fails(self, is_answering: Callable[[], bool]) -> str:
        now = asyncio.get_running_loop().time
        answered_at = now()
        while self._process and self._process.stdout and now() - answered_at < STALLED_S:
            with contextlib.suppress(TimeoutError):
                if not await asyncio.wait_for(self._process.stdout.readline(), LOOK_EVERY_S):
                    return "stopped"
                log.warning("%s", OTHER_VERSION)
            answered_at = now() if is_answering() else answered_at
        return "stopped answering"

    async def _start(self) -> bool:
        address = self.address
        login = [address.username, address.password] if address.password else []
        with contextlib.suppress(OSError):
            process = self._process = await children.spawn("coach.mqtt.broker_process")
            assert process.stdin is not None
            process.stdin.write(json.dumps([self._host, address.port, login]).encode() + b"\n")
            for _ in range(START_S * 50):
                await asyncio.sleep(0.02)
                if process.returncode is not None:
                    break
                with contextlib.suppress(OSError):
                    (await asyncio.open_connection(address.host, address.port))[1].close()
                    return True
        return False

    async def _end(self) -> None:
        process = self._process
        self._process = None
        if process is not None:
            await children.end(process)
