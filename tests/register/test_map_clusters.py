import random
from collections import Counter
from dataclasses import replace
from uuid import uuid4

import pytest
from sqlalchemy import event

from geohazard.features.register.model.selection import Box, Selection
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.lists import map_clusters
from geohazard.features.register.services.lists.map_clusters import extent_of_points, map_view, risk_strip
from geohazard.features.rules.model.standard import GRADE_ORDER
from tests.support.register import answers, scored_row, submission
from tests.support.web import on_sqlite

WORLD = Box(-180, -90, 180, 90)


def scattered(count, lon, lat, spread_deg, seed=1):
    chance = random.Random(seed)
    return [
        scored_row(
            f"{seed}-{number}",
            chance.choice([0.01, 0.07, 0.15, 0.3, 0.5]),
            kind=chance.choice(["rockfall", "debris_flow"]),
            lon=round((lon + chance.uniform(-spread_deg, spread_deg) + 180) % 360 - 180, 6),
            lat=round(lat + chance.uniform(-spread_deg, spread_deg), 6),
        )
        for number in range(count)
    ]


def by_grade(points):
    counted = Counter(point.grade for point in points)
    return [counted[grade] for grade in GRADE_ORDER]


def drawn_by_grade(view):
    parts = [by_grade(view.points), *(cluster.counts for cluster in view.clusters)]
    return [sum(counts) for counts in zip(*parts, strict=True)]


def is_selected(point, selection):
    west, south, east, north = selection.box
    return (
        (west <= point.lon <= east if west <= east else not east < point.lon < west)
        and south <= point.lat <= north
        and point.kind in (selection.kinds or [point.kind])
        and point.grade in (selection.grades or GRADE_ORDER)
        and point.pipeline_id in (selection.pipeline_ids or [point.pipeline_id])
    )


def test_every_view_holds_exactly_the_points_in_its_box(register, viewer):
    # 180° and the equator are the edge of a cell in every grid.
    on_edges = [scored_row(f"edge {lon}", 0.5, lon=lon, lat=0) for lon in (180, -180, 179.989013671875)]
    register.rows(*scattered(500, 180, 0, 0.02), *on_edges)
    register.rows(*scattered(300, 180, 0, 1, seed=2), pipeline="Other")
    everything = register.ranking()
    chance = random.Random(3)
    clustered_zooms = set()
    for _ in range(40):
        zoom = chance.choice([5, 8, 10, 12, 14])
        west, south, east, north = (chance.uniform(0.02, 1) * 500 / 2**zoom for _ in range(4))
        selection = Selection(
            box=Box(180 - west, -south, east - 180, north),
            kinds=chance.choice([(), ("rockfall",)]),
            grades=chance.choice([(), ("high", "moderate")]),
            pipeline_ids=chance.choice([None, (everything[0].pipeline_id,)]),
        )
        expected = [point for point in everything if is_selected(point, selection)]
        view = map_view(viewer, selection, zoom)
        assert drawn_by_grade(view) == by_grade(expected)
        assert view.worst == expected[: map_clusters.WORST_LISTED]
        any_grade = replace(selection, grades=())
        assert view.counts == by_grade(point for point in everything if is_selected(point, any_grade))
        assert all(cluster.points > 1 for cluster in view.clusters)
        if len(expected) <= map_clusters.MAX_SINGLE_POINTS:
            assert view.points == expected
        else:
            clustered_zooms.add(zoom)
    assert len(clustered_zooms) == 5


def test_a_cluster_follows_its_points_and_keeps_no_pending_one_hidden(
    register, viewer, inspector, monkeypatch
):
    rows = [scored_row(f"{number}", 0.01, lat=38 + number / 1e4) for number in range(101)]
    register.rows(*rows)
    (cluster,) = map_view(viewer, Selection(box=WORLD), 3).clusters
    assert cluster.counts == [0, 0, 0, 0, 101, 0]
    assert cluster.centre == pytest.approx((109.001, 38.005))

    register.rows(scored_row("0", 0.5, lon=-70, lat=-30, inspected_on="2026-05-20"))
    for code in ("1", "2"):
        submit_inspection(inspector, uuid4(), submission(code, answers=answers("worst")))
    monkeypatch.setattr(map_clusters, "MAX_PENDING_POINTS", 1)
    view = map_view(viewer, Selection(box=WORLD), 3)
    assert [(point.code, point.grade, point.pending_grade) for point in view.points] == [
        ("0", "high", None),
        ("1", "low", "high"),
    ]
    assert [(each.points, each.pending) for each in view.clusters] == [(99, 1)]
    waiting = map_view(viewer, Selection(box=WORLD, pending=True), 3)
    assert [point.code for point in waiting.points] == ["1", "2"]


