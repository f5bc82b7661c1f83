"""Distances along a pipeline: K62+400, the station 120+50, MP 38.7, or a plain number."""

import re
from typing import Literal

from geohazard.common.stationing import KM_PER, METRIC, Side, Stationing, Units
from geohazard.files.headers import fold, remarks, stem
from geohazard.files.numerals import (
    StoredNumber,
    parse_number,
    plain,
    readings,
    refuse_spreadsheet_error,
    shown,
)
from geohazard.files.options import DecimalMark
from geohazard.refusal import Refusal, msg

LengthUnit = Literal["km", "m", "ft", "mi"]
# No pipeline is longer, which settles "62,382" in kilometres.
LONGEST: dict[LengthUnit, float] = {"km": 10_000, "m": 10_000_000, "ft": 33_000_000, "mi": 6200}
_LARGEST = 1e9  # in any unit
_WORDS: dict[LengthUnit, str] = {
    "km": "km 千米 公里 kp pk k kilometrepost kilometerpost chainagekm 里程km",
    "m": "m 米 metres meters metre meter chainagem 里程m",
    "ft": "ft feet foot 英尺 ' stationft chainageft",
    "mi": "mi mile miles 英里 mp milepost milemarker 英里桩",
}
_UNITS = {word: unit for unit, words in _WORDS.items() for word in words.split()}

_POST_AND_REST = re.compile(
    r"(-)?(?:(kp|pk|km|dk|ch|k|sta|stn|station)\.?\s*)?(\d{1,6})\s*(km)?\s*\+\s*"
    r"(\d{1,4})([.,]\d+)?\s*(m|米|ft|feet|英尺|')?",
    re.IGNORECASE | re.ASCII,
)
_NUMBER = re.compile(
    r"(?:(kp|pk|km|k|mp|milepost|mile)\.?)?(.*?)(km|千米|公里|m|米|ft|feet|英尺|mi|miles?|英里)?",
    re.IGNORECASE | re.DOTALL,
)
_SIDE = re.compile(r"\s*\(?(?:(bk|back|断链前|前)|ah|ahd|ahead|断链后|后)\)?\Z", re.IGNORECASE)
_LIKE_A_STATION = re.compile(r"-?\d+\s*\+\s*\d\d(?:[.,]\d+)?", re.ASCII)


def read_chainage_km(
    text: str,
    stationing: Stationing = METRIC,
    unit: LengthUnit | None = None,
    decimal: DecimalMark | None = None,
) -> float:
    """From what the posts say to the stored chainage. `unit` outranks the pipeline's own."""
    text, side = without_side(text)
    return stationing.stored_km(parse_chainage_km(text, unit or stationing.units, decimal), side)


def without_side(text: str) -> tuple[str, Side | None]:
    written = plain(text)
    if written[-1:].isdigit() or len(written) > 100 or not (match := _SIDE.search(written)):
        return text, None
    return written[: match.start()], "BK" if match[1] else "AH"


def parse_chainage_km(text: str, unit: LengthUnit = "km", decimal: DecimalMark | None = None) -> float:
    """`unit` is that of a number which names none."""
    if match := _POST_AND_REST.fullmatch(plain(text)):
        return round(_post_and_rest_km(match, unit), 9) + 0.0
    number, unit = number_and_unit(text, unit)
    if not any(abs(value) <= _LARGEST for value in readings(number).values()):
        refuse_spreadsheet_error(text)
        raise Refusal(msg("%(text)s is not a chainage such as K62+400 or 62.4", text=shown(text)))
    value = parse_number(number, decimal, LONGEST[unit])
    return value if unit == "km" else value / 1000 if unit == "m" else round(value * KM_PER[unit], 9)


def _post_and_rest_km(match: re.Match[str], unit: LengthUnit) -> float:
    minus, prefix, post, middle, whole, fraction, suffix = (part.lower() for part in match.groups(""))
    rest, sign = float(whole + fraction.replace(",", ".")), -1 if minus else 1
    is_station = prefix.startswith("st") and len(whole) == 2
    named = _UNITS.get(suffix or middle or prefix.replace("dk", "k")) or ("ft" if is_station else unit)
    if named in ("km", "m"):
        if rest >= 1000:
            raise Refusal(msg("%(text)s has 1000 metres or more after the plus sign", text=shown(match[0])))
        return sign * (int(post) + rest / 1000)
    if len(whole) != 2:
        raise Refusal(
            msg(
                "%(text)s is not a station in feet, such as 120+50; if it is metric, put K before it",
                text=shown(match[0]),
            )
        )
    return sign * (int(post) * 100 + rest) * KM_PER["ft"]


def is_like_a_station(text: str) -> bool:
    """Metres after a plus sign have three digits, and feet have two."""
    return "+" in text and _LIKE_A_STATION.fullmatch(plain(text)) is not None


def unit_of_header(header: str, units: Units) -> LengthUnit:
    """`units` are the pipeline's. Beside mileposts, stations are still in feet."""
    usual: LengthUnit = "ft" if units == "mi" and stem(header).startswith("sta") else units
    return next(filter(None, map(_UNITS.get, (*remarks(header), fold(header), stem(header)))), usual)


def number_and_unit(text: str, unit: LengthUnit) -> tuple[str, LengthUnit]:
    if isinstance(text, StoredNumber):
        return text, unit
    match = _NUMBER.fullmatch(plain(text))
    assert match is not None
    return match[2].strip(), _UNITS.get((match[3] or match[1] or "").lower(), unit)


def in_link(km: float) -> str:
    """A stored chainage as the end of a list's stretch. By its nine decimals, nobody typed it."""
    return f"{km:.9f}"


def read_end_km(text: str, stationing: Stationing) -> tuple[float, float]:
    """The least and the most stored chainage that pages show as this end of a stretch."""
    if re.fullmatch(r"-?\d{1,5}\.\d{9}", text, re.ASCII):
        return float(text), float(text)
    km = read_chainage_km(text, stationing)
    steps = stationing.posted_km(km) / stationing.step_km
    half_km = stationing.step_km * 0.500001 if abs(steps - round(steps)) < 0.01 else 0.0
    return km - half_km, km + half_km
