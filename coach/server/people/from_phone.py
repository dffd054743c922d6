"""Taking in what a person's phone has heard."""

from pydantic import ValidationError

from coach.mqtt.phone import FillIn, FromPhone
from coach.server.equipment.machine_pool import MachinePool
from coach.server.people.participant import Participant
from coach.session.answer import Answer, done, refused


def hear(participant: Participant, machines: MachinePool, payload: bytes) -> None:
    try:
        message = FromPhone.model_validate_json(payload)
    except ValidationError:
        return
    link = participant.phone
    sent_s = participant.publisher.sent_at(message.state_seq)
    if link and sent_s is not None:
        link.receive(message, sent_s)
        machines.adopt(participant, link.machine)


def fill_in(participant: Participant, command: FillIn) -> Answer:
    """The page sends it again until it is accepted."""
    link = participant.phone
    if link is None or participant.source is not link.strap:
        return refused("Your strap is not read by a phone")
    sent_s = participant.publisher.sent_at(command.state_seq)
    if sent_s is None:
        return refused("That was too long on its way")
    late = link.late_readings(command, sent_s)
    if late is None:
        return refused("Another phone is reading your strap")
    participant.fill_in(late)
    return done("Added to the record")
