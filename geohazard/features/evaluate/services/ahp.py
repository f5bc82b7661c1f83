"""`evaluate ahp`: one `matrix` of judgements, or the `matrices` of several experts."""

from typing import Any, Self

from pydantic import model_validator

from geohazard.common.frozen_model import Document
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.ahp import AhpResult, ahp, combine
from geohazard.refusal import Refusal, msg

# The method checks the cells itself, and names them as (row, column).
Rows = list[list[Any]]


class AhpInput(Document):
    matrix: Rows | None = None
    matrices: list[Rows] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.matrix is None) == (self.matrices is None):
            raise Refusal(msg("give either matrix or matrices"))
        return self


def evaluate(document: object) -> dict[str, Any]:
    given = AhpInput.read(document)
    if given.matrix is not None:
        return _described(ahp(given.matrix))
    matrices = given.matrices or []
    combined = combine(matrices)
    result = _described(ahp(combined))
    experts = [ahp(matrix) for matrix in matrices]
    # Opposite contradictions cancel in the mean, so each expert is checked too.
    result["warnings"] += [
        msg("matrix %(number)s: %(cause)s", number=number, cause=warning)
        for number, expert in enumerate(experts, 1)
        for warning in inconsistency_warnings(expert)
    ]
    return {"matrix": combined.tolist(), "expert_cr": [expert.cr for expert in experts], **result}


def _described(result: AhpResult) -> dict[str, Any]:
    return {**plain(result), "warnings": inconsistency_warnings(result)}


def inconsistency_warnings(result: AhpResult) -> list[str]:
    odd = result.most_at_odds
    if odd is None:
        return []
    warning = msg(
        "the judgements are inconsistent (CR %(cr)s, not under 0.1). Cell (%(i)s, %(j)s) is most at odds "
        "with the rest: it is %(given)s where they imply %(suggested)s",
        cr=f"{result.cr:.3f}",
        i=odd.row,
        j=odd.column,
        given=_as_typed(odd.given),
        suggested=_as_typed(odd.suggested),
    )
    return [warning]


def _as_typed(judgement: float) -> str:
    return f"{judgement:.3g}" if round(judgement, 2) >= 1 else f"1/{1 / judgement:.3g}"
