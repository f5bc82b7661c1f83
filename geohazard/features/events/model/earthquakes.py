"""An earthquake as a feed reports it, and what a revision makes of it."""

from datetime import datetime
from typing import NamedTuple


class Quake(NamedTuple):
    """One revision. A blast or a deleted event is no earthquake, and may lack its time and position."""

    source_id: str
    ids: tuple[str, ...]  # every network's id for it, sorted
    is_earthquake: bool
    revised_at: datetime | None
    occurred_at: datetime | None = None
    magnitude: float | None = None
    lon: float | None = None
    lat: float | None = None
    place: str = ""


def revised(known: Quake, report: Quake) -> Quake:
    """What is known after a report. The first id stays, since the call-out goes by it."""
    ids = tuple(sorted({*known.ids, *report.ids}))
    if known.revised_at and report.revised_at and report.revised_at < known.revised_at:
        return known._replace(ids=ids)
    revised_at = report.revised_at or known.revised_at
    if not report.is_earthquake:
        return known._replace(ids=ids, revised_at=revised_at, is_earthquake=False)
    # A missing magnitude is not a small one: it must not call inspectors back.
    magnitude = known.magnitude if report.magnitude is None else report.magnitude
    return report._replace(source_id=known.source_id, ids=ids, revised_at=revised_at, magnitude=magnitude)
