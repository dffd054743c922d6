"""The keys with which an athlete file or a gym file corrects a machine."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from coach.domain.station_names import BY_LABEL


def _as_a_station(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    plain = " ".join(value.lower().replace("-", " ").replace("_", " ").split())
    return BY_LABEL.get(plain, plain)


MachineKind = Annotated[
    Literal["bike", "rower", "treadmill", "elliptical"], BeforeValidator(_as_a_station)
]
PowerScale = Annotated[float, Field(ge=0.5, le=2)]  # the true watts for each one shown
