"""One screen's WebSocket: messages out; commands and a phone's packets in."""

import asyncio
import contextlib

from aiohttp import WSMsgType, web
from pydantic import ConfigDict, Field, ValidationError
from pydantic_core import to_json

from coach.mqtt import topics
from coach.mqtt.client import MqttClient
from coach.mqtt.commands import Command
from coach.mqtt.messages import MAX_COMMAND_BYTES, File, Reply
from coach.mqtt.phone import FromPhone
from coach.session.state import Message
from coach.web.hub import Hub, Screen
from coach.web.site import SecurePage

HEARTBEAT_S = 1.0
GATHER_S = 0.02  # a class's states come together, and go out as one frame
STUCK_S = 10.0
TOPIC_LEVEL = r"^[^/+#\x00-\x1f\x7f-\x9f]{1,80}$"


class Hello(Message):
    """The first thing that a screen is told: what its link allows."""

    controls: bool
    only: str | None
    lan: bool  # whether there are links for other devices
    secure: SecurePage | None


class _FromScreen(Command):
    """With no `command` and nothing `heard`, it says which athlete the screen is about."""

    model_config = ConfigDict(extra="allow")  # the daemon checks the rest

    athlete: str | None = Field(None, pattern=TOPIC_LEVEL)
    daemon: str | None = Field(None, pattern=TOPIC_LEVEL)
    command: str = Field("", max_length=40)
    id: int | None = None
    heard: FromPhone | None = None


async def converse(
    socket: web.WebSocketResponse, screen: Screen, hub: Hub, mqtt: MqttClient
) -> None:
    """Until the screen leaves, or stops reading."""
    hub.screens.add(screen)
    hub.catch_up(screen)
    halves = [asyncio.create_task(half(socket, screen, hub, mqtt)) for half in (_send, _receive)]
    try:
        await asyncio.wait(halves, return_when=asyncio.FIRST_COMPLETED)
    finally:
        hub.screens.discard(screen)
        for half in halves:
            half.cancel()
        await asyncio.gather(*halves, return_exceptions=True)


async def _send(socket: web.WebSocketResponse, screen: Screen, hub: Hub, mqtt: MqttClient) -> None:
    while True:
        async with asyncio.timeout(STUCK_S):
            await socket.send_str(hub.batch(screen, broker_up=mqtt.connected.is_set()))
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(HEARTBEAT_S):
                await screen.news.wait()
        await asyncio.sleep(0 if screen.grant.only else GATHER_S)


async def _receive(
    socket: web.WebSocketResponse, screen: Screen, hub: Hub, mqtt: MqttClient
) -> None:
    async for frame in socket:
        with contextlib.suppress(ValidationError):
            text = frame.data if frame.type is WSMsgType.TEXT else ""
            _take_in(_FromScreen.model_validate_json(text), screen, hub, mqtt)
        await asyncio.sleep(GATHER_S)  # a flood from one screen must not take the whole loop


def _take_in(asked: _FromScreen, screen: Screen, hub: Hub, mqtt: MqttClient) -> None:
    if asked.heard:
        if asked.athlete and screen.grant.controls and screen.grant.sees(asked.athlete):
            mqtt.publish(topics.athlete(asked.athlete, "phone"), asked.heard.model_dump_json())
    elif not asked.command:
        screen.focus = asked.athlete
        hub.catch_up(screen)
    elif refusal := _pass_on(asked, screen, hub, mqtt):
        screen.tell(Reply(id=asked.id, command=asked.command, accepted=False, reason=refusal))


def _pass_on(asked: _FromScreen, screen: Screen, hub: Hub, mqtt: MqttClient) -> str | None:
    """Publish the command, or say why not."""
    if screen.grant.controls and asked.athlete and screen.grant.sees(asked.athlete):
        topic = topics.athlete(asked.athlete, "command")
    elif screen.grant.controls and asked.daemon and screen.grant.only is None:
        topic = topics.daemon(asked.daemon, "command")
    else:
        return "This link cannot control that"

    def on_answer(answer: File | Reply) -> None:
        if isinstance(answer, Reply):
            screen.tell(answer.model_copy(update={"id": asked.id}))

    fields = asked.model_dump(exclude={"athlete", "daemon", "heard"})
    payload = to_json(fields | {"id": hub.replies.expect(on_answer)}).decode()
    if len(payload.encode()) > MAX_COMMAND_BYTES:
        return "That is too long"
    return None if mqtt.publish(topic, payload) else "The coach cannot be reached"
