"""The day, which is all that makes one first plan differ from another."""

import os
from datetime import date

from coach.system.errors import InputError


def today() -> int:
    text = os.environ.get("COACH_DAY")
    try:
        return (date.fromisoformat(text) if text else date.today()).toordinal()
    except ValueError:
        raise InputError("COACH_DAY: write a date as 2027-01-31, or unset it.") from None
