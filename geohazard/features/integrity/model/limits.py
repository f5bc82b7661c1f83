"""The figures that turn strain and spans into floors, and match in-line features to points."""

from typing import Annotated

from pydantic import Field

from geohazard.common.frozen_model import Document, Number

_Percent = Annotated[Number, Field(gt=0, le=200)]


class IntegrityLimits(Document):
    relatively_high_pct: _Percent = 60  # of the capacity, or of the allowable span
    high_pct: _Percent = 80
    match_m: Annotated[Number, Field(ge=5, le=2000)] = 100  # from an in-line feature to a point
    candidate_strain_pct: Annotated[Number, Field(gt=0, le=5)] = 0.125

    def grade_of(self, share_used: float) -> str | None:
        percent = round(100 * share_used, 6)
        if percent >= self.high_pct:
            return "high"
        return "relatively_high" if percent >= self.relatively_high_pct else None
