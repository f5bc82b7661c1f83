import itertools
import math
import random

import pytest

from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.model.catalogue import FACTORS, PARTS
from geohazard.features.rules.model.explanation import explain
from geohazard.features.rules.model.scoring import NO_SCORE, Scorer
from geohazard.features.rules.model.standard import GRADES

CATALOGUE = starting_catalogue()
SCORER = Scorer(CATALOGUE, starting_standard())
ELSEWHERE = {"H": 0.5, "H_prime": 0.0, "S": 0.5, "V": 0.5, "V_prime": 0.0}
ELSEWHERE |= {"PH": 7.0, "SP": 2.0, "DI": 2.0, "RC": 1.0}
each_kind = pytest.mark.parametrize("kind", CATALOGUE.kinds, ids=lambda kind: kind.id)


def random_answers(kind, rng):
    return {asked.id: rng.choice(asked.states).id for asked in (*kind.indexes, *CATALOGUE.consequence)}


def worst_answers(kind):
    return {index.id: index.worst_state.id for index in kind.indexes} | {f: ELSEWHERE[f] for f in FACTORS}


def without(answers, *keys):
    return {key: value for key, value in answers.items() if key not in keys}


def scores_of(kind, answer_sets):
    return SCORER.score_many([kind.id] * len(answer_sets), answer_sets)


@each_kind
def test_agrees_with_plain_arithmetic(kind):
    rng = random.Random(1)
    answer_sets = [random_answers(kind, rng) for _ in range(100)]
    for answers, score in zip(answer_sets, scores_of(kind, answer_sets), strict=True):
        h, h_prime, s, v, v_prime = (
            sum(i.weight * i.states_by_id[answers[i.id]].score / 10 for i in kind.indexes if i.part == part)
            for part in PARTS
        )
        assert score.p_r == score.p_r_min == pytest.approx(h * (1 - h_prime) * s * v * (1 - v_prime))
        assert score.e == math.prod(f.states_by_id[answers[f.id]].value for f in CATALOGUE.consequence)
        assert (score.provisional, score.relies_on_works) == (False, h_prime + v_prime > 0)


@each_kind
def test_the_provisional_range_is_exact(kind):
    rng = random.Random(2)
    for _ in range(10):
        answers, unknown = random_answers(kind, rng), rng.sample(kind.indexes, 4)
        completions = itertools.product(*([(i.id, state.id) for state in i.states] for i in unknown))
        possible = scores_of(kind, [answers | dict(completion) for completion in completions])
        partial = without(answers, *(index.id for index in unknown))
        score, p_rs = SCORER.score(kind.id, partial), [each.p_r for each in possible]
        by_matrix = sorted((each.matrix_grade for each in possible), key=GRADES.index)
        grades = sorted((each.grade for each in possible), key=GRADES.index)
        assert (score.p_r_min, score.p_r, score.provisional) == (min(p_rs), max(p_rs), True)
        assert (score.matrix_grade, explain(SCORER, kind.id, partial).best_grade) == (
            by_matrix[0],
            grades[-1],
        )
        # A red flag needs an answer, so only those that the given answers fire may raise the grade.
        assert score.grade == min(
            by_matrix[0], *(flag.grade for flag in score.flags), "low", key=GRADES.index
        )
        assert all(flag in each.flags for flag in score.flags for each in possible)


@each_kind
def test_a_worse_answer_never_lowers_the_risk(kind):
    answers = random_answers(kind, random.Random(3))
    for index in kind.indexes:
        worsening = sorted(index.states, key=lambda state: state.score, reverse=index.part.endswith("prime"))
        scores = scores_of(kind, [answers | {index.id: state.id} for state in worsening])
        for milder, worse in itertools.pairwise(scores):
            assert milder.p_r <= worse.p_r
            assert GRADES.index(milder.grade) >= GRADES.index(worse.grade)


def test_a_large_mixed_batch_gives_each_row_its_own_score():
    rng = random.Random(4)
    rows = [(kind.id, random_answers(kind, rng)) for kind in CATALOGUE.kinds]
    rows += [("rockfall", {}), ("rockfall", ELSEWHERE), ("rockfall", {"S": 0.3}), ("unclassified", ELSEWHERE)]
    alone = [SCORER.score(*row) for row in rows]
    assert SCORER.score_many(*zip(*rows * 2000, strict=True)) == alone * 2000
    assert SCORER.score_many([], []) == []


