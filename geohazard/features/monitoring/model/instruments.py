"""The types of instrument, what each measures, its units, and the limits of its alarms."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from geohazard.common.ranges import check_range
from geohazard.files.numerals import plain, shown
from geohazard.methods._movement_rule import MovementLimits
from geohazard.refusal import Message, Refusal, msg

_MM_PER = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "ft": 304.8}
_M_PER = {unit: mm / 1000 for unit, mm in _MM_PER.items()}
_HEAD_M_PER = {"kPa": 1 / 9.80665, "MPa": 1000 / 9.80665, "bar": 100 / 9.80665, "psi": 6.894757 / 9.80665}
_SPELLINGS = {
    "mm": "millimetre millimetres millimeter millimeters 毫米",
    "cm": "centimetre centimetres centimeter centimeters 厘米",
    "m": "metre metres meter meters 米 mh2o",
    "in": "inch inches 英寸",
    "ft": "foot feet 英尺",
    "kPa": "千帕",
    "MPa": "兆帕",
    "bar": "",
    "psi": "",
    "με": "ue microstrain microstrains ustrain μstrain 微应变",
}
_UNITS = {word.casefold(): unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}


class Quantity(NamedTuple):
    """Readings are stored in `unit`. A limit that is None raises nothing."""

    label: Message
    unit: str
    factors: Mapping[str, float]
    limits: Mapping[str, float | None]


MOVEMENT = Quantity(msg("Movement"), "mm", _MM_PER, MovementLimits()._asdict())
HEAD = Quantity(
    msg("Pore pressure, as head of water"),
    "m",
    _M_PER | _HEAD_M_PER,
    {"watch_rise_m": 2, "warning_rise_m": None, "critical_rise_m": None},
)
STRAIN = Quantity(
    msg("Strain"),
    "με",
    {"με": 1},
    {"watch_microstrain": 1000, "warning_microstrain": 2000, "critical_microstrain": 4000},
)
COVER = Quantity(
    msg("Depth of cover"), "m", _M_PER, {"watch_cover_m": 0.8, "warning_cover_m": 0.3, "critical_cover_m": 0}
)


class InstrumentType(NamedTuple):
    label: Message
    quantity: Quantity
    axes: int = 1
    words: str = ""  # a pattern that gives the type away in a name
    is_zeroed: bool = False  # a fall to zero is looked for


TYPES = {
    "piezometer": InstrumentType(msg("Piezometer"), HEAD, 1, "piezo|pore|water.?level|渗压|孔压|孔隙水|水位"),
    "cover": InstrumentType(msg("Depth of cover"), COVER, 1, "(?<![a-z])cover(?![a-z])|埋深"),
    "extensometer": InstrumentType(msg("Extensometer"), MOVEMENT, 1, "extenso|位移计|伸长计", True),
    "crack_gauge": InstrumentType(msg("Crack gauge"), MOVEMENT, 1, "crack|裂缝", True),
    "stake": InstrumentType(msg("Stake"), MOVEMENT, 1, "stake|桩", True),
    "gnss": InstrumentType(msg("Satellite receiver"), MOVEMENT, 3),
    "prism": InstrumentType(msg("Prism"), MOVEMENT, 3, "prism|棱镜"),
    "inclinometer": InstrumentType(msg("Inclinometer"), MOVEMENT),
    "strain_gauge": InstrumentType(msg("Strain gauge"), STRAIN),
    "strain_ring": InstrumentType(msg("Three strain gauges round the pipe"), STRAIN, 3),
}
RING_ANGLES_DEG = [0.0, 120.0, 240.0]


def known_unit(text: str) -> str | None:
    return _UNITS.get(plain(text).casefold())


def unit_named(text: str) -> str:
    if not text:
        raise Refusal(msg("no unit is given: add a column unit, or use --unit"))
    if unit := known_unit(text):
        return unit
    raise Refusal(
        msg("%(text)s is not one of the units: %(units)s", text=shown(text), units=", ".join(_SPELLINGS))
    )


def factor_of(type_id: str, unit: str) -> float:
    """From `unit` to the one in which this type's readings are stored."""
    own = TYPES[type_id]
    if unit not in own.quantity.factors:
        raise Refusal(
            msg("this instrument (%(type)s) does not measure in %(unit)s", type=own.label, unit=unit)
        )
    return own.quantity.factors[unit]


def type_for(name: str, unit: str, axes: int) -> str:
    """For a new instrument whose type is not given. A length is a displacement unless the name says otherwise."""
    able = [key for key, each in TYPES.items() if each.axes == axes and unit in each.quantity.factors]
    if not able:
        raise Refusal(msg("three values need a unit of length or of strain"))
    named = [key for key in able if TYPES[key].words and re.search(TYPES[key].words, name.casefold())]
    return (named or [key for key in able if TYPES[key].quantity is MOVEMENT] or able)[0]


def checked_limits(quantity: Quantity, given: Mapping[str, float | None]) -> dict[str, float | None]:
    limits = {name: given.get(name) for name in quantity.limits}
    for name, value in limits.items():
        least, most = -10 if quantity is COVER else 0.001, 1 if name == "critical_r_squared" else 100_000
        if value is None and quantity is MOVEMENT:
            raise Refusal.at(name, msg("must be filled in"))
        check_range(name, value, least, most)
    sign, worst_so_far = -1 if quantity is COVER else 1, dict[str, float]()
    for name, value in limits.items():
        if value is not None:
            measure = name.partition("_")[2]
            if sign * value < worst_so_far.get(measure, sign * value):
                raise Refusal.at(name, msg("would be reached before the level below it"))
            worst_so_far[measure] = sign * value
    return limits
