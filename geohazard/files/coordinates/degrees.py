"""Longitudes and latitudes: decimal, or with minutes and seconds."""

import re

from geohazard.files.numerals import plain_if_short, readings, refuse_spreadsheet_error, shown
from geohazard.refusal import Refusal, msg

_HEMISPHERES = {"东经": "E", "西经": "W", "北纬": "N", "南纬": "S"}
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW])?\s*+([+-])?\s*+{_PART}"
    rf"(?:(?:\s*+[°度d:]\s*+|\s++){_PART}"
    rf"""(?:(?:\s*+['分m:]\s*+|\s++){_PART}\s*+(?:"|''|秒)?|\s*+['分])?|\s*+[°度])?"""
    r"\s*+([NSEWnsew])?",
    re.ASCII,
)
# In 38d6m35s the last letter means seconds, not south.
_LETTERED = re.compile(r"(\d)d\s*(\d+)m\s*([\d.,]+)s", re.ASCII)


def parse_longitude(text: str) -> float:
    value = parse_angle(text, "EW")
    if abs(value) > 180:
        raise Refusal(msg("a longitude must be from -180 to 180"))
    return value


def parse_latitude(text: str) -> float:
    value = parse_angle(text, "NS")
    if abs(value) > 90:
        raise Refusal(msg("a latitude must be from -90 to 90"))
    return value


def parse_angle(text: str, hemispheres: str = "NSEW") -> float:
    """Signed degrees, of any size. No angle has thousands, so either decimal mark is plain to read."""
    if found := readings(text, largest=999):
        return min(found.values(), key=abs)
    written = _LETTERED.sub(r"\1°\2'\3", plain_if_short(text))
    for word, letter in _HEMISPHERES.items():
        written = written.replace(word, letter)
    match = _ANGLE.fullmatch(written)
    if not match:
        refuse_spreadsheet_error(text)
        raise Refusal(msg("%(text)s is not a coordinate", text=shown(text)))
    before, sign, *parts, after = match.groups()
    numbers = [float(part.replace(",", ".")) for part in parts if part]
    hemisphere = (before or after or "").upper()
    if (before and after) or (sign == "-" and hemisphere in ("N", "E")) or any(n % 1 for n in numbers[:-1]):
        raise Refusal(msg("%(text)s is not a coordinate", text=shown(text)))
    # Rounding leaves exactly 60 seconds in many converted registers.
    if any(number >= 60 for number in numbers[1:-1]) or (len(numbers) > 1 and numbers[-1] > 60):
        raise Refusal(msg("%(text)s has minutes or seconds over 60", text=shown(text)))
    if hemisphere not in hemispheres:
        raise Refusal(msg("longitude and latitude look swapped"))
    degrees = sum(number / 60**place for place, number in enumerate(numbers))
    return (-degrees if sign == "-" or hemisphere in ("S", "W") else degrees) + 0.0
