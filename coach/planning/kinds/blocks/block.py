"""The keys of one block."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from coach.domain.parsing import Names, Settings
from coach.planning.kinds.blocks.lengths import Length
from coach.planning.kinds.common.values import in_order


def _as_range(value: Any) -> Any:
    if isinstance(value, list | tuple) and len(value) not in (1, 2):
        raise ValueError("give one value, or two as [least, most].")
    values = value if isinstance(value, list | tuple) else [value]
    return values[0], values[-1]


def _plain(value: Any) -> Any:
    return (
        " ".join(value.lower().replace("_", " ").replace("-", " ").split())
        if isinstance(value, str)
        else value
    )


Word = Literal["easy", "moderate", "hard", "very hard"]
_RANGE = BeforeValidator(_as_range), AfterValidator(in_order)
Rounds = Annotated[int, Field(ge=1, le=500)]
PulseShare = Annotated[float, Field(ge=0.1, le=1)]
Shares = Annotated[tuple[PulseShare, PulseShare], *_RANGE]
MOST_FTP = 5
MOST_WATTS = 2500
MOST_KM_H = 40
BPM_RANGE = (40, 230)
Ftp = Annotated[float, Field(ge=0, le=MOST_FTP)]
Watts = Annotated[float, Field(ge=0, le=MOST_WATTS)]
Speed = Annotated[float, Field(ge=0, le=MOST_KM_H)]
Bpm = Annotated[int, Field(ge=BPM_RANGE[0], le=BPM_RANGE[1])]
SomeNames = Annotated[Names, Field(min_length=1, max_length=50)]
AIMS = ("effort", "reserve", "max_hr", "bpm", "ftp", "watts", "km_h")


class Block(Settings):
    """Rounds of work and recovery, with how hard they are to be."""

    rounds: Annotated[tuple[Rounds, Rounds], *_RANGE] = (1, 1)
    work: Length
    recovery: Annotated[tuple[Length, Length], *_RANGE] = (0, 0)
    after: Length | None = None  # in place of the last round's recovery
    stretches: bool = False  # it takes up any change in the workout's length
    exercise: SomeNames | None = None
    role: Literal["warmup", "work", "cooldown"] | None = None
    effort: Annotated[Word, BeforeValidator(_plain)] | None = None
    reserve: Shares | None = None
    max_hr: Shares | None = None
    bpm: Annotated[tuple[Bpm, Bpm], *_RANGE] | None = None
    ftp: Ftp | None = None
    watts: Watts | None = None
    km_h: Speed | None = None
    recovery_ftp: Ftp | None = None
    recovery_watts: Watts | None = None
    recovery_km_h: Speed | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        given = [key for key in AIMS if getattr(self, key) is not None]
        if len(given) > 1:
            raise ValueError(f"has both `{given[0]}` and `{given[1]}`. Keep one.")
        if not self.work:
            raise ValueError('`work` has no length. Give one, such as "40s".')
        if self.rounds[1] > 1 and not self.recovery[0]:
            raise ValueError('several `rounds` need a `recovery` between them, such as "20s".')
        if self.stretches and not self.is_one_bout:
            raise ValueError("only a block of one round `stretches`. Remove one or the other.")
        return self

    @property
    def is_by_power(self) -> bool:
        """Or by speed: it says how much work to do, and not where the pulse is to be."""
        return (self.ftp, self.watts, self.km_h) != (None, None, None)

    @property
    def has_its_own_band(self) -> bool:
        return bool(self.reserve or self.max_hr or self.bpm)

    @property
    def is_one_bout(self) -> bool:
        return self.rounds[1] == 1

    @property
    def after_s(self) -> int:
        return self.recovery[0] if self.after is None else self.after

    @property
    def room_s(self) -> int:
        """For the most rounds at the shortest recovery, or for the fewest at the longest."""
        ways = zip(self.rounds, reversed(self.recovery), strict=True)
        return max(n * self.work + (n - 1) * recovery for n, recovery in ways) + self.after_s
