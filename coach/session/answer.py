"""What a command is answered with."""

from typing import Any

from pydantic import Field

from coach.session.state import Message


class Answer(Message):
    """Whether a command was carried out, and a sentence for the person who gave it."""

    accepted: bool
    reason: str
    data: dict[str, Any] | None = Field(
        None, description="Between the page and the daemon, and may change"
    )


def done(reason: str, **data: object) -> Answer:
    return Answer(accepted=True, reason=reason, data=data or None)


def refused(reason: object, **data: object) -> Answer:
    return Answer(accepted=False, reason=str(reason), data=data or None)
