from datetime import date

import pytest

from geohazard.features.register.model.selection import Box, Selection
from geohazard.features.register.services.lists.point_filter_parser import select_points
from geohazard.features.register.services.lists.ranking import previous_cursor, rank_page
from geohazard.features.register.store.lists import ranking
from geohazard.refusal import Refusal
from tests.support.register import scored_row


def test_grade_comes_before_the_product_and_unassessed_come_last(register):
    register.rows(
        {"code": "none", "kind": "rockfall", "lon": 109, "lat": 38},
        scored_row("rockfall", 0.39),
        scored_row("washout", 0.2, kind="slope_washout"),
        scored_row("b", 0.1),
        scored_row("B", 0.1),
        scored_row("a", 0.1),
    )
    assert register.codes() == ["washout", "rockfall", "B", "a", "b", "none"]


def test_paging_gives_each_point_once_among_ties(register, viewer):
    for pipeline in ("One", "Two"):
        register.rows(*(scored_row(f"{n}", 0.1 * (n % 3)) for n in range(25)), pipeline=pipeline)
    seen, cursor = [], None
    while cursor or not seen:
        points, cursor = rank_page(viewer, Selection(), 7, cursor)
        seen += points
    assert len({point.id for point in seen}) == 50
    assert seen == register.ranking()
    with pytest.raises(Refusal, match="cursor"):
        rank_page(viewer, Selection(), 7, "WzFd")


def test_each_filter(register, viewer):
    register.route()
    register.rows(
        scored_row("1", 0.5, name="Écroulement 100%", lat=38.01),
        scored_row("2", 0.15, name="北岸滑坡", kind="loess_landslide", lat=38.09, RC=4),
        scored_row("3", 0.01, V="", lon=179.9),
    )
    register.rows(scored_row("4", 0.01, lon=-179.9), pipeline="Other")

    def codes(**query):
        selection = select_points(viewer, {key.rstrip("_"): [text] for key, text in query.items()})
        return "".join(point.code for point in rank_page(viewer, selection, 10).points)

    assert codes(pipeline="other") == "4"
    assert codes(kind="loess_landslide") == codes(q="北岸") == codes(consequence="moderate") == "2"
    assert codes(grade="high,moderate") == "12"
    assert codes(q="éCROUL") == codes(q="%") == codes(probability="high") == codes(to="K5+000") == "1"
    assert codes(q="_") == ""
    assert codes(bbox="179,30,-179,40") == codes(bbox="179,30,181,40") == "34"
    assert codes(from_="9", to="10.5") == "2"
    assert codes(due="2026-06-13") == "1"
    assert codes(provisional="1") == "3"
    for bad in ({"grade": "red"}, {"bbox": "1,2,3"}, {"pipeline": "Third"}, {"due": "soon"}):
        with pytest.raises(Refusal, match=next(iter(bad))):
            codes(**bad)


def test_small_and_large_boxes_agree_with_the_whole_ranking(register, viewer):
    register.rows(*(scored_row(f"{n}", n * 7 % 50 / 100, lon=109 + n / 100) for n in range(300)))
    for box in (Box(109.095, 38, 109.155, 39), Box(109.5, 38, 112, 39)):
        inside = [point for point in register.ranking() if box.west <= point.lon <= box.east]
        assert rank_page(viewer, Selection(box=box), 5).points == inside[:5]


def test_due_dates_follow_the_grade(register):
    register.rows(*(scored_row(f"{p_r}", p_r) for p_r in (0.4, 0.2, 0.1, 0.05, 0.01)))
    months = [(2026, 6), (2026, 8), (2026, 11), (2027, 5), (2029, 5)]
    assert [point.next_due for point in register.ranking()] == [date(*month, 13) for month in months]


def test_rare_matches_are_found_beyond_the_first_walk_of_the_ranking(register, viewer, monkeypatch):
    monkeypatch.setattr(ranking, "_FIRST_WALK_ROWS", 10)
    register.rows(
        *(
            scored_row(
                f"{n}",
                n * 7 % 50 / 100,
                lon=109 + n / 100,
                kind="rockfall" if n % 9 else "debris_flow",
                name="北岸 North" if n % 11 == 0 else "南岸 South",
            )
            for n in range(400)
        )
    )
    everything = register.ranking()
    for selection, matches in {
        Selection(kinds=("debris_flow",)): lambda point: point.kind == "debris_flow",
        Selection(search="北岸"): lambda point: "北岸" in point.name,
        Selection(search="nORTH"): lambda point: "North" in point.name,
        Selection(search="33"): lambda point: "33" in point.code,
        Selection(box=Box(109.995, 38, 110.425, 39)): lambda point: 110 <= point.lon < 110.425,
        Selection(box=Box(109.995, 38, 111.005, 39)): lambda point: 110 <= point.lon < 111.005,
    }.items():
        seen, cursors = [], [None]
        while cursors[-1] or not seen:
            points, cursor = rank_page(viewer, selection, 3, cursors[-1])
            seen += points
            cursors.append(cursor)
        assert seen == list(filter(matches, everything)), selection
        assert [previous_cursor(viewer, selection, 3, cursor) for cursor in cursors[1:-1]] == cursors[:-2]