@pytest.mark.parametrize(
    ("kind", "limits"), [("rockfall", (0.4, 0.2, 0.1, 0.05)), ("slope_washout", (0.2, 0.1, 0.05, 0.01))]
)
def test_probability_limits(kind, limits):
    for limit, (at, under) in zip(limits, itertools.pairwise(GRADES), strict=True):
        certain = ELSEWHERE | {"H": 1.0, "S": 1.0, "V": 1.0}
        assert SCORER.score(kind, certain | {"H_prime": round(1 - limit, 2)}).probability_class == at
        assert SCORER.score(kind, certain | {"H": limit - 1e-9}).probability_class == under


@pytest.mark.parametrize(
    ("factors", "at", "under"),
    [
        ((10, 4.3, 5, 4), "high", "relatively_high"),
        ((10, 3, 5, 2), "relatively_high", "moderate"),
        ((7.5, 1.2, 5, 2), "moderate", "relatively_low"),
        ((5, 1, 2, 1), "relatively_low", "low"),
    ],
)
def test_consequence_limits(factors, at, under):
    answers = ELSEWHERE | dict(zip(FACTORS, factors, strict=True))
    assert SCORER.score("rockfall", answers).consequence_class == at
    assert SCORER.score("rockfall", answers | {"RC": answers["RC"] - 1e-6}).consequence_class == under


def test_missing_parts_and_factors_take_their_cautious_end():
    score = SCORER.score("rockfall", without(ELSEWHERE, "H", "V_prime", "RC"))
    assert (score.p_r_min, score.p_r, score.e) == (0, 0.25, 112)
    assert (score.provisional, score.relies_on_works) == (True, False)
    assert SCORER.score("rockfall", without(ELSEWHERE, "PH")).provisional


@pytest.mark.parametrize("kind", ["unclassified", "dropped_from_the_catalogue"])
def test_a_point_of_no_known_kind_is_graded_cautiously(kind):
    assert SCORER.score("rockfall", ELSEWHERE).grade == "moderate"
    score = SCORER.score(kind, ELSEWHERE)
    assert (score.p_r, score.grade, score.provisional) == (0.125, "relatively_high", True)


def test_answers_that_the_catalogue_does_not_know_are_unanswered():
    kind = CATALOGUE.kind("rockfall")
    answers, index_id = random_answers(kind, random.Random(5)), kind.indexes[0].id
    stale = answers | {index_id: "renamed", "RC": "renamed", "dropped": "x"}
    assert explain(SCORER, kind.id, stale) == explain(SCORER, kind.id, without(answers, index_id, "RC"))
    assert SCORER.score(kind.id, {"dropped": "x"}) == SCORER.score(kind.id, {}) == NO_SCORE


@each_kind
def test_drivers_say_how_far_p_r_would_fall(kind):
    answers = random_answers(kind, random.Random(6))
    explanation = explain(SCORER, kind.id, answers)
    improved = scores_of(kind, [answers | {d.index.id: d.index.best_state.id} for d in explanation.drivers])
    falls = [driver.p_r_fall for driver in explanation.drivers]
    assert falls == pytest.approx([explanation.score.p_r - score.p_r for score in improved])
    assert falls == sorted(falls, reverse=True)
    assert {d.index.id: d.state.id for d in explanation.drivers} == without(answers, *FACTORS)
    assert explanation.missing == []


def test_the_missing_answer_that_matters_most_comes_first():
    kind = CATALOGUE.kind("clay_landslide")
    light, *_, heavy = sorted(kind.indexes_by_part["H"], key=lambda index: index.weight)
    explanation = explain(SCORER, kind.id, without(worst_answers(kind), light.id, heavy.id, "RC"))
    assert [entry.id for entry in explanation.missing] == [heavy.id, light.id, "RC"]
    assert explanation.missing[0].p_r_narrowing == pytest.approx(0.9 * heavy.weight)
    assert explanation.missing[2].e_narrowing == 28 * 3.5
    assert explanation.parts["H"] == pytest.approx((1 - 0.9 * (light.weight + heavy.weight), 1))
    assert (explanation.factors["RC"], explanation.e_min) == ((0.5, 4), 14)


def test_a_point_scored_elsewhere_is_asked_for_its_missing_part():
    explanation = explain(SCORER, "rockfall", without(ELSEWHERE, "V_prime"))
    assert [(entry.id, entry.label.en) for entry in explanation.missing] == [("V_prime", "V′")]
    assert (explanation.parts["V_prime"], explanation.drivers) == ((0, 1), [])


def test_an_empty_form_is_explained_without_a_grade():
    explanation = explain(SCORER, "rockfall", {})
    assert (explanation.score, explanation.best_grade) == (NO_SCORE, "unassessed")
    assert len(explanation.missing) == 27 + 4
