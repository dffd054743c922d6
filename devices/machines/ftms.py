"""The data characteristics of the Fitness Machine and Cycling Power services."""

from collections.abc import Iterable
from typing import Literal, NamedTuple


def uuid(short: str) -> str:
    return f"0000{short.lower()}-0000-1000-8000-00805f9b34fb"


FITNESS_MACHINE_SERVICE = uuid("1826")
CYCLING_POWER_SERVICE = uuid("1818")

# The first four are also the names of their stations.
Kind = Literal["treadmill", "bike", "rower", "elliptical", "power meter"]
# The likeliest first, of several that send: machines add a treadmill's or a bike's for apps' sake.
DATA: dict[Kind, str] = {
    "rower": uuid("2AD1"),
    "elliptical": uuid("2ACE"),
    "treadmill": uuid("2ACD"),
    "bike": uuid("2AD2"),
    "power meter": uuid("2A63"),
}
ADVERTISED_BITS: dict[Kind, int] = {"treadmill": 0, "rower": 4, "elliptical": 1, "bike": 5}
SHORT_PACKET = 20  # where a link that was never widened cuts a packet off

Values = dict[str, float]


class Field(NamedTuple):
    """One number in a packet, and how it is encoded."""

    name: str
    size: int = 2
    per_unit: int = 1
    signed: bool = False
    wraps: bool = False  # a counter, in which every value is a value

    def read(self, raw: bytes) -> float | None:
        number = int.from_bytes(raw, "little", signed=self.signed)
        is_filler = number == 256**self.size - 1 or (self.size == 2 and number == 0x7FFF)
        return None if is_filler and not self.wraps else number / self.per_unit


Layout = dict[int, tuple[Field, ...]]  # by the flag's bit

_SPEED = (Field("speed_kmh", per_unit=100),)
_MEAN_SPEED = (Field("avg_speed_kmh", per_unit=100),)
_CADENCE = (Field("cadence_rpm", per_unit=2),)
_DISTANCE = (Field("distance_m", 3),)
_POWER = (Field("power_w", signed=True),)
_MEAN_POWER = (Field("avg_power_w", signed=True),)
_RESISTANCE = (Field("resistance", signed=True),)
_INCLINE = (Field("incline_pct", 2, 10, signed=True), Field("ramp_deg", 2, 10, signed=True))
_ENERGY = (Field("kcal"), Field("kcal_per_h"), Field("kcal_per_min", 1))
_CLOSING = (
    _ENERGY,
    (Field("hr_bpm", 1),),
    (Field("met", 1, 10),),
    (Field("elapsed_s"),),
    (Field("remaining_s"),),
)


def _in_order(*groups: tuple[Field, ...]) -> Layout:
    return dict(enumerate(groups))


LAYOUTS: dict[Kind, Layout] = {
    "bike": _in_order(
        *(_SPEED, _MEAN_SPEED, _CADENCE, (Field("avg_cadence_rpm", per_unit=2),), _DISTANCE),
        *(_RESISTANCE, _POWER, _MEAN_POWER, *_CLOSING),
    ),
    "treadmill": _in_order(
        *(_SPEED, _MEAN_SPEED, _DISTANCE, _INCLINE),
        (Field("climb_m", per_unit=10), Field("descent_m", per_unit=10)),
        *((Field("pace", 1),), (Field("avg_pace", 1),), *_CLOSING),
        (Field("force_n", signed=True), *_POWER),
    ),
    "rower": _in_order(
        (Field("stroke_rate_spm", 1, 2), Field("strokes")),
        *((Field("avg_stroke_rate_spm", 1, 2),), _DISTANCE),
        *((Field("pace_s_500m"),), (Field("avg_pace_s_500m"),)),
        *(_POWER, _MEAN_POWER, _RESISTANCE, *_CLOSING),
    ),
    "elliptical": _in_order(
        *(_SPEED, _MEAN_SPEED, _DISTANCE, (Field("steps_per_min"), Field("avg_steps_per_min"))),
        *((Field("strides", per_unit=10),), (Field("climb_m"), Field("descent_m")), _INCLINE),
        *((Field("resistance", 2, 10, signed=True),), _POWER, _MEAN_POWER, *_CLOSING),
    ),
    "power meter": {
        0: (Field("balance_pct", 1, 2),),
        2: (Field("torque_nm", per_unit=32, wraps=True),),
        4: (Field("wheel_revs", 4, wraps=True), Field("wheel_time", wraps=True)),
        5: (Field("crank_revs", wraps=True), Field("crank_time_s", per_unit=1024, wraps=True)),
    },
}
_CADENCE_BIT = 1 << 2
_MEAN_CADENCE_BIT = 1 << 3
_BIKE_POWER_BIT = 1 << 6
_PADDING = (b"\0\0", b"\xff\xff")


