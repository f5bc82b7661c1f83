"""One cell or form field to one value. Each parser raises `Refusal` with the cause."""

from geohazard.files.chainages import parse_chainage_km
from geohazard.files.coordinates.degrees import parse_latitude, parse_longitude
from geohazard.files.dates import parse_date
from geohazard.files.numerals import parse_number

__all__ = ["parse_chainage_km", "parse_date", "parse_latitude", "parse_longitude", "parse_number"]
