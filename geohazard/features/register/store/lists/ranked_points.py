"""A point as lists, commands and the API give it, and its place in the ranking."""

from datetime import date
from typing import Any, NamedTuple

from geohazard.features.register.store.rows import FloorEntry, PointStatus
from geohazard.features.rules.model.standard import GRADE_ORDER

# Programs were promised a date in `next_due`, so a point that does not fall due gives the last one.
NEVER = date.max


class RankKey(NamedTuple):
    """A place in the ranking. The point's id makes it unique across pipelines."""

    grade_rank: int
    minus_risk: float
    code: str
    point_id: int


class RankedPoint(NamedTuple):
    id: int
    pipeline_id: int
    pipeline: str
    code: str
    name: str | None
    kind: str
    kind_wording: str | None
    lon: float
    lat: float
    chainage_km: float | None
    offset_m: float | None
    inspected_on: date | None
    next_due: date | None
    high_since: date | None
    p_r: float | None
    p_r_min: float | None
    e: float | None
    grade_rank: int
    minus_risk: float
    provisional: bool
    pending_rank: int | None
    inspection_id: int | None
    attributes: dict[str, str]
    matrix_rank: int
    raised_by: list[FloorEntry] | None
    lowered_by: FloorEntry | None
    mitigate_by: date | None
    status: PointStatus
    status_reason: str | None

    @property
    def matrix_grade(self) -> str:
        return GRADE_ORDER[self.matrix_rank]

    @property
    def grade(self) -> str:
        return GRADE_ORDER[self.grade_rank]

    @property
    def pending_grade(self) -> str | None:
        return None if self.pending_rank is None else GRADE_ORDER[self.pending_rank]

    @property
    def key(self) -> RankKey:
        return RankKey(self.grade_rank, self.minus_risk, self.code, self.id)

    def floors_text(self, language: str = "en") -> str | None:
        """`raised_by` for one cell of a table."""
        key = "reason_zh" if language == "zh" else "reason"
        return " | ".join(floor[key] for floor in self.raised_by or ()) or None

    def as_json(self) -> dict[str, Any]:
        """A point as commands and the API give it."""
        return {
            "id": self.id,
            "pipeline": self.pipeline,
            "code": self.code,
            "name": self.name,
            "kind": self.kind,
            "kind_wording": self.kind_wording,
            "lon": self.lon,
            "lat": self.lat,
            "chainage_km": self.chainage_km,
            "offset_m": self.offset_m,
            "inspected_on": self.inspected_on and self.inspected_on.isoformat(),
            "next_due": (self.next_due or NEVER).isoformat(),
            "p_r": self.p_r,
            "p_r_min": self.p_r_min,
            "e": self.e,
            "grade": self.grade,
            "matrix_grade": self.matrix_grade,
            "raised_by": self.raised_by or [],
            "lowered_by": self.lowered_by,
            "mitigate_by": self.mitigate_by and self.mitigate_by.isoformat(),
            "status": self.status,
            "status_reason": self.status_reason,
            "provisional": self.provisional,
            "pending_grade": self.pending_grade,
            "attributes": self.attributes,
        }
