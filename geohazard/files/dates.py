"""Calendar days in their many spellings. A time of day, with or without a zone, is dropped."""

import re
from datetime import date, timedelta

from geohazard.files.headers import fold
from geohazard.files.numerals import StoredNumber1904, plain_if_short, refuse_spreadsheet_error, shown
from geohazard.files.options import DateOrder
from geohazard.refusal import Refusal, msg

_MONTH_NAMES = (
    "january janvier januar enero",
    "february fevrier februar febrero",
    "march mars marz marzo",
    "april avril abril",
    "may mai mayo",
    "june juin juni junio",
    "july juillet juli julio",
    "august aout agosto",
    "september septembre septiembre",
    "october octobre oktober octubre",
    "november novembre noviembre",
    "december decembre dezember diciembre",
)
_TIME = re.compile(
    r"(?:T|,?\s+|(?<=日))(?:[上下]午\s*)?\d{1,2}[:时]\d{2}分?(?::?\d{2}(?:[.,]\d+)?秒?)?\s*(?:[AP]M)?"
    r"\s*(?:Z|UTC|GMT)?(?:[+-]\d{2}(?::?\d{2})?)?\Z",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"\A(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+|\s*(?:星期|周)\S\Z", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"(\d{4})\s*[-/.年 ]\s*(\d{1,2})\s*[-/.月 ]\s*(\d{1,2})\s*[日号.]?", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0+)?", re.ASCII)
_YEAR_LAST = re.compile(r"(\d{1,2})\s*[-/. ]\s*(\d{1,2})\s*[-/. ]\s*(\d{4}|\d\d)", re.ASCII)
_DAY, _MONTH = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er)?", r"(?P<month>[^\W\d_]{3,})"
_NAMED = [
    re.compile(r"[-/., ]*".join(parts), re.IGNORECASE)
    for parts in (
        (_DAY, _MONTH, r"(?P<year>[0-9]{4}|[0-9]{2})"),
        (_MONTH, _DAY + r"\b", r"(?P<year>[0-9]{4}|[0-9]{2})"),
        (r"(?P<year>[0-9]{4})", _MONTH, _DAY),
    )
]
# Five digits are 1927 to 2173. Fewer are more likely a year, or no date at all.
_SERIAL = re.compile(r"([1-9]\d{4})(?:[.,]\d+)?", re.ASCII)
_SERIAL_ZERO = date(1899, 12, 30)
# ArcGIS counts milliseconds from 1970. The day is taken in UTC.
_MILLISECONDS = re.compile(r"[1-9]\d{11}|[12]\d{12}", re.ASCII)
MILLISECONDS_A_DAY = 86_400_000
DAYS_IN_UTC = msg(
    "times in milliseconds were read as days in UTC, which may differ from the local day by one"
)


def parse_date(text: str, order: DateOrder | None = None) -> date:
    """Without `order`, a date such as 01/02/2026 is refused."""
    found = readings_by_order(text)
    if not found:
        return _unordered_date(text)
    if order in found:
        return found[order]
    if order is not None:
        raise Refusal(msg("%(text)s is not a date in the order %(order)s", text=shown(text), order=order))
    if len(set(found.values())) > 1:
        raise Refusal(msg("%(text)s could have its day or its month first", text=shown(text)))
    return next(iter(found.values()))


def readings_by_order(text: str) -> dict[DateOrder, date]:
    """The days that a date with its year last could mean; nothing for any other spelling."""
    match = _YEAR_LAST.fullmatch(_day_part(text))
    if not match:
        return {}
    first, second, year = match.groups()
    days: dict[DateOrder, date | None] = {
        "dmy": _day(year, int(second), first),
        "mdy": _day(year, int(first), second),
    }
    return {order: day for order, day in days.items() if day}


def has_short_year(text: str) -> bool:
    match = _YEAR_LAST.fullmatch(_day_part(text))
    return match is not None and len(match[3]) == 2


def is_a_moment(text: str) -> bool:
    """Only at midnight do milliseconds name a day whatever the time zone."""
    return bool(_MILLISECONDS.fullmatch(text) and int(text) % MILLISECONDS_A_DAY)


def _day_part(text: str) -> str:
    return _TIME.sub("", _WEEKDAY.sub("", plain_if_short(text))).strip()


def _unordered_date(text: str) -> date:
    written = _day_part(text)
    day = None
    if match := _YEAR_FIRST.fullmatch(written) or _COMPACT.fullmatch(written):
        day = _day(match[1], int(match[2]), match[3])
    elif match := _SERIAL.fullmatch(written):
        zero = date(1904, 1, 1) if isinstance(text, StoredNumber1904) else _SERIAL_ZERO
        day = zero + timedelta(days=int(match[1]))
    elif _MILLISECONDS.fullmatch(written):
        day = date(1970, 1, 1) + timedelta(milliseconds=int(written))
    elif match := next(filter(None, (form.fullmatch(written) for form in _NAMED)), None):
        day = _day(match["year"], _month(fold(match["month"])), match["day"])
    if day is None:
        refuse_spreadsheet_error(text)
        raise Refusal(msg("%(text)s is not a date such as 2026-05-13", text=shown(text)))
    return day


def _month(start: str) -> int:
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(w.startswith(start) for w in names.split())]
    return months[0] if len(months) == 1 else 0


def _day(year: str, month: int, day: str) -> date | None:
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return date(century + int(year), month, int(day))
    except ValueError:
        return None
