from collections import Counter

import pytest

from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.pages.panels import grade_counts
from geohazard.features.register.services.lists import matrix
from geohazard.features.register.services.points import points
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.files.starting_standard import starting_standard
from tests.support.register import scored_row


@pytest.fixture
def filled(register):
    register.route()
    register.rows(
        scored_row("at the limit", 0.4),
        scored_row("under the limit", 0.399),
        scored_row("washout", 0.2, kind="river_washout"),
        scored_row("costly", 0.01, PH=10, SP=5, DI=5, RC=4),
        {"code": "unseen", "kind": "rockfall", "lon": 109.001, "lat": 38.02},
    )
    register.rows(scored_row("elsewhere", 0.1, RC=4), pipeline="Other")
    return register


def test_points_are_counted_in_the_cells_of_table_3(filled, viewer):
    shown = matrix.show_matrix(viewer, Selection())
    assert shown.points_by_cell == {
        ("high", "relatively_low"): 2,
        ("relatively_high", "relatively_low"): 1,
        ("moderate", "moderate"): 1,
        ("low", "high"): 1,
    }
    assert list(shown.points_by_grade.values()) == [2, 1, 1, 1, 0, 1]
    with viewer.store.read() as connection:
        counts = grade_counts(viewer, connection, pipelines.visible(viewer, connection))["points_by_grade"]
    assert [list(each.values()) for each in counts.values()] == [
        [2, 1, 0, 1, 0, 1],
        [0, 0, 1, 0, 0, 0],
    ]


def test_each_count_is_that_of_the_ranking_under_the_same_filter(filled, viewer):
    for conditions, total, is_tallied in [
        ({"pipeline_ids": (filled["elsewhere"].pipeline_id,)}, 1, True),
        ({"kinds": ("rockfall",)}, 5, True),
        ({"grades": ("high", "unassessed")}, 3, True),
        ({"probability_class": "low"}, 1, True),
        ({"consequence_class": "relatively_low"}, 3, True),
        ({"search": "limit"}, 2, False),
        ({"from_km": 0.0}, 5, False),
    ]:
        selection = Selection(**conditions)
        shown = matrix.show_matrix(viewer, selection)
        assert +Counter(shown.points_by_grade) == Counter(p.grade for p in filled.ranking(**conditions))
        assert sum(shown.points_by_grade.values()) == total
        assert matrix.total_if_tallied(viewer, selection) == (total if is_tallied else None)
        for (probability, consequence), count in shown.points_by_cell.items():
            cell = {"probability_class": probability, "consequence_class": consequence}
            assert len(filled.ranking(**conditions | cell)) == count


def test_counts_follow_a_new_score_and_a_change_of_kind(register, planner):
    register.rows(scored_row("001", 0.5))
    register.rows(scored_row("001", 0.01, inspected_on="2026-06-01"))
    assert matrix.show_matrix(planner, Selection()).points_by_cell == {("low", "relatively_low"): 1}
    points.correct_point(planner, register["001"].id, 1, None, "debris_flow", None)
    shown = matrix.show_matrix(planner, Selection())
    assert (shown.points_by_cell, shown.points_by_grade["unassessed"]) == ({}, 1)


def test_the_ceiling_of_natural_gas_is_given_only_where_it_holds():
    catalogue, standard = starting_catalogue(), starting_standard()
    assert matrix.gas_ceiling_e(catalogue, standard) == 7 * 5 * 5 * 4
    reachable = standard.model_copy(update={"consequence_limits": (10, 90, 300, 700)})
    assert matrix.gas_ceiling_e(catalogue, reachable) is None
