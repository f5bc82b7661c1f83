import math
import re

import numpy as np
import pytest

from geohazard.features.evaluate.services import evaluate
from geohazard.methods.fuzzy_evaluation import (
    fuzzy_evaluation,
    index_weights,
    level_of,
    memberships_from_votes,
)
from geohazard.refusal import Refusal

GOOD, MODERATE, POOR = [1, 0, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 0, 1]
FIRST_WINS = [[0.5, 1], [0, 0.5]]
GIVEN = {
    "failure_probabilities": [0.01, 0.03],
    "matrix": [[1, 3], ["1/3", 1]],
    "priorities": [FIRST_WINS, [[0.5]]],
    "memberships": [[GOOD, POOR], [MODERATE]],
}


@pytest.mark.parametrize(("alpha", "first"), [(0, 0.75), (0.2, 0.65), (1, 0.25)])
def test_alpha_moves_the_weights_from_the_judgements_to_the_failures(alpha, first):
    result = fuzzy_evaluation(**GIVEN, alpha=alpha)
    assert result.criterion_weights.weights == pytest.approx([first, 1 - first])
    assert result.memberships == pytest.approx([0.75 * first, 0, 1 - first, 0, 0.25 * first])
    assert result.score == pytest.approx(first * 78.75 + (1 - first) * 65)


def test_a_line_without_failures_is_weighed_by_judgement_alone():
    result = fuzzy_evaluation(**GIVEN | {"failure_probabilities": [0, 0]}, alpha=0)
    assert result.criterion_weights.weights == pytest.approx([0.75, 0.25])


def test_many_segments_score_as_each_does_alone():
    random = np.random.default_rng(1)
    shares = [random.dirichlet(np.ones(5), (5, indexes)) for indexes in (2, 1)]
    together = fuzzy_evaluation(**GIVEN | {"memberships": shares})
    alone = [fuzzy_evaluation(**GIVEN | {"memberships": rows}) for rows in zip(*shares, strict=True)]
    assert together.score == pytest.approx([each.score for each in alone])
    assert together.level.tolist() == [each.level for each in alone]


def test_a_level_starts_at_its_value():
    scores = [95, math.nextafter(95, 0), 94.99, 80, 79.99, 65, 64.99, 45, 44.99, 30]
    levels = ["good", "fairly_good", "moderate", "fairly_poor", "poor"]
    assert level_of(scores).tolist() == [level for level in levels for _ in range(2)]


def test_rounded_shares_do_not_cost_a_level():
    result = fuzzy_evaluation([0.1], [[1]], [[[0.5]]], [[[0.33, 0.33, 0.33, 0, 0]]])
    assert (result.score, result.level) == (pytest.approx(80), "fairly_good")


def test_votes_become_shares():
    assert memberships_from_votes([[12, 3, 0, 0, 0]])[0] == pytest.approx([0.8, 0.2, 0, 0, 0])


def test_priorities_in_a_circle_are_named():
    circle = [[0.5, 1, 0], [0, 0.5, 1], [1, 0, 0.5]]
    assert index_weights(FIRST_WINS).contradiction is None
    criterion = {"id": "U1", "priority": circle, "votes": [[3, 1, 0, 0, 0]] * 3}
    result = evaluate(
        "fuzzy-evaluation", {"failure_probabilities": [1], "matrix": [[1]], "criteria": [criterion]}
    )
    assert result["score"] == pytest.approx(91.25)
    assert result["warnings"] == ["U1: the priorities of 1, 2 and 3 contradict each other"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"alpha": 1.1}, "alpha: must be"),
        ({"alpha": math.nan}, "alpha: must be"),
        ({"failure_probabilities": [0.1]}, "each of the 2 criteria"),
        ({"failure_probabilities": [0.1, math.nan]}, "failure_probabilities[2]"),
        ({"failure_probabilities": [-0.1, 0.2]}, "failure_probabilities[1]"),
        ({"failure_probabilities": [0, 0]}, "every failure probability is 0"),
        ({"matrix": [[1, 3], [3, 1]]}, "not reciprocal"),
        ({"priorities": [FIRST_WINS]}, "compares 2 criteria"),
        ({"priorities": [[[0.5, 1], [1, 0.5]], [[0.5]]]}, "criterion 1: priorities (1, 2) and (2, 1)"),
        ({"priorities": [[[0.5, 0.7], [0.3, 0.5]], [[0.5]]]}, "criterion 1: priority (1, 2)"),
        ({"priorities": [FIRST_WINS, [[1]]]}, "criterion 2: priority (1, 1)"),
        ({"priorities": [[[0.5, 1], [0]], [[0.5]]]}, "criterion 1: the priority matrix"),
        ({"memberships": [[GOOD], [GOOD]]}, "criterion 1: expected a row of five"),
        (
            {"memberships": [[GOOD, [0.5, 0.4, 0, 0, 0]], [GOOD]]},
            "criterion 1: index 2: memberships must sum",
        ),
        ({"memberships": [[GOOD, GOOD], [[1.5, -0.5, 0, 0, 0]]]}, "criterion 2: index 1"),
        ({"memberships": [[[GOOD, [math.nan] * 5]], [[GOOD]]]}, "criterion 1: segment 1: index 2"),
        ({"memberships": [[[GOOD, GOOD]], [[GOOD], [GOOD]]]}, "criterion 2: its number of segments"),
    ],
)
def test_a_refusal_names_the_place(change, cause):
    with pytest.raises(Refusal, match=re.escape(cause)):
        fuzzy_evaluation(**GIVEN | change)


@pytest.mark.parametrize("row", [[0] * 5, [-1, 2, 0, 0, 0], [math.inf, 0, 0, 0, 0]])
def test_votes_that_give_no_shares_are_refused(row):
    with pytest.raises(Refusal, match="index 2"):
        memberships_from_votes([GOOD, row])
