"""Matching each answer from a daemon with whoever asked, whether a screen or a download."""

import secrets
from collections.abc import Callable
from typing import NamedTuple

from coach.mqtt.messages import File, Reply

MOST_AWAITED = 5000  # more than a screen can send in the time that a download waits

OnAnswer = Callable[[File | Reply], None]


class _Awaited(NamedTuple):
    on_answer: OnAnswer
    is_a_file: bool


class ReplyMatcher:
    """Gives each command an id, and hands the answer that has that id to one callback."""

    def __init__(self) -> None:
        self._awaited: dict[object, _Awaited] = {}

    def expect(self, on_answer: OnAnswer, *, is_a_file: bool = False) -> str:
        """Gives the id to send. The oldest that were never answered are forgotten."""
        if len(self._awaited) >= MOST_AWAITED:
            del self._awaited[next(iter(self._awaited))]
        id = secrets.token_hex(8)
        self._awaited[id] = _Awaited(on_answer, is_a_file)
        return id

    def hear(self, message: File | Reply) -> None:
        awaited = self._awaited.get(message.id)
        if awaited is None:
            return
        is_only_a_promise = awaited.is_a_file and isinstance(message, Reply) and message.accepted
        if not is_only_a_promise:
            del self._awaited[message.id]
            awaited.on_answer(message)
