"""The failure history of a fuzzy comprehensive evaluation, and how much it counts against judgement."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

from pydantic import Field

from geohazard.common.frozen_model import Document, Number
from geohazard.features.studies.model.inputs import Inputs, Node
from geohazard.features.studies.model.study_method import Missing
from geohazard.methods.failure_rate import failure_rate
from geohazard.refusal import msg

Share = Annotated[Number, Field(ge=0, le=1)]
Positive = Annotated[Number, Field(gt=0)]


class History(Document):
    """A study's `own`. Counts from the incidents are a copy, so a later import changes no saved result."""

    alpha: Share = 0.5
    source: Literal["incidents", "counts", "probabilities"] = "incidents"
    counts: dict[str, Annotated[Number, Field(ge=0)]] = Field(default_factory=dict)  # by criterion
    probabilities: dict[str, Share] = Field(default_factory=dict)
    years: Positive | None = None
    length_km: Positive | None = None
    horizon_years: Positive = 5
    causes: dict[str, str] = Field(default_factory=dict)  # of the criteria, when the incidents were counted
    uncounted: Number = 0  # causes of incidents that belong to no criterion

    @property
    def figures(self) -> dict[str, float]:
        return self.probabilities if self.source == "probabilities" else self.counts

    def probabilities_of(self, criteria: Sequence[Node]) -> list[float]:
        """Zeros where there is no history, which only α = 0 allows."""
        if any(criterion.id not in self.figures for criterion in criteria):
            return [0.0] * len(criteria)
        figures = [self.figures[criterion.id] for criterion in criteria]
        if self.source == "probabilities":
            return figures
        if self.years is None or self.length_km is None:
            return [0.0] * len(criteria)
        rates = failure_rate(
            figures, length_km=self.length_km, years=self.years, horizon_years=self.horizon_years
        )
        return list(rates.probabilities)


def causes_of(criteria: Sequence[Node]) -> dict[str, str]:
    return {criterion.id: str(criterion.fields.get("cause", "")) for criterion in criteria}


def counted(criteria: Sequence[Node], by_cause: Mapping[str, int]) -> tuple[dict[str, float], int]:
    """Counts by criterion, and the count that none takes. Criteria with one cause share it equally."""
    causes = causes_of(criteria)
    sharing = Counter(causes.values())
    counts = {criterion: by_cause.get(cause, 0) / sharing[cause] for criterion, cause in causes.items()}
    return counts, sum(count for cause, count in by_cause.items() if cause not in sharing)


def missing_history(inputs: Inputs) -> list[Missing]:
    history = History.read(inputs.own)
    if history.alpha == 0 or not inputs.indexes:
        return []
    if not history.figures:
        return [Missing("own", msg("give the failure history, or set α to 0"))]
    if history.source == "incidents" and history.causes != causes_of(inputs.indexes):
        return [Missing("own", msg("the criteria have changed: save this step to count the incidents again"))]
    if blank := [criterion for criterion in inputs.indexes if criterion.id not in history.figures]:
        return [Missing("own", msg("has no failure history"), each.label, each.id) for each in blank]
    if history.source != "probabilities" and None in (history.years, history.length_km):
        return [Missing("own", msg("give the years and the length observed"))]
    if not any(history.figures[criterion.id] for criterion in inputs.indexes):
        cause = msg("every failure probability is 0, which gives no weights. Give some, or set α to 0")
        return [Missing("own", cause)]
    return []
