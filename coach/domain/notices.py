"""What the coach has to tell a person, as values. `coach.session.wording` puts them into words."""

from enum import Enum, auto
from typing import Literal, NamedTuple

Alert = Literal["halt", "guard", "no_signal", "ease_off"]
Concern = Literal["too_low", "dropped", "racing"]


class Reason(Enum):
    """Everything that a session can say."""

    # Near the ceiling
    EASE_OFF = auto()
    LIGHTENED = auto()
    SHORTENED = auto()
    AT_CEILING = auto()
    WAS_CLOSE = auto()
    WAS_HEADING_THERE = auto()

    # The strap
    NO_SIGNAL = auto()
    NO_SIGNAL_AT_CEILING = auto()
    SIGNAL_BACK = auto()
    TOO_LOW = auto()
    DROPPED = auto()
    BELIEVED_AGAIN = auto()

    # The limit on effort
    STALLED = auto()
    AT_LIMIT = auto()

    # Written watts were cut, and why
    CUT = auto()
    FOR_THE_CEILING = auto()
    FOR_THE_LIMIT = auto()
    FOR_MAX_MET = auto()
    FOR_THE_STRAP = auto()
    AS_ASKED = auto()

    # Halts
    RACING = auto()
    NOT_RECOVERING = auto()
    HALT_STILL_HIGH = auto()
    HALT_UNREAD = auto()
    HALT_OVER = auto()

    # A command was carried out
    STARTED = auto()
    PAUSED = auto()
    RESUMED = auto()
    STOPPED = auto()
    SKIPPED_TO = auto()
    MADE_EASIER = auto()
    MADE_HARDER = auto()
    SWAPPED = auto()
    CONFIRMED = auto()

    # A command was refused
    UNKNOWN_COMMAND = auto()
    NOT_STARTED = auto()
    ALREADY_RUNNING = auto()
    IS_PAUSED = auto()
    HAS_FINISHED = auto()
    CONFIRM_FIRST = auto()
    NOTHING_TO_CONFIRM = auto()
    NOT_NORMAL_YET = auto()
    REST_NEEDED = auto()
    STATION_NOT_FREE = auto()
    AT_EASIEST = auto()
    AT_HARDEST = auto()
    NO_HARDER_NOW = auto()
    NO_WORK_LEFT = auto()
    NOTHING_TO_SWAP = auto()
    NO_OTHER_EXERCISE = auto()

    # The plan has changed
    A_ROUND_LESS = auto()
    ROUNDS_LESS = auto()
    NO_MORE_ROUNDS = auto()
    OTHER_EXERCISE = auto()
    LONGER_NOW = auto()
    SHORTER_NOW = auto()
    SHORTER_NEXT = auto()
    LONGER_REST = auto()
    STATION_TAKEN = auto()
    SOLVER_FAILED = auto()

    # Why it has, for `Notice.because`
    RUNNING_HIGH = auto()
    NEEDS_MORE_REST = auto()
    TO_FIT_THE_TIME = auto()
    TO_FIT_WHAT_FOLLOWS = auto()

    # Why there is no work just now
    RESTORED = auto()
    SLEPT = auto()
    FILLED_IN = auto()
    LIGHT_FOR_NOW = auto()
    SITTING_OUT = auto()
    WARMING_UP = auto()
    NOTHING_AFTER = auto()
    NO_WARM_UP = auto()
    NO_STATION = auto()
    NO_SAFE_WORK = auto()
    NO_SAFE_WORK_WHILE_EASED = auto()

    # The machine
    LOAD_OFF_UNHEARD = auto()
    LOAD_OFF_STALLED = auto()
    CONTROL_LOST = auto()
    TARGET_IGNORED = auto()
    CANNOT_BE_SET = auto()
    NEEDS_PAIRING = auto()
    NO_LIGHTER = auto()
    BIKE_AWAY = auto()
    LOAD_STUCK = auto()
    MACHINE_MUTE = auto()


class Notice(NamedTuple):
    """One thing to say, with what its sentence needs."""

    reason: Reason
    detail: int | str | None = None  # a heart rate, a count or an exercise's label
    because: Reason | None = None
