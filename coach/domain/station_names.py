"""The names of the shipped stations, in whatever letter case a file has them."""

from typing import Annotated

from pydantic import AfterValidator

from coach.domain.parsing import ONE_OR_SEVERAL, Text

LABELS = {
    "bike": "Bike",
    "rower": "Rower",
    "treadmill": "Treadmill",
    "elliptical": "Cross-trainer",
    "stairs": "Stair climber",
    "ski": "Ski machine",
    "step": "Step",
    "rope": "Jump rope",
    "kettlebell": "Kettlebell",
    "mat": "Mat",
}
BY_LABEL = {label.lower().replace("-", " "): id for id, label in LABELS.items()}


def _as_shipped(name: str) -> str:
    plain = name.strip().lower()
    return plain if plain in LABELS else name


StationName = Annotated[Text, AfterValidator(_as_shipped)]
StationNames = Annotated[tuple[StationName, ...], ONE_OR_SEVERAL]
