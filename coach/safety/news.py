"""What has changed in a person's safety, for the record and for whoever has to act on it."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from coach.safety import alerts
from coach.safety.guard import Halt
from coach.safety.trust import Doubt

_DOUBTS = {"dropped": alerts.DROPPED, "too_low": alerts.TOO_LOW, None: alerts.BELIEVED_AGAIN}


class News(NamedTuple):
    kind: Literal["halt", "doubt", "signal", "replan"]
    text: str
    shown: bool = False  # for a while; an alert has words of its own for as long as it lasts
    misled: bool = False  # the last minutes' readings should not have been believed


class Standing(NamedTuple):
    halt: Halt | None = None
    doubt: Doubt | None = None
    is_unheard: bool = False

    def news_since(self, before: "Standing") -> Iterator[News]:
        if self.halt and self.halt != before.halt:
            racing = self.halt == "racing"
            yield News("halt", alerts.RACING if racing else alerts.NOT_RECOVERING, misled=racing)
        if self.doubt != before.doubt:
            yield News("doubt", _DOUBTS[self.doubt], not self.doubt, misled=not before.doubt)
        if self.is_unheard != before.is_unheard:
            yield News("signal", alerts.NO_SIGNAL if self.is_unheard else alerts.SIGNAL_BACK)
