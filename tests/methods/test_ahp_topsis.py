import math
import re

import numpy as np
import pytest

from geohazard.features.evaluate.services import evaluate
from geohazard.methods.ahp_topsis import Attribute, Criterion, Variable, ahp_topsis, levels_of
from geohazard.methods.five_scale_ahp import five_scale_ahp, from_row_sums
from geohazard.refusal import Refusal


def attribute(name="R1", weight=1, values=(0.5,), best=1, worst=0):
    return Attribute(name, weight, [Variable("x", best, worst, values)])


def alone(*attributes):
    return [Criterion("P1", 1, attributes)]


def weights_step_by_step(sums):
    low, high, size = min(sums), max(sums), len(sums)
    stretch = (high / low - 1) / (high - low)
    b = [[(i - j) * stretch + 1 if i >= j else 1 / ((j - i) * stretch + 1) for j in sums] for i in sums]
    c = [[sum(math.log10(x / y) for x, y in zip(i, j, strict=True)) / size for j in b] for i in b]
    values, vectors = np.linalg.eig(10 ** np.array(c))
    vector = np.abs(vectors[:, values.real.argmax()])
    return vector / vector.sum()


@pytest.mark.parametrize("size", range(2, 10))
def test_five_scale_weights_follow_the_equations(size):
    sums = np.random.default_rng(size).uniform(1, 5 * size, size).tolist()
    assert from_row_sums(sums).weights == pytest.approx(weights_step_by_step(sums))


def test_the_printed_intermediate_matrices():
    result = from_row_sums([13.3333, 19, 6.5333, 2.9667, 3.95])
    assert result.judgement_matrix[0] == pytest.approx([1, 0.3436, 3.2921, 4.4944, 4.1629], abs=2e-4)
    # Table 7 prints 0.6507 for the fourth cell, but Table 6 and the printed weights both give 0.6504.
    transfer = np.array([0, -0.2889, 0.3889, 0.6504, 0.5754])
    assert result.transfer_matrix[0] == pytest.approx(transfer, abs=2e-4)
    assert np.log10(result.consistent_matrix[0]) == pytest.approx(transfer, abs=2e-4)


def test_one_factor_takes_all_the_weight():
    assert five_scale_ahp([[1]]).weights == (1,)


@pytest.mark.parametrize(
    ("matrix", "warning"),
    [
        ([[1, "1/7"], [7, 1]], "cell (2, 1) is beyond the scale"),
        ([[1, 5, 0.2], [0.2, 1, 5], [5, 0.2, 1]], "contradict each other"),
    ],
)
def test_doubtful_judgements_warn(matrix, warning):
    (found,) = evaluate("five-scale-ahp", {"matrix": matrix})["warnings"]
    assert warning in found


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({}, "either matrix or row_sums"),
        ({"matrix": [[1, 3], [3, 1]]}, "(1, 2) and (2, 1) are not reciprocal"),
        ({"matrix": [[1, 3], [1]]}, "row 2"),
        ({"row_sums": []}, "row_sums: must not be empty"),
        ({"row_sums": [2, 0]}, "row_sums[2]"),
        ({"row_sums": [2, math.inf]}, "row_sums[2]"),
        ({"row_sums": [1e-300, 1e300]}, "too far apart"),
    ],
)
def test_bad_judgements_are_refused(document, cause):
    with pytest.raises(Refusal, match=re.escape(cause)):
        evaluate("five-scale-ahp", document)


def test_closeness_by_hand():
    result = ahp_topsis(alone(attribute("R1", 0.6, [0.5]), attribute("R2", 0.4, [0], best=0, worst=9)))
    assert result.distance_to_best["P1"] == pytest.approx([0.3])
    assert result.distance_to_worst["P1"] == pytest.approx([0.5])
    assert result.q == pytest.approx([0.625])
    assert result.gain["R1"] == pytest.approx([0.375])
    assert result.weakest() == [["R1"]]


def test_a_segment_never_changes_another_and_a_better_value_never_lowers_q():
    def q(rows):
        return ahp_topsis(alone(*(attribute(f"R{n}", n, row) for n, row in enumerate(rows, 1)))).q

    random = np.random.default_rng(1)
    values = random.random((4, 200))
    assert q(values[:, :3]) == pytest.approx(q(values)[:3])
    assert (q(values + 0.1 * random.random(values.shape)) > q(values)).all()


def test_the_weakest_attribute_costs_most_and_need_not_score_least():
    heavy, light = attribute("R1", values=[0.6, 1]), attribute("R2", values=[0.1, 0.1])
    result = ahp_topsis([Criterion("P1", 0.9, [heavy]), Criterion("P2", 0.1, [light])])
    assert result.weakest() == [["R1", "R2"], ["R2"]]


def test_a_level_includes_its_lower_limit():
    found = levels_of([0, 0.1999, 0.2, 0.7 - 0.3, 0.6, 0.1 + 0.7, 1])
    assert found == (*["extremely_high"] * 2, "high", "medium", "low", *["extremely_low"] * 2)


def test_equal_ends_and_values_beyond_them_warn():
    result = ahp_topsis(alone(attribute("R1", values=[9], best=9, worst=9), attribute("R2", values=[2])))
    assert (result.normalised["R1"][0], result.normalised["R2"][0]) == (0, 1)
    assert [warning[:12] for warning in result.warnings] == ["R1.x: best e", "R2.x: values"]


@pytest.mark.parametrize(
    ("criteria", "cause"),
    [
        ([], "criteria: must not be empty"),
        ([Criterion("P1", 0.5, [attribute()])], "sum to 0.5"),
        ([Criterion("P1", 1)], "P1: give either"),
        ([Criterion("P1", 1, [attribute()], [0.5])], "P1: give either"),
        ([Criterion("P1", 1, closeness=[0.5, 1.2])], "P1.closeness[2]"),
        (alone(attribute(), attribute()), "R1 is used more than once"),
        (alone(attribute(weight=-1)), "R1.weight"),
        (alone(attribute(weight=0)), "all 0"),
        (alone(Attribute("R1", 1, [])), "R1.variables"),
        (alone(attribute(values=[1, math.nan])), "R1.x.values[2]"),
        (alone(attribute(values=[[1]])), "R1.x.values: must be a list"),
        (alone(attribute(values=[])), "R1.x.values: must not be empty"),
        (alone(attribute(best=math.inf)), "R1.x: best and worst"),
        (alone(attribute(), attribute("R2", values=[1, 1])), "R2.x.values: needs one value"),
    ],
)
def test_bad_input_is_refused_with_its_place(criteria, cause):
    with pytest.raises(Refusal, match=re.escape(cause)):
        ahp_topsis(criteria)
