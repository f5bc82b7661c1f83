"""The rules of events: their settings, and which visit answers one."""

from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator

from geohazard.common import clock
from geohazard.features.events.model.reach import MAX_RADIUS_KM

Kind = Literal["earthquake", "rain", "declared"]
Cause = Literal["storm", "flood", "earthquake", "blasting", "movement", "other"]
CAUSES: tuple[Cause, ...] = get_args(Cause)

_Step = tuple[Annotated[float, Field(ge=0, le=10)], Annotated[float, Field(gt=0, le=MAX_RADIUS_KM)]]
_FURTHEST_CLOCK_FROM_SUN = timedelta(hours=3.5)


class EventSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    radius_km_by_magnitude: tuple[_Step, ...] = Field(
        ((4, 10), (5, 25), (6, 90), (7, 220), (8, 400)), min_length=1, max_length=20
    )
    kinds_not_rain_driven: tuple[str, ...] = ("mining_collapse",)
    antecedent_days: int = Field(7, ge=1, le=60)
    antecedent_percentile: float = Field(95, ge=50, lt=100)
    deadline_hours: int = Field(72, ge=1, le=8760)
    history_days: int = Field(30, ge=1, le=3650)

    @field_validator("radius_km_by_magnitude")
    @classmethod
    def _rising(cls, steps: tuple[_Step, ...]) -> tuple[_Step, ...]:
        if any(after[0] <= before[0] or after[1] < before[1] for before, after in pairwise(steps)):
            raise ValueError("magnitudes must rise, and distances must not fall")
        return steps

    def radius_km(self, magnitude: float) -> float | None:
        """Linear between the steps, none under the first, and level beyond the last."""
        magnitudes, radii_km = zip(*self.radius_km_by_magnitude, strict=True)
        return float(np.interp(magnitude, magnitudes, radii_km)) if magnitude >= magnitudes[0] else None


def day_on_site(moment: datetime, lon: float) -> date:
    """By the sun's time zone, or by the site's if that could hold there and gives a later day."""
    by_sun = timedelta(hours=round(lon / 15))
    day = (moment.astimezone(UTC) + by_sun).date()
    here = clock.on_site(moment)
    if abs((here.utcoffset() or timedelta()) - by_sun) <= _FURTHEST_CLOCK_FROM_SUN:
        return max(day, here.date())
    return day


def comes_after(
    ended_at: datetime | None, last_day: date, inspected_on: date | None, observed_at: datetime | None
) -> bool:
    """Two instants decide where both are known. Otherwise only a later day is surely later."""
    if ended_at and observed_at:
        return observed_at > ended_at
    return inspected_on is not None and inspected_on > last_day
