"""A repair study's inputs, what each level calls for, and the order in which to improve the indexes."""

from typing import Annotated, Literal

from pydantic import Field

from geohazard.common.frozen_model import Document
from geohazard.common.pairwise import SAATY, Comparison, Pair, pairs_of
from geohazard.features.rules.model.catalogue import Text
from geohazard.methods.maintenance import GROUPS, PAPER_MATRICES, MaintenanceResult, maintenance
from geohazard.refusal import msg

# After Table 6.
ACTIONS = {
    1: msg("An accident is very unlikely. The method sets no restriction."),
    2: msg("Work under supervision."),
    3: msg("Put the faults right before the work goes on."),
    4: msg("Do not go on with the work."),
    5: msg("Stop the work at once."),
}
SIDE_OF = {index: side for side in "XY" for part in GROUPS[side] for index in GROUPS[part]}


class IndexWording(Document):
    label: Text
    levels: Annotated[list[Text], Field(min_length=5, max_length=5)]


class RepairInputs(Document):
    """`judgements` has each group's comparisons in the order of `pairs_of`. `levels` omits the unknown."""

    format: Literal[1] = 1
    groups: dict[str, Text]
    indexes: dict[str, IndexWording]
    judgements: dict[str, list[Comparison]]
    levels: dict[str, Annotated[int, Field(strict=True)]]

    def label(self, key: str) -> Text:
        return self.groups[key] if key in self.groups else self.indexes[key].label

    def comparisons(self, group: str) -> dict[Pair, Comparison]:
        return dict(zip(pairs_of(len(GROUPS[group])), self.judgements[group], strict=True))

    def assess(self) -> MaintenanceResult:
        return maintenance(self.levels, matrices={group: self._matrix(group) for group in GROUPS})

    def _matrix(self, group: str) -> list[list[tuple[float, float]]]:
        size = len(GROUPS[group])
        cells = [[(1.0, 1.0)] * size for _ in range(size)]
        for (i, j), comparison in self.comparisons(group).items():
            low, _, high = comparison.span
            cells[i][j] = SAATY.value(low), SAATY.value(high)
            cells[j][i] = SAATY.value(-high), SAATY.value(-low)
        return cells


def paper_judgements() -> dict[str, list[Comparison]]:
    return {
        group: [_comparison(*matrix[i][j]) for i, j in pairs_of(len(matrix))]
        for group, matrix in PAPER_MATRICES.items()
    }


def _comparison(low: float, high: float) -> Comparison:
    steps = [round(end - 1 if end >= 1 else 1 - 1 / end) for end in (low, high)]
    return Comparison(min(steps, key=abs), *steps)


def to_improve(inputs: RepairInputs, result: MaintenanceResult) -> list[str]:
    """Dangerous indexes, worst first; then those of the side that sets the level; each by its gain."""
    side_levels = {"X": result.likelihood.worst_level, "Y": result.severity.worst_level}

    def urgency(index: str) -> tuple[int, int, float]:
        danger = inputs.levels[index] if index in result.dangerous else 0
        return danger, side_levels[SIDE_OF[index]], result.gain[index]

    return sorted((index for index, gain in result.gain.items() if gain > 0), key=urgency, reverse=True)
