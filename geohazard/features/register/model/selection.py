"""Which points a list, a map or an export is about."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

# The statuses that count in totals. The tallies hold these alone.
HAZARDS = ("candidate", "active")


class Box(NamedTuple):
    """Degrees of WGS 84. A box whose west is greater than its east crosses 180°."""

    west: float
    south: float
    east: float
    north: float

    def halves(self) -> list["Box"]:
        """The same ground as boxes that do not cross 180°."""
        if self.west <= self.east:
            return [self]
        return [self._replace(east=180.0), self._replace(west=-180.0)]

    def holds(self, lon: float, lat: float) -> bool:
        return self.south <= lat <= self.north and any(
            half.west <= lon <= half.east for half in self.halves()
        )


class Past(NamedTuple):
    """The ground as it was on one day, from the records and the rules of another. Both days count whole."""

    as_of: date
    known_on: date


@dataclass(frozen=True)
class Selection:
    """Every condition that is set must hold."""

    pipeline_ids: tuple[int, ...] | None = None
    kinds: tuple[str, ...] = ()
    grades: tuple[str, ...] = ()
    box: Box | None = None
    search: str | None = None  # in the code or the name
    probability_class: str | None = None
    consequence_class: str | None = None
    from_km: float | None = None
    to_km: float | None = None
    due_on: date | None = None
    provisional: bool = False
    pending: bool = False
    inspector: int | None = None  # the user whose stretches they lie in
    unassigned: bool = False
    statuses: tuple[str, ...] = ()
    min_offset_m: float | None = None
    max_offset_m: float | None = None
    own_column: tuple[str, str] | None = None  # its name, and text that it holds
    past: Past | None = None  # only the ranking and the map can show one

    def of_hazards(self) -> "Selection":
        """Without screened-out points, unless they are asked for by status or sought by name."""
        return self if self.statuses or self.search else replace(self, statuses=HAZARDS)
