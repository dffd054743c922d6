"""The words for every notice: what was seen and what to do, for someone who is out of breath.

The page, the voice, the terminal and the reports all show these same sentences.
"""

from typing import NamedTuple

from coach.domain.notices import Notice, Reason

_SYMPTOMS = "chest pain, dizziness, confusion, nausea or unusual breathlessness"
_GET_HELP = f"Call emergency services if you have {_SYMPTOMS}"
_GET_THEM_HELP = f"Call emergency services if they have {_SYMPTOMS}"

# A notice's detail goes in place of the braces.
WORDS: dict[Reason, str] = {
    # Near the ceiling
    Reason.EASE_OFF: "Ease off: you are close to your ceiling",
    Reason.LIGHTENED: "Lighter",
    Reason.SHORTENED: "Shortened",
    Reason.WAS_CLOSE: "you were close to your ceiling",
    Reason.WAS_HEADING_THERE: "your heart rate was heading for your ceiling",
    Reason.AT_CEILING: "At your ceiling: rest until {} bpm",
    # The strap
    Reason.NO_SIGNAL: "No heart rate: taking it easy until the strap is back",
    Reason.NO_SIGNAL_AT_CEILING: "You were at your ceiling: rest until the strap is back",
    Reason.SIGNAL_BACK: "The strap is back",
    Reason.TOO_LOW: (
        "Check the strap: your heart rate reads too low for this work. Staying light for now"
    ),
    Reason.DROPPED: (
        "Your heart rate reading fell suddenly. Rest and check the strap; stop if you feel faint"
    ),
    Reason.BELIEVED_AGAIN: "Your heart rate looks right again: building back up",
    # The limit on effort
    Reason.STALLED: (
        "No harder for now: your heart rate is not rising with the work. Check the strap"
    ),
    Reason.AT_LIMIT: (
        "This is as hard as your fitness setting allows. Press Harder if it feels easy"
    ),
    # Written watts were cut, and why
    Reason.CUT: "Cut from {}",
    Reason.FOR_THE_CEILING: "to keep under your ceiling. It rises if your heart shows room",
    Reason.FOR_THE_LIMIT: "that is your limit on effort. Harder lifts it, as does As written",
    Reason.FOR_MAX_MET: "that is the hardest effort in your settings",
    Reason.FOR_THE_STRAP: "until your heart rate reads right again",
    Reason.AS_ASKED: "you pressed Easier. Harder undoes that",
    # Halts
    Reason.RACING: (
        "Stop exercising: your heart rate reads far too high. It may be the strap or your "
        f"heart. Sit down and check the strap. {_GET_HELP}"
    ),
    Reason.NOT_RECOVERING: (
        f"Stop exercising: your heart rate is not coming down. Sit or walk slowly. {_GET_HELP}"
    ),
    Reason.HALT_STILL_HIGH: (
        f"Keep resting: your heart rate is lower, but still high. {_GET_HELP}"
    ),
    Reason.HALT_UNREAD: (
        "Keep resting: your heart rate read too high, and now there is no sound reading. "
        f"Check the strap. {_GET_HELP}"
    ),
    Reason.HALT_OVER: (
        "Your heart rate read too high, and is down now. It may have been the strap or your "
        f"heart. Confirm only if you feel well. {_GET_HELP}"
    ),
    # A command was carried out
    Reason.STARTED: "Started",
    Reason.PAUSED: "Paused",
    Reason.RESUMED: "Resumed",
    Reason.STOPPED: "Stopped",
    Reason.SKIPPED_TO: "Skipped to: {}",
    Reason.MADE_EASIER: "Easier, as you asked",
    Reason.MADE_HARDER: "Harder, as far as your ceiling allows",
    Reason.SWAPPED: "Swapped: no more {} today",
    Reason.CONFIRMED: "Confirmed: building back up gently",
    # A command was refused
    Reason.UNKNOWN_COMMAND: "Unknown command. Choose from: {}",
    Reason.NOT_STARTED: "The workout has not started",
    Reason.ALREADY_RUNNING: "The workout is already running",
    Reason.IS_PAUSED: "The workout is paused: resume it",
    Reason.HAS_FINISHED: "The workout has finished",
    Reason.CONFIRM_FIRST: "Not until you confirm that you have checked the strap and feel well",
    Reason.NOTHING_TO_CONFIRM: "There is nothing to confirm",
    Reason.NOT_NORMAL_YET: (
        "Not yet: your heart rate has to read normally first. Rest, and check the strap"
    ),
    Reason.REST_NEEDED: "Not yet: your heart rate needs this rest",
    Reason.STATION_NOT_FREE: "Not yet: your station is taken",
    Reason.AT_EASIEST: "This is the easiest setting. Pause or stop whenever you need to",
    Reason.AT_HARDEST: "This is as hard as it goes today",
    Reason.NO_HARDER_NOW: "Not while you are at your ceiling, or your heart rate is in doubt",
    Reason.NO_WORK_LEFT: "The work is done: this is the cool-down",
    Reason.NOTHING_TO_SWAP: "There is no exercise left to swap",
    Reason.NO_OTHER_EXERCISE: "This workout has no other exercise for you",
    # The plan has changed
    Reason.A_ROUND_LESS: "A round less",
    Reason.ROUNDS_LESS: "{} rounds less",
    Reason.NO_MORE_ROUNDS: "No more rounds",
    Reason.OTHER_EXERCISE: "{} comes next: a better fit for your heart and the time left",
    Reason.LONGER_NOW: "Longer now",
    Reason.SHORTER_NOW: "Shorter now",
    Reason.SHORTER_NEXT: "Shorter next round",
    Reason.LONGER_REST: "A longer rest, to let your heart rate settle",
    Reason.STATION_TAKEN: "Changed: your station is taken",
    Reason.SOLVER_FAILED: "A simple, safe plan stands in until the next one is ready",
    # Why it has, for `Notice.because`
    Reason.RUNNING_HIGH: "your heart rate is running higher than planned",
    Reason.NEEDS_MORE_REST: "your heart needs more rest",
    Reason.TO_FIT_THE_TIME: "to fit the time left",
    Reason.TO_FIT_WHAT_FOLLOWS: "to fit what comes next",
    # Why there is no work just now
    Reason.RESTORED: "Your workout was interrupted. Resume when you are ready",
    Reason.FILLED_IN: "The phone had lost the network. The pulse from here was added afterwards",
    Reason.SLEPT: "Paused while the computer slept. Resume when you are ready",
    Reason.LIGHT_FOR_NOW: "Light work until something harder is safe and free",
    Reason.SITTING_OUT: "Sit this out. You rejoin the class at a bout that is safe for you",
    Reason.WARMING_UP: "A short warm-up, and then you join the class",
    Reason.NOTHING_AFTER: "Nothing more is planned. Rest, or end the workout now",
    Reason.NO_WARM_UP: "No light exercise is left for you: warm up in your own way",
    Reason.NO_STATION: "Your stations are taken. Rest until one is free, or end the workout",
    Reason.NO_SAFE_WORK: (
        "No exercise would keep you under {} yet. Let your pulse fall, or end the workout"
    ),
    Reason.NO_SAFE_WORK_WHILE_EASED: (
        "No exercise would keep you under {} yet. Let your pulse fall, press Harder, or end "
        "the workout"
    ),
    # The machine
    Reason.LOAD_OFF_UNHEARD: "The load is off until your heart rate is back",
    Reason.LOAD_OFF_STALLED: (
        "The load is off. Pedal faster than 55 rpm, and it comes back gently"
    ),
    Reason.CONTROL_LOST: "The coach no longer sets the bike. Set the watts yourself",
    Reason.TARGET_IGNORED: "The bike is not keeping to its target. Set the watts yourself",
    Reason.CANNOT_BE_SET: "The coach cannot set this bike. Set the watts yourself",
    Reason.NEEDS_PAIRING: "To set the bike, pair it in the computer's Bluetooth settings",
    Reason.NO_LIGHTER: "The bike goes no lighter. Use an easier gear, or pedal more slowly",
    Reason.BIKE_AWAY: "The bike is not answering. If it is too heavy, stop pedalling",
    Reason.LOAD_STUCK: "Stop pedalling: the bike may still have its load on",
    Reason.MACHINE_MUTE: "The machine shows no work. Press Start on its console",
}


class TrainerAdvice(NamedTuple):
    """What the wall says of somebody's halt or concern."""

    seen: str
    to_do: str


FOR_THE_TRAINER = {
    "too_low": TrainerAdvice(
        "The heart rate reads too low for the work",
        "Check the strap, and ask them how they feel",
    ),
    "dropped": TrainerAdvice(
        "The heart rate reading fell suddenly",
        f"Go to them, have them rest and check the strap. {_GET_THEM_HELP}",
    ),
    "not_recovering": TrainerAdvice(
        "The heart rate is not coming down",
        f"Go to them, and have them sit or walk slowly. {_GET_THEM_HELP}",
    ),
    "racing": TrainerAdvice(
        "The heart rate reads far too high; it may be the strap or the heart",
        f"Go to them, sit them down and check the strap. {_GET_THEM_HELP}",
    ),
}


def in_words(notice: Notice) -> str:
    words = WORDS[notice.reason].format(notice.detail)
    return f"{words}: {WORDS[notice.because]}" if notice.because else words