def test_high_points_stand_alone_while_they_are_few_and_then_only_the_listed_ones(
    register, viewer, monkeypatch
):
    register.rows(*scattered(200, 109, 38, 0.01))
    high = [point for point in register.ranking() if point.grade == "high"]
    monkeypatch.setattr(map_clusters, "MAX_HIGH_POINTS", len(high))
    view = map_view(viewer, Selection(box=WORLD), 3)
    assert (view.points, [cluster.points for cluster in view.clusters]) == (high, [200 - len(high)])

    monkeypatch.setattr(map_clusters, "MAX_HIGH_POINTS", len(high) - 1)
    monkeypatch.setattr(map_clusters, "WORST_LISTED", 3)
    view = map_view(viewer, Selection(box=WORLD), 19)  # even at a zoom that is far too close for the box
    assert (view.points, [cluster.points for cluster in view.clusters]) == (high[:3], [197])


def test_the_extent_takes_the_short_way_round(register, viewer):
    assert extent_of_points(viewer, None) is None
    register.rows(scored_row("west", 0.1, lon=179.5, lat=-17), scored_row("east", 0.1, lon=-179.6, lat=-16))
    assert extent_of_points(viewer, None) == pytest.approx((179.5, -17, -179.6, -16), abs=0.05)
    register.rows(scored_row("far", 0.1), pipeline="Other")
    far = register["far"]
    assert extent_of_points(viewer, (far.pipeline_id,)) == pytest.approx((far.lon, far.lat) * 2, abs=0.011)


def test_the_strip_counts_by_stretch_and_grade(register, viewer, inspector):
    register.route()
    register.rows(
        scored_row("a", 0.5, lat=38.001),  # 111 m along
        scored_row("b", 0.01, lat=38.002, kind="debris_flow"),
        scored_row("c", 0.5, lat=38.05),  # 5,550 m along
    )
    register.route(pipeline="Other")
    register.rows(scored_row("d", 0.5), pipeline="Other")
    submit_inspection(inspector, uuid4(), submission("c", answers=answers("best")))

    def strip(**conditions):
        return risk_strip(viewer, register["a"].pipeline_id, Selection(**conditions))

    assert strip() == (0.25, {0: [1, 0, 0, 0, 1, 0], 22: [1, 0, 0, 0, 0, 0]})
    assert strip(kinds=("debris_flow",)).counts == strip(grades=("low",)).counts == {0: [0, 0, 0, 0, 1, 0]}
    assert strip(pending=True).counts == {22: [1, 0, 0, 0, 0, 0]}
    for selection in (Selection(), Selection(from_km=0)):  # from the tallies, and from the points
        assert risk_strip(viewer, 1, selection, (5, 6)) == (0.25, {22: [1, 0, 0, 0, 0, 0]})
        assert list(risk_strip(viewer, 1, selection, (0, 1000)).counts) == [0, 1]  # in stretches of 4 km


@on_sqlite
def test_a_close_view_of_one_pipeline_does_not_walk_the_whole_of_it(register, viewer, store):
    """Counts the steps of SQLite's machine, which no load on the computer changes."""
    register.rows(*scattered(90, 109, 38, 0.001), *scattered(500, 112, 39, 1, seed=3))
    selection = Selection(pipeline_ids=(1,), box=Box(108.99, 37.99, 109.01, 38.01))
    steps = []
    event.listen(
        store.engine, "checkout", lambda sqlite, *_: sqlite.set_progress_handler(lambda: steps.append(1), 100)
    )
    map_view(viewer, selection, 15)
    before = len(steps)
    register.rows(*scattered(2000, 112, 39, 1, seed=2))
    steps.clear()
    map_view(viewer, selection, 15)
    assert 0 < len(steps) < 1.5 * before