def decode(kind: Kind, packet: bytes) -> Values:
    """The whole fields that are there and have a value. A record may take several packets."""
    flag_bytes = 3 if kind == "elliptical" else 2
    flags = int.from_bytes(packet[:flag_bytes], "little")
    body = packet[flag_bytes:]
    fields = fields_of(kind, flags)
    if kind == "treadmill":
        wide = [field._replace(size=2) if "pace" in field.name else field for field in fields]
        fields = wide if len(body) >= _size(wide) else fields
    elif kind == "bike" and not flags & _CADENCE_BIT:
        fields = _allowing_for_unflagged_cadence(flags, packet)
    if _has_a_short_resistance(fields, body, may_be_cut=len(packet) == SHORT_PACKET):
        fields = [Field(f.name, 1) if f.name == "resistance" else f for f in fields]
    return read(fields, body)


def read(fields: Iterable[Field], body: bytes) -> Values:
    values = {}
    at = 0
    for field in fields:
        raw = body[at : at + field.size]
        at = at + field.size
        if at <= len(body) and (value := field.read(raw)) is not None:
            values[field.name] = value
    return values


def fields_of(kind: Kind, flags: int) -> list[Field]:
    """A machine's first flag works backwards, and a power meter always begins with its power."""
    first, flags = (_POWER, flags) if kind == "power meter" else ((), flags ^ 1)
    flagged = (group for bit, group in LAYOUTS[kind].items() if flags >> bit & 1)
    return [*first, *(field for group in flagged for field in group)]


def station_of(kind: Kind) -> str:
    return "bike" if kind == "power meter" else kind


def advertised_kinds(service_data: bytes) -> list[Kind]:
    """Only one of the type's two bytes has any bits, and makers differ on which comes first."""
    types = service_data[1:3]
    return [kind for kind, bit in ADVERTISED_BITS.items() if any(b >> bit & 1 for b in types)]


def _has_a_short_resistance(fields: list[Field], body: bytes, *, may_be_cut: bool) -> bool:
    """Newer machines give it one byte. If the length cannot tell, two would be far too much."""
    missing = _size(fields) - len(body)
    if may_be_cut and missing > 0:
        return abs(read(fields, body).get("resistance", 0)) > 255
    return missing == 1


def _allowing_for_unflagged_cadence(flags: int, packet: bytes) -> list[Field]:
    """Some bikes send it with its flag clear, which would shift every field after it."""
    fields = fields_of("bike", flags)
    spare = len(packet) - 2 - _size(fields)
    has_mean = flags & _MEAN_CADENCE_BIT
    if spare == 2 and (has_mean or (flags & _BIKE_POWER_BIT and packet[-2:] not in _PADDING)):
        return fields_of("bike", flags | _CADENCE_BIT)
    if has_mean and spare < 0 and len(packet) == SHORT_PACKET:  # its length cannot tell
        return fields_of("bike", flags & 0b11)
    return fields


def _size(fields: Iterable[Field]) -> int:
    return sum(field.size for field in fields)
