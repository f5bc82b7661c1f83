"""Checking that a figure or a day lies between its limits, each with its one wording."""

from datetime import date
from typing import Any

from geohazard.refusal import Refusal, msg

_EARLIEST_DAY = date(1900, 1, 1)


def check_range(field: str, value: Any, least: float | date, most: float | date) -> None:
    """Both limits are allowed, and so is None. NaN is not."""
    if value is not None and not least <= value <= most:
        raise Refusal.at(field, msg("must be from %(low)s to %(high)s", low=str(least), high=str(most)))


def check_day(field: str, day: date, latest: date = date.max) -> date:
    if day > latest:
        raise Refusal.at(field, msg("lies in the future"))
    if day < _EARLIEST_DAY:
        raise Refusal.at(field, msg("lies before 1900"))
    return day
