"""What safety says: what it saw and what to do, for someone who is out of breath."""

from typing import Literal

Alert = Literal["halt", "guard", "no_signal", "ease_off"]
Concern = Literal["too_low", "dropped", "racing"]

EASE_OFF = "Ease off: you are close to your ceiling"
LIGHTENED = "Lighter: you were close to your ceiling"
SHORTENED = "Shortened: you were close to your ceiling"
NO_SIGNAL = "No heart rate: taking it easy until the strap is back"
NO_SIGNAL_AT_CEILING = "You were at your ceiling: rest until the strap is back"
SIGNAL_BACK = "The strap is back"
TOO_LOW = "Check the strap: your heart rate reads too low for this work. Staying light for now"
DROPPED = "Your heart rate reading fell suddenly. Rest and check the strap; stop if you feel faint"
BELIEVED_AGAIN = "Your heart rate looks right again: building back up"
STALLED = "No harder for now: your heart rate is not rising with the work. Check the strap"
AT_LIMIT = "This is as hard as your fitness setting allows. Press Harder if it feels easy"
CONFIRMED = "Confirmed: building back up gently"

_GET_HELP = (
    "Call emergency services if you have chest pain, dizziness, confusion, nausea or unusual "
    "breathlessness"
)
RACING = (
    "Stop exercising: your heart rate reads far too high. It may be the strap or your heart. "
    f"Sit down and check the strap. {_GET_HELP}"
)
NOT_RECOVERING = (
    f"Stop exercising: your heart rate is not coming down. Sit or walk slowly. {_GET_HELP}"
)
HALT_STILL_HIGH = f"Keep resting: your heart rate is lower, but still high. {_GET_HELP}"
HALT_UNREAD = (
    "Keep resting: your heart rate read too high, and now there is no sound reading. "
    f"Check the strap. {_GET_HELP}"
)
HALT_OVER = (
    "Your heart rate read too high, and is down now. It may have been the strap or your heart. "
    f"Confirm only if you feel well. {_GET_HELP}"
)

CONFIRM_FIRST = "Not until you confirm that you have checked the strap and feel well"
NOTHING_TO_CONFIRM = "There is nothing to confirm"
NOT_NORMAL_YET = "Not yet: your heart rate has to read normally first. Rest, and check the strap"


def guard_stop(release_bpm: int) -> str:
    return f"At your ceiling: rest until {release_bpm} bpm"


_GET_THEM_HELP = _GET_HELP.replace("you have", "they have")
FOR_THE_TRAINER = {
    "too_low": "The heart rate reads too low for the work. Check the strap, and ask them "
    "how they feel",
    "dropped": "The heart rate reading fell suddenly. Go to them, have them rest and check the "
    f"strap. {_GET_THEM_HELP}",
    "not_recovering": "The heart rate is not coming down. Go to them, and have them sit or walk "
    f"slowly. {_GET_THEM_HELP}",
    "racing": "The heart rate reads far too high; it may be the strap or the heart. Go to them, "
    f"sit them down and check the strap. {_GET_THEM_HELP}",
}  # the least grave first
