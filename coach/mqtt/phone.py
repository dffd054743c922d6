"""What a page that reads Bluetooth itself sends to the daemon: packets, as they came.

These pass between the page and a daemon of the same release, and so are free to change.

The two clocks need not agree. Each message names the latest state that the page had been sent, and
the daemon knows when it sent that. So it can tell the oldest that a packet may be, wherever on the
way the message was held up.
"""

from typing import Annotated

from pydantic import Field

from coach.mqtt.commands import Command
from coach.session.state import Message

LONGEST_AGE_MS = 24 * 3600 * 1000

AgeMs = Annotated[int, Field(ge=0, le=LONGEST_AGE_MS)]
Uuid = Annotated[str, Field(max_length=36)]


class Packet(Message):
    """One notification from a strap or a machine."""

    number: int = Field(ge=0, description="Rises with every packet that this page hears")
    age_ms: AgeMs = Field(description="When the message was sent")
    characteristic: Uuid
    hex: str = Field(pattern=r"^(?:[0-9a-f]{2}){0,512}$")


class ConnectedMachine(Message):
    """The machine that a page is listening to."""

    name: str = Field(max_length=248)
    characteristics: list[Uuid] = Field(max_length=16)


class FromPhone(Message):
    """Sent for each packet, and each second while the page has a device."""

    phone: str = Field(min_length=1, max_length=64, description="New each time the page loads")
    state_seq: int
    state_age_ms: AgeMs
    machine: ConnectedMachine | None = None
    packets: list[Packet] = Field([], max_length=100)


class FillIn(FromPhone, Command):
    """What the strap sent while the network was away. It is for the record alone."""
