"""One happening in a point's timeline. Features give these through the hook `timeline_entries`."""

from datetime import date, datetime
from typing import NamedTuple

from geohazard.features.rules.model.catalogue import Text


class Entry(NamedTuple):
    """It says only what was known at `recorded_at`, so that a timeline can be cut off. An ending is another entry."""

    what: str  # a `msg(…)`
    recorded_at: datetime
    by: str | None = None
    is_decision: bool = False  # or else evidence, which was received at that time
    observed_on: date | None = None
    accepted_at: datetime | None = None  # for evidence that is reviewed
    accepted_by: str | None = None
    grade: str | None = None
    notes: tuple[str | Text | None, ...] = ()  # each a `msg(…)`, a `Text`, or somebody's own words
    path: str | None = None
