"""Lengths of time as people write them."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer

GRID_S = 5
LONGEST_S = 180 * 60
_NUMBER = r"(\d++(?:[.,]\d++)?|\.\d++)"
_UNITS = re.compile(
    rf"(?:{_NUMBER} ?(?:h|hrs?|hours?) ?)?(?:{_NUMBER} ?(?:m|mins?|minutes?|') ?)?"
    rf'(?:{_NUMBER} ?(?:s|secs?|seconds?|"))?'
)
_SECONDS_LEFT_BARE = re.compile(r"(\d{1,6} ?(?:m|min|') ?\d\d)")  # 1m30
_CLOCK = re.compile(r"(?:(\d++):)?(\d++):([0-5]\d)")


def seconds_in(text: str) -> float | None:
    text = text.strip().lower()
    text += "s" * bool(_SECONDS_LEFT_BARE.fullmatch(text))
    found = _CLOCK.fullmatch(text) or _UNITS.fullmatch(text)
    if not (text and found):
        return None
    hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups())
    return 3600 * hours + 60 * minutes + seconds


def _on_the_grid(written: Any) -> int:
    seconds = 0 if written == 0 else seconds_in(written) if isinstance(written, str) else None
    if seconds is None:
        raise ValueError(f'{str(written)[:40]!r} is no length. Write it as "40s", "4m" or "1:30".')
    if seconds > LONGEST_S:
        raise ValueError(f"{written[:40]!r} is longer than the limit of {LONGEST_S // 60} minutes.")
    rounded = GRID_S * round(seconds / GRID_S)
    if abs(seconds - rounded) > 0.5:
        raise ValueError(f'lengths go in steps of {GRID_S} s. Write "{max(rounded, GRID_S)}s".')
    return rounded


Length = Annotated[int, BeforeValidator(_on_the_grid), PlainSerializer(lambda s: f"{s}s", str)]
