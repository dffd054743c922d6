"""Whether a broker lets this user do a role's part. Brokers drop what they forbid, in silence."""

import asyncio
import contextlib
import secrets
import threading
from typing import Literal, get_args

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion

from coach.mqtt import topics
from coach.mqtt.address import Address
from coach.mqtt.client import MqttClient, let_in
from coach.system.errors import CannotError

Role = Literal["daemon", "gateway", "display"]
ROLES: tuple[Role, ...] = get_args(Role)
ECHOED: dict[str, Role] = {"reply": "daemon", "command": "display"}  # what each writes and reads
CONNECTS_S = 5
ECHOES_S = 2


async def roles_allowed(address: Address) -> dict[Role, bool | None]:
    """None where the broker cannot say. Raises CannotError if it does not let us in."""
    nobody = f"doctor-{secrets.token_hex(4)}"
    allowed = set[Role]()
    probes = [topics.daemon(nobody, leaf) for leaf in ECHOED]

    def hear(topic: str, *_: object) -> None:
        allowed.add(ECHOED[topics.parts(topic)[1]])

    async with MqttClient(address, hear, max_bytes=9) as link:
        link.subscribe(*probes)
        for _ in range(CONNECTS_S * 10):
            await asyncio.sleep(0.1)
            if link.connected.is_set() or link.problem:
                break
        if not link.connected.is_set():
            problem = link.problem or f"No broker answers at {address}."
            cure = "" if link.cure else " Start it and check --broker, or leave that out."
            raise CannotError(problem + cure)
        for _ in range(ECHOES_S * 10):
            if len(allowed) == len(probes):
                return dict.fromkeys(ROLES, True)
            for topic in probes:
                link.publish(topic, "{}")
            await asyncio.sleep(0.1)
    sends = await asyncio.to_thread(_may_publish, address, topics.athlete(nobody, "hr"))
    return {role: sends if role == "gateway" else role in allowed for role in ROLES}


def _may_publish(address: Address, topic: str) -> bool | None:
    """A gateway reads nothing, so it has no echo. Only MQTT 5 says when a message is refused."""
    client = Client(CallbackAPIVersion.VERSION2, protocol=MQTTProtocolVersion.MQTTv5)
    answered = threading.Event()
    answers = list[bool]()

    def note(is_refused: bool) -> None:
        answers.append(not is_refused)
        answered.set()

    let_in(client, address)
    client.on_connect = lambda *_: client.publish(topic, "{}", qos=1)  # type: ignore[assignment]
    client.on_publish = lambda _c, _u, _m, code, _p: note(code.is_failure)
    with contextlib.suppress(OSError):
        client.connect(address.host, address.port)
        client.loop_start()
        answered.wait(ECHOES_S)
        client.disconnect()
        client.loop_stop()
    return answers[0] if answers else None
