from datetime import date

import pytest

from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.model.standard import GRADES, Standard
from geohazard.refusal import Refusal

STANDARD = starting_standard()


def test_the_matrix_is_table_3():
    numbered = [[5 - GRADES.index(STANDARD.grade(row, column)) for column in GRADES[::-1]] for row in GRADES]
    assert numbered == [[5, 5, 5, 5, 5], [4, 4, 4, 4, 5], [3, 3, 3, 4, 4], [2, 2, 3, 3, 3], [1, 1, 2, 2, 2]]


@pytest.mark.parametrize(
    ("inspected_on", "grade", "relies_on_works", "due"),
    [
        ("2024-01-31", "high", False, "2024-02-29"),
        ("2025-12-15", "high", True, "2026-01-15"),
        ("2025-11-30", "relatively_high", False, "2026-02-28"),
        ("2025-06-30", "moderate", False, "2025-12-30"),
        ("2024-02-29", "relatively_low", False, "2025-02-28"),
        ("2025-05-13", "low", False, "2028-05-13"),
        ("2025-05-13", "low", True, "2026-05-13"),
        ("2025-05-13", "unassessed", False, "2025-05-13"),
        ("9999-05-13", "low", False, "9999-12-31"),
    ],
)
def test_next_due(inspected_on, grade, relies_on_works, due):
    assert STANDARD.next_due(date.fromisoformat(inspected_on), grade, relies_on_works).isoformat() == due


def test_mitigate_by():
    assert STANDARD.mitigate_by(date(2025, 8, 31)) == date(2026, 2, 28)


def test_survives_json():
    assert Standard.model_validate_json(STANDARD.model_dump_json()) == STANDARD


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"consequence_limits": [10, 90, 90, 860]}, "consequence_limits: must be four rising"),
        ({"consequence_limits": [10, 90, 300]}, "four rising"),
        ({"probability_limits": {"plain": [5, 10, 20, 40], "bracketed": [1, 5, 10, 20]}}, "over 1"),
        ({"matrix": STANDARD.matrix | {"moderate": ["high"] * 5}}, "lower grade to a higher class"),
        (
            {"matrix": STANDARD.matrix | {"low": STANDARD.matrix["low"][::-1]}},
            "lower grade to a higher class",
        ),
        ({"matrix": STANDARD.matrix | {"low": ["tiny"] * 5}}, "five grades"),
        ({"actions": {}}, "actions must have exactly"),
        ({"inspection_months": STANDARD.inspection_months | {"high": 24}}, "less often"),
        ({"mitigation_months": 0}, "mitigation_months"),
    ],
)
def test_a_bad_standard_is_refused(change, cause):
    with pytest.raises(Refusal, match=cause):
        Standard.read(STANDARD.model_dump() | change)
