"""How much of a pipe's capacity the ground has used, and how long the rest will last."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple, Protocol

import numpy as np

_FARTHEST_YEARS = 100
_NOTICE = timedelta(days=30)


class Movement(Protocol):
    """What instruments have measured at a point since some day."""

    @property
    def moved_mm(self) -> float: ...
    @property
    def rate_mm_year(self) -> float | None: ...
    @property
    def read_on(self) -> date: ...
    @property
    def rate_days(self) -> int | None: ...


class Margin(NamedTuple):
    used_m: float
    share_used: float  # the strain over its limit, in tension or compression
    left_m: float | None  # None where no limit is reached
    rate_mm_year: float | None
    as_of: date
    limit_on: date | None
    rate_days: int | None  # over which the rate was measured

    @property
    def years_left(self) -> float | None:
        return None if self.limit_on is None else (self.limit_on - self.as_of).days / 365.25

    def visit_by(self, last_seen_on: date) -> date | None:
        """A month before the limit, or half way to it. Once it has passed, the floor's own interval holds."""
        if self.limit_on is None or self.limit_on <= last_seen_on:
            return None
        return self.limit_on - min(_NOTICE, (self.limit_on - last_seen_on) / 2)


def share_used(variant: Mapping[str, Any], moved_m: float) -> float:
    curve, capacity, limit_m = variant["curve"], variant["capacity"], variant["limit_movement_m"]
    shares = np.maximum.reduce(
        [np.divide(curve[key], capacity[key]) for key in ("tensile_pct", "compressive_pct")]
    )
    share = float(np.interp(moved_m, curve["movement_m"], np.maximum.accumulate(shares)))
    if variant["first_limit"] == "buckling":  # it comes while the strain is still small
        return max(share, moved_m / limit_m if limit_m else 1)
    return max(share, 1) if limit_m is not None and moved_m >= limit_m else share


def margin_of(variant: Mapping[str, Any], start_m: float, start_on: date, since: Movement | None) -> Margin:
    used_m = start_m + (abs(since.moved_mm) / 1000 if since else 0)
    rate, as_of = (since.rate_mm_year, max(since.read_on, start_on)) if since else (None, start_on)
    limit_m = variant["limit_movement_m"]
    left_m = None if limit_m is None else max(0.0, limit_m - used_m)
    limit_on = None
    if left_m is not None and rate and 1000 * left_m / abs(rate) <= _FARTHEST_YEARS:
        limit_on = as_of + timedelta(days=365.25 * 1000 * left_m / abs(rate))
    return Margin(
        used_m, share_used(variant, used_m), left_m, rate, as_of, limit_on, since.rate_days if since else None
    )
