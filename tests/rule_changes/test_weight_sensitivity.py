"""Firmness against a plain loop over Scorer, on made-up points."""

import random
from collections import Counter

import numpy as np
import pytest

from geohazard.core import jobs
from geohazard.features.register.services.scores.current_score import minus_risk
from geohazard.features.rule_changes.model import weight_sensitivity as mathematics
from geohazard.features.rule_changes.services import weight_sensitivity
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.scoring import Scorer
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.refusal import Refusal
from tests.support.register import CONSEQUENCE, scored_row

CATALOGUE, STANDARD = starting_catalogue(), starting_standard()


def made_up_answers(chance, kind):
    given = {
        index.id: chance.choice([index.worst_state, *index.states]).id
        for index in kind.indexes
        if chance.random() < 0.8
    }
    return given | CONSEQUENCE


def made_up_points():
    chance = random.Random(5)
    points = []
    for kind in chance.choices(CATALOGUE.kinds, k=120):
        given = made_up_answers(chance, kind)
        points += [(kind.id, given)] * chance.choice([1, 2])  # twins tie
    mixed = made_up_answers(chance, CATALOGUE.kind("rockfall")) | {"H": 0.9}
    parts = {"H": 0.6, "S": 0.9, "V": 0.9}
    points += [("rockfall", mixed), ("rockfall", parts), ("unclassified", parts), ("rockfall", {})]
    return [(number, *point) for number, point in enumerate(points)]


def ranked(points, weights, trial):
    document = CATALOGUE.model_dump(mode="json")
    for kind in document["kinds"]:
        rows = {part: iter(rows[trial].tolist()) for (of, part), rows in weights.items() if of == kind["id"]}
        for index in kind["indexes"]:
            index["weight"] = next(rows[index["part"]])
    scorer = Scorer(Catalogue.model_validate(document), STANDARD)
    scores = scorer.score_many([point[1] for point in points], [point[2] for point in points])
    keys = [
        (GRADE_ORDER.index(s.grade), all(flag.grade != "high" for flag in s.flags), minus_risk(s.p_r, s.e), n)
        for n, s in enumerate(scores)
        if s.e
    ]
    return {number: rank for rank, *_, number in sorted(keys)}


def test_it_agrees_with_a_plain_loop_over_the_scorer(monkeypatch):
    monkeypatch.setattr(mathematics, "_CHUNK_CELLS", 13 * 17)
    points, weights = made_up_points(), mathematics.varied_weights(CATALOGUE, 0.6, 12, seed=3)
    found = mathematics.firmness(Scorer(CATALOGUE, STANDARD), points, weights)
    base, *trials = (ranked(points, weights, trial) for trial in range(13))
    in_top = Counter(number for trial in trials for number in list(trial)[:50])
    assert found.point_id.tolist() == list(base)
    assert found.grade_rank.tolist() == list(base.values())
    assert found.grade_held.tolist() == [sum(trial[n] == base[n] for trial in trials) for n in base]
    assert found.highest_rank.tolist() == [min(trial[n] for trial in (base, *trials)) for n in base]
    assert found.lowest_rank.tolist() == [max(trial[n] for trial in (base, *trials)) for n in base]
    assert found.in_top.tolist() == [in_top[n] for n in base]
    assert found.grade_held.min() < 12
    assert any(0 < count < 12 for count in in_top.values())
    assert sorted(found.point_id[~found.weighted]) == [len(points) - 3, len(points) - 2]


def test_equal_products_tie_as_in_the_ranking():
    def point(number, h, ph):
        parts = {"H": h, "H_prime": 0, "S": 1, "V": 1, "V_prime": 0}
        return number, "rockfall", parts | CONSEQUENCE | {"PH": ph}

    weights = mathematics.varied_weights(CATALOGUE, 0, 10, seed=1)
    for first, second in (
        ((0.7, 6), (0.6, 7)),
        ((0.6, 7), (0.7, 6)),
        ((0.56, 7), (0.49, 8)),
        ((0.49, 8), (0.56, 7)),
    ):
        found = mathematics.firmness(
            Scorer(CATALOGUE, STANDARD), [point(1, *first), point(2, *second)], weights
        )
        assert found.point_id.tolist() == [1, 2]


def test_a_range_of_0_holds_everything():
    weights = mathematics.varied_weights(CATALOGUE, 0, 10, seed=1)
    found = mathematics.firmness(Scorer(CATALOGUE, STANDARD), made_up_points(), weights)
    assert set(found.grade_held) == set(found.in_top[:50]) == {10}
    assert set(found.in_top[50:]) == {0}


def test_weights_are_seeded_and_stay_in_range():
    first, again, other = (
        mathematics.varied_weights(CATALOGUE, 0.2, 200, s)["rockfall", "H"] for s in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert first.sum(axis=1) == pytest.approx(first[0].sum())
    factors = first / first[0]
    assert 1.4 < (factors.max(axis=1) / factors.min(axis=1)).max() <= 1.2 / 0.8


def test_a_large_run_is_a_job_and_pages_in_the_rankings_order(planner, register, run_jobs, monkeypatch):
    chance, kind = random.Random(1), CATALOGUE.kind("rockfall")
    place = {"kind": "rockfall", "lon": 109.001, "lat": 38.05}
    register.rows(*({"code": f"A{n}", **place, **made_up_answers(chance, kind)} for n in range(55)))
    register.rows(scored_row("E2", 0.3), scored_row("E1", 0.3), {"code": "blank", **place})
    monkeypatch.setattr(weight_sensitivity, "_AT_ONCE_CELLS", 100)
    job = weight_sensitivity.start(planner, None, 30, 20, 1)
    assert not job.is_finished
    run_jobs()
    run_id = jobs.show_job(planner, job.id).result
    first = weight_sensitivity.show_run(planner, run_id, 50)
    second = weight_sensitivity.show_run(planner, run_id, 50, first.next_after)
    points = first.points + second.points
    assert [point.code for point in points] == register.codes()[:-1]
    assert second.next_after is None
    assert sum(point.in_top for point in points) == 50 * 20
    (elsewhere,) = weight_sensitivity.show_run(planner, run_id, 50, search="e1").points
    assert (elsewhere.weighted, elsewhere.grade_held) == (False, 20)
    unsteady = [p for p in points if p.grade_held < 20 or p.in_top != (20 if p.place <= 50 else 0)]
    assert weight_sensitivity.show_run(planner, run_id, 99, unsteady=True).points == unsteady != []


def test_bad_settings_are_refused_and_old_runs_go(planner, register):
    with pytest.raises(Refusal, match="no point is assessed"):
        weight_sensitivity.start(planner, None, 20, 10, 1)
    register.rows(scored_row("1", 0.3))
    with pytest.raises(Refusal) as refused:
        weight_sensitivity.start(planner, None, float("nan"), 0, -1)
    assert [problem.column for problem in refused.value.problems] == ["range_percent", "trials", "seed"]
    for seed in range(6):
        weight_sensitivity.start(planner, None, 20, 10, seed)
    assert [named.run.seed for named in weight_sensitivity.list_runs(planner)] == [5, 4, 3, 2, 1]
