"""`evaluate interval-ahp`: one `matrix` whose cells are [low, high]."""

from typing import Any

from geohazard.common.frozen_model import Document
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.interval_ahp import interval_ahp
from geohazard.refusal import msg


class IntervalAhpInput(Document):
    matrix: list[list[Any]]


def evaluate(document: object) -> dict[str, Any]:
    result = interval_ahp(IntervalAhpInput.read(document).matrix)
    return {**plain(result), "warnings": [] if result.consistent else [inconsistency(result.cr)]}


def inconsistency(cr: float) -> str:
    return msg("the middles of the ranges are inconsistent (CR %(cr)s, not under 0.1)", cr=f"{cr:.3f}")
