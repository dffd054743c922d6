"""Which day it is."""

import os
import time
from datetime import date

from coach.system.errors import InputError

DAY_S = 86_400


def local_date() -> date:
    """By the clock that sessions are stamped with."""
    return date.fromtimestamp(time.time())


def today() -> int:
    """For planning: it is all that makes one first plan differ from another."""
    text = os.environ.get("COACH_DAY")
    try:
        return (date.fromisoformat(text) if text else local_date()).toordinal()
    except ValueError:
        raise InputError("COACH_DAY: write a date as 2027-01-31, or unset it.") from None
