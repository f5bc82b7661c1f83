from collections import Counter

import pytest
from sqlalchemy import inspect

from geohazard.features.demo.services import fill_demo
from geohazard.features.register.services.scores import current_score, rescoring
from geohazard.features.register.store import points, scores
from geohazard.features.rules.model.scoring import Scorer
from geohazard.features.rules.services import rules
from tests.support.other_rules import with_other_weights
from tests.support.register import scored_row


@pytest.mark.parametrize("months_for_low", [36, 24])
def test_the_quick_way_gives_what_scoring_each_point_would(admin, store, register, months_for_low):
    fill_demo(admin, points=150)
    old = rules.current_rules(admin)
    months = old.standard.inspection_months | {"low": months_for_low}
    standard = old.standard.model_copy(update={"inspection_months": months})
    new = rules.Rules(2, 2, Scorer(with_other_weights(old.catalogue), standard))
    before = {point.id: point.grade for point in register.ranking()}
    with store.write(dry_run=True) as connection:
        current_score.refresh(connection, new, points.by_ids(connection, before))
        expected = scores.of_points(connection, before)
    with store.write() as connection:
        foreseen = rescoring.grade_changes(connection, new, most_listed=3)
        rescoring.rescore_all(connection, new)
        assert scores.of_points(connection, before) == expected
    moves = Counter((before[p.id], p.grade) for p in register.ranking() if before[p.id] != p.grade)
    assert (foreseen.by_grades, foreseen.points, len(foreseen.listed)) == (moves, moves.total(), 3)


def test_the_ranking_keeps_its_indexes_whether_a_rescore_fails_or_ends(admin, store, register):
    def index_names():
        return {index["name"] for index in inspect(store.engine).get_indexes("scores")}

    def stop(_share_done):
        raise InterruptedError

    register.rows(scored_row("001", 0.01))
    before, current = index_names(), rules.current_rules(admin)
    assert "ix_scores_ranking" in before
    with pytest.raises(InterruptedError), store.write() as connection:
        rescoring.rescore_all(connection, current, stop)
    assert index_names() == before
    with store.write() as connection:
        rescoring.rescore_all(connection, current)
    assert index_names() == before
