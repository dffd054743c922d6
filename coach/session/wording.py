"""Why a cue or a plan changed, in words for someone who is out of breath."""

STATION_TAKEN = "Changed: your station is taken"
SOLVER_FAILED = "A simple, safe plan stands in until the next one is ready"
RESTORED = "Your workout was interrupted. Resume when you are ready"
SLEPT = "Paused while the computer slept. Resume when you are ready"

REST_NEEDED = "Not yet: your heart rate needs this rest"
STATION_NOT_FREE = "Not yet: your station is taken"

LIGHT_FOR_NOW = "Light work until something harder is safe and free"
SITTING_OUT = "Sit this out. You rejoin the class at a bout that is safe for you"
WARMING_UP = "A short warm-up, and then you join the class"
LONGER_REST = "A longer rest, to let your heart rate settle"
NOTHING_AFTER = "Nothing more is planned. Rest, or end the workout now"
NO_WARM_UP = "No light exercise is left for you: warm up in your own way"
NO_STATION = "Your stations are taken. Rest until one is free, or end the workout"

LOAD_OFF_UNHEARD = "The load is off until your heart rate is back"
LOAD_OFF_STALLED = "The load is off. Pedal faster than 55 rpm, and it comes back gently"
CONTROL_LOST = "The coach no longer sets the bike. Set the watts yourself"
TARGET_IGNORED = "The bike is not keeping to its target. Set the watts yourself"
CANNOT_BE_SET = "The coach cannot set this bike. Set the watts yourself"
BIKE_AWAY = "The bike is not answering. If it is too heavy, stop pedalling"
LOAD_STUCK = "Stop pedalling: the bike may still have its load on"
MACHINE_MUTE = "The machine shows no work. Press Start on its console"


def no_safe_work(ceiling: float, *, eased: bool) -> str:
    choices = f"Let your pulse fall, {'press Harder, ' * eased}or end the workout"
    return f"No exercise would keep you under {ceiling:.0f} yet. {choices}"
