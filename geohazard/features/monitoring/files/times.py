"""A column of times as seconds since 1970. A clock time without an offset needs a zone, which is never guessed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from geohazard.common import clock
from geohazard.common.arrays import Floats
from geohazard.core.site_zone import zone_names
from geohazard.files.columns import DateColumn, Faults
from geohazard.files.numerals import plain, shown
from geohazard.files.options import ReadOptions
from geohazard.files.table import Table
from geohazard.methods._movement_series import DAY_S
from geohazard.refusal import Refusal, msg

_OFFSET = re.compile(r"(?:Z|UTC|GMT)?(?:([+-])(\d{1,2})(?::?([0-5]\d))?)?", re.IGNORECASE)
_ISO = re.compile(
    r"((?:19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?)(Z|[+-]\d\d:\d\d|)", re.ASCII
)
_CLOCK = re.compile(
    r"([上下]午)?\s*(\d{1,2})[:时](\d\d)分?(?::?(\d\d(?:[.,]\d+)?)秒?)?\s*([AP]M)?\s*([A-Z]*(?:[+-][\d:]+)?)\Z",
    re.IGNORECASE,
)
_SERIAL = re.compile(r"[1-9]\d{4}([.,]\d+)", re.ASCII)
_EPOCH = re.compile(r"[12]\d{9}(\d{3})?", re.ASCII)


def zone_named(name: str) -> tzinfo:
    """A place such as Asia/Shanghai, or a fixed offset such as UTC+8."""
    if name and (match := _OFFSET.fullmatch(name)) and int(match[2] or 0) <= 14:
        offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    if name in zone_names():
        return ZoneInfo(name)
    raise Refusal.at(
        "time_zone", msg("%(text)s is not a time zone such as Asia/Shanghai or UTC+8", text=shown(name))
    )


def on_clocks_of(shown_time: datetime, zone: tzinfo) -> float:
    first, second = (shown_time.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1))
    if first != second:
        raise Refusal(
            msg(
                "the clocks changed at %(time)s, so it is no single moment: give a fixed offset such as UTC+1",
                time=f"{shown_time:%Y-%m-%d %H:%M}",
            )
        )
    return first


class _NoZone(Refusal):
    """Refuses the whole file, since every row would say the same."""


class TimeColumn:
    """A refused cell gives NaN. A day with no clock time is its start, in the zone given or else the site's."""

    def __init__(self, table: Table, column: int, options: ReadOptions, zone: str | None) -> None:
        self._header, self._zone = table.headers[column], zone_named(zone) if zone else None
        self._days = DateColumn(table, column, options)

    def __call__(self, cells: Sequence[str], faults: Faults) -> Floats:
        with suppress(ValueError):
            return self._all_alike(cells)
        found = np.full(len(cells), np.nan)
        days = self._days(["" if _EPOCH.fullmatch(cell) else cell for cell in cells], faults)
        for place, (cell, day) in enumerate(zip(cells, days, strict=True)):
            try:
                if epoch := _EPOCH.fullmatch(cell):
                    found[place] = int(cell) / (1000 if epoch[1] else 1)
                elif day:
                    found[place] = self._one(plain(cell), day)
                elif place not in faults.by_place:
                    raise Refusal(msg("is blank, but every row needs it"))
            except _NoZone:
                raise
            except Refusal as refusal:
                faults.add(place, self._header, refusal.cause)
        return found.round(3)

    def _all_alike(self, cells: Sequence[str]) -> Floats:
        """A logger's ISO times, a batch at once. Anything else raises ValueError, and is read cell by cell."""
        match = _ISO.fullmatch(cells[0])
        zone = zone_named(match[2]) if match and match[2] else self._zone
        if not match or zone is None:
            raise ValueError
        texts, width = np.array(cells, dtype="S"), len(match[1])
        letters = texts.view(np.uint8).reshape(len(cells), -1)
        is_digit = (letters >= ord("0")) & (letters <= ord("9"))
        is_digit[:, width:] = False
        if not ((letters == letters[0]) | (is_digit & is_digit[0])).all():
            raise ValueError
        shown_s = texts.astype(f"S{width}").astype("datetime64[ms]").astype(np.int64) / 1000
        if not -2.2e9 < shown_s.min() <= shown_s.max() < 4e9:
            raise ValueError
        if isinstance(zone, timezone):
            return np.asarray(shown_s - zone.utcoffset(None).total_seconds()).round(3)
        days, places = np.unique(shown_s // DAY_S, return_inverse=True)
        first, last = (np.array([_offset_s(day * DAY_S, zone) for day in ends]) for ends in (days, days + 1))
        offsets_s = first[places]
        for place in np.flatnonzero((first != last)[places]):
            offsets_s[place] = _offset_s(shown_s[place], zone)
        return np.asarray(shown_s - offsets_s).round(3)

    def _one(self, cell: str, day: date) -> float:
        if day.year < 1900:
            raise Refusal(msg("lies before 1900"))
        zone, seconds = self._zone, 0.0
        if match := _CLOCK.search(cell):
            half, hour = (match[1] or match[5] or "").upper(), int(match[2])
            if half and hour <= 12:
                hour = hour % 12 + 12 * (half in ("PM", "下午"))
            seconds = (
                3600 * hour + 60 * int(match[3]) + (second := float((match[4] or "0").replace(",", ".")))
            )
            if seconds > DAY_S or int(match[3]) > 59 or second > 60:
                raise Refusal(msg("%(text)s is not a time such as 2026-05-13T14:30", text=shown(cell)))
            zone = zone_named(match[6]) if match[6] else zone
        elif serial := _SERIAL.fullmatch(cell):
            seconds = round(DAY_S * float(serial[1].replace(",", ".")))
        elif day.year < 9000:
            return (datetime.combine(day, time.min, zone) if zone else clock.moment_on(day)).timestamp()
        if day.year >= 9000:
            raise Refusal(msg("a reading cannot lie in the future"))
        if zone is None:
            raise _NoZone.at(
                self._header,
                msg("%(text)s has no time zone: give one with --time-zone, such as UTC+8", text=shown(cell)),
            )
        return on_clocks_of(datetime.combine(day, time.min) + timedelta(seconds=seconds), zone)


def _offset_s(shown_s: float, zone: tzinfo) -> float:
    return round(shown_s - on_clocks_of(datetime.fromtimestamp(shown_s, UTC).replace(tzinfo=None), zone))
