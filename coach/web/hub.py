"""The newest message of every topic, passed on to each screen at the pace it can take."""

import asyncio
import json
import time
from dataclasses import dataclass, field

from pydantic import ValidationError

from coach.mqtt import topics
from coach.mqtt.messages import MODELS, File, Reply
from coach.web.access import Grant
from coach.web.replies import ReplyMatcher

OVERVIEW = ("state", "info")  # what a wall needs; the rest goes only to a screen about one athlete
DETAIL = ("plan", "trace", "summary")
MAX_TOPICS = 5000
MAX_UNSENT_REPLIES = 50
UNKNOWN_AGE_MS = 10**9

Key = tuple[str, str]  # an athlete's or daemon's id, and a leaf


@dataclass(eq=False)
class Screen:
    """One open page, and the messages that it has yet to be sent."""

    grant: Grant
    focus: str | None = None
    owed: dict[Key, None] = field(default_factory=dict)  # keys only, so it cannot grow
    replies: list[str] = field(default_factory=list)
    news: asyncio.Event = field(default_factory=asyncio.Event)

    def wants(self, key: Key) -> bool:
        id, leaf = key
        if leaf == "class":
            return self.grant.only is None
        return leaf == "status" or (self.grant.sees(id) and (leaf in OVERVIEW or id == self.focus))

    def tell(self, reply: Reply) -> None:
        if len(self.replies) < MAX_UNSENT_REPLIES:
            self.replies.append(reply.model_dump_json())
            self.news.set()

    def owe(self, key: Key) -> None:
        if self.wants(key):
            self.owed[key] = None
            self.news.set()


class Hub:
    """Keeps the newest message of each topic for the screens."""

    def __init__(self) -> None:
        self.screens: set[Screen] = set()
        self.replies = ReplyMatcher()
        self._latest: dict[Key, tuple[str, float | None]] = {}

    @staticmethod
    def subscriptions() -> list[str]:
        own = [topics.athlete("+", leaf) for leaf in (*OVERVIEW, *DETAIL, "reply", "file")]
        return [*own, *(topics.daemon("+", leaf) for leaf in ("status", "class", "reply"))]

    def on_message(self, topic: str, payload: bytes, retained: bool) -> None:
        key = topics.parts(topic)
        try:
            message = MODELS[key[1]].model_validate_json(payload) if payload else None
        except ValidationError:
            return
        if isinstance(message, File | Reply):
            self.replies.hear(message)
            return
        if message is None:
            self._latest.pop(key, None)
        elif key in self._latest or len(self._latest) < MAX_TOPICS:
            # A retained message may be from last week.
            self._latest[key] = (message.model_dump_json(), None if retained else time.monotonic())
        is_personal = key[1] != "status"
        for screen in self.screens:
            if screen.grant.only in (None, key[0]) or not is_personal:  # most are someone else's
                screen.owe(key)

    def catch_up(self, screen: Screen) -> None:
        for key in self._latest:
            screen.owe(key)

    def batch(self, screen: Screen, *, broker_up: bool) -> str:
        """What the screen is owed, as JSON. Each message is [id, leaf, age in ms, payload]."""
        owed = screen.owed
        replies = screen.replies
        screen.owed = {}
        screen.replies = []
        screen.news.clear()
        now = time.monotonic()
        messages = []
        for key in owed:
            payload, at = self._latest.get(key, ("null", now))
            age_ms = UNKNOWN_AGE_MS if at is None else round((now - at) * 1000)
            messages.append(f'[{json.dumps(key[0])},"{key[1]}",{age_ms},{payload}]')
        return (
            f'{{"broker":{json.dumps(broker_up)},"messages":[{",".join(messages)}],'
            f'"replies":[{",".join(replies)}]}}'
        )
