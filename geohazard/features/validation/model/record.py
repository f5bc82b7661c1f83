"""An operator's record, as validation reads it: grades that engineers gave, and periods with their outcomes."""

from dataclasses import dataclass, field
from typing import NamedTuple

from geohazard.features.rules.model.standard import GRADES
from geohazard.features.validation.model.periods import Period, Scored
from geohazard.refusal import msg

OUTCOME_LABELS = {
    "moved": msg("The ground moved"),
    "exposed": msg("The pipe was exposed"),
    "damaged": msg("The pipe was damaged"),
    "leak": msg("The pipe leaked"),
}


class Judged(NamedTuple):
    """An engineer's grade, beside the answers that were in force at that visit."""

    point_id: int
    kind: str
    scored: Scored
    expert_rank: int

    @property
    def flag_rank(self) -> int | None:
        return min((GRADES.index(flag.grade) for flag in self.scored.score.flags), default=None)


@dataclass
class Record:
    judged: list[Judged] = field(default_factory=list)
    periods: list[Period] = field(default_factory=list)
    ungraded_events: int = 0  # those before a point's first scored inspection, or after its retirement
    is_synthetic: bool = False
