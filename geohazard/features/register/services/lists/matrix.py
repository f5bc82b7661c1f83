"""Counting points by their cell of the matrix and by their grade."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from geohazard.core.caller import Caller
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists.selections import narrow_to_visible
from geohazard.features.register.store.lists import matrix_counts
from geohazard.features.register.store.lists.matrix_counts import CellCount
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.standard import GRADE_ORDER, Standard
from geohazard.features.rules.services import rules

_NATURAL_GAS = "natural_gas"


class Matrix(NamedTuple):
    standard: Standard
    points_by_cell: dict[tuple[str, str], int]  # by the classes of probability and consequence
    points_by_grade: dict[str, int]  # every grade, `unassessed` too, worst first
    bracketed_kinds: list[str]
    gas_ceiling_e: float | None  # set where natural gas cannot reach the highest class of consequence


def show_matrix(caller: Caller, selection: Selection) -> Matrix:
    caller.require("viewer")
    with caller.store.read() as connection:
        current = rules.in_force(caller.store, connection)
        counts = matrix_counts.of(connection, narrow_to_visible(caller, connection, selection))
    by_cell: Counter[tuple[str, str]] = Counter()
    for count in counts:
        if count.cell is not None:
            by_cell[count.cell] += count.points
    bracketed = [kind.id for kind in current.catalogue.kinds if kind.limits == "bracketed"]
    ceiling = gas_ceiling_e(current.catalogue, current.standard)
    return Matrix(current.standard, dict(by_cell), by_grade(counts), bracketed, ceiling)


def total_if_tallied(caller: Caller, selection: Selection) -> int | None:
    """None where counting would read every point, which a page of a list must not wait for."""
    caller.require("viewer")
    if not matrix_counts.is_tallied(selection.of_hazards()):
        return None
    with caller.store.read() as connection:
        return sum(
            count.points
            for count in matrix_counts.of(connection, narrow_to_visible(caller, connection, selection))
        )


def by_grade(counts: Iterable[CellCount]) -> dict[str, int]:
    points = dict.fromkeys(GRADE_ORDER, 0)
    for count in counts:
        points[count.grade] += count.points
    return points


def gas_ceiling_e(catalogue: Catalogue, standard: Standard) -> float | None:
    """The largest E of a natural-gas line, if that falls short of the matrix's last column."""
    gas = catalogue.factor("PH").states_by_id.get(_NATURAL_GAS)
    if gas is None:
        return None
    others = (factor for factor in catalogue.consequence if factor.id != "PH")
    largest = gas.value * math.prod(max(state.value for state in factor.states) for factor in others)
    return largest if largest < standard.consequence_limits[-1] else None
