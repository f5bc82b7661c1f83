from itertools import product

import numpy as np
import pytest

from geohazard.features.evaluate.services import evaluate
from geohazard.methods.interval_ahp import interval_ahp
from geohazard.methods.maintenance import GROUPS, INDEXES, LEVELS, maintenance
from geohazard.refusal import Refusal

BEST = dict.fromkeys(INDEXES, 1)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1, [3, 2]], [[1 / 2, 1 / 3], 1]], r"cell \(1, 2\).*crossed"),
        ([[1, [2, 3]], [[1 / 4, 1 / 2], 1]], "not reciprocal"),
        ([[1, [2, 3, 4]], [1, 1]], "two ends"),
        ([[1, 1], [[1, float("nan")], 1]], r"cell \(2, 1\)"),
        ([[[1, 2]]], "diagonal"),
        ([[1, 1], [1]], "row 2"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_place(matrix, cause):
    with pytest.raises(Refusal, match=cause):
        interval_ahp(matrix)


def test_rounded_reciprocals_are_restored():
    assert interval_ahp([[1, [3, 6]], [[0.17, 0.33], 1]]) == interval_ahp([[1, [3, 6]], [["1/6", "1/3"], 1]])


@pytest.mark.parametrize("levels", [{"I11": True}, {"I11": 2.5}, {"I11": "2"}, {"I11": 0}, {"I111": 1}])
def test_a_bad_level_is_refused(levels):
    with pytest.raises(Refusal, match="I11"):
        maintenance(levels)


def test_explosive_gas_is_warned_of_though_the_level_is_1():
    result = evaluate("maintenance", {"levels": BEST | {"I34": 5}})
    assert result["level"] == 1
    assert [warning[:17] for warning in result["warnings"]] == ["I34 is at level 5"]


def test_the_distribution_counts_every_way_to_fill_the_gaps():
    unknown, rest = ("I11", "I23", "H12"), dict.fromkeys(INDEXES, 3)
    filled = [
        maintenance(rest | dict(zip(unknown, case, strict=True))).level for case in product(LEVELS, repeat=3)
    ]
    result = maintenance(rest | dict.fromkeys(unknown))
    assert result.distribution == pytest.approx([filled.count(level) / 125 for level in LEVELS])
    assert (result.best_level, result.worst_level) == (min(filled), max(filled))


def test_table_12_has_one_case_too_many():
    shares = maintenance({"H12": 5}).severity.distribution
    assert np.abs(np.rint(np.array(shares) * 5**7) - [0, 0, 13041, 60798, 4287]).sum() == 1


def test_a_midpoint_on_a_limit_takes_the_worse_level():
    equal = {group: np.ones((len(members),) * 2) for group, members in GROUPS.items()}
    result = maintenance(BEST | {"H21": 4}, matrices=equal)
    assert result.severity.bounds == pytest.approx((0.7, 0.9))
    assert (result.severity.level, result.severity.distribution) == (2, (0, 1, 0, 0, 0))
