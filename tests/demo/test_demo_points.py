import itertools
from collections import Counter
from datetime import date

import pytest
import shapely

from geohazard.features.demo.files.demo import demo_layout, demo_points, demo_route
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.model.answers import check_answers
from geohazard.features.rules.model.scoring import Scorer

CATALOGUE = starting_catalogue()
STANDARD = starting_standard()
TODAY = date(2026, 5, 13)


def generate(count, seed=1):
    return list(demo_points(CATALOGUE, count, seed, TODAY))


@pytest.fixture(scope="module", params=[1, 2014])
def points(request):
    return generate(3300, request.param)


@pytest.fixture(scope="module")
def scored(points):
    latest = [visits[-1] for visits in points]
    scores = Scorer(CATALOGUE, STANDARD).score_many([r.kind for r in latest], [r.answers for r in latest])
    return list(zip(latest, scores, strict=True))


def test_the_seed_decides_the_points():
    assert generate(200) == generate(200) != generate(200, seed=-2)


@pytest.mark.parametrize("count", [0, 1, 5001])
def test_every_point_has_its_own_code(count):
    codes = [visits[0].code for visits in generate(count)]
    assert codes == sorted(set(codes))
    assert len(codes) == count


def test_points_and_stations_lie_along_the_route(points):
    route = shapely.LineString(demo_route())
    assert shapely.distance(route, shapely.points([(v[0].lon, v[0].lat) for v in points])).max() < 0.005
    stations = [(station.lon, station.lat) for station in demo_layout().stations]
    assert shapely.distance(route, shapely.points(stations)).max() < 1e-9
    assert [lon for lon, _ in demo_route()] == sorted(lon for lon, _ in demo_route())


def test_kinds_follow_the_terrain(points):
    def longitudes(*kinds):
        return [visits[0].lon for visits in points if visits[0].kind in kinds]

    kinds = Counter(visits[0].kind for visits in points)
    assert set(kinds) == {*CATALOGUE.kinds_by_id, "unclassified"}
    assert sum(count for kind, count in kinds.items() if kind.endswith("washout")) > 0.55 * len(points)
    assert max(longitudes("loess_landslide", "loess_collapse")) < 112.8
    assert all(110 < lon < 111.2 or 112 < lon < 112.8 for lon in longitudes("mining_collapse"))
    assert all(113.5 < lon < 115.5 for lon in longitudes("debris_flow"))
    assert sum(113.5 < lon < 115.5 for lon in longitudes("rockfall")) > 0.8 * kinds["rockfall"]


def test_a_few_are_high_provisional_unassessed_or_overdue(scored):
    def share(matches):
        return sum(matches) / len(scored)

    assert 0.02 < share(score.grade == "high" for _, score in scored) < 0.05
    assert 0.02 < share(score.provisional for _, score in scored) < 0.06
    assert 0.005 < share(score.grade == "unassessed" for _, score in scored) < 0.03
    due = [STANDARD.next_due(r.inspected_on, s.grade, s.relies_on_works) for r, s in scored if r.inspected_on]
    assert 0.03 < share(day <= TODAY for day in due) < 0.12
    assert len({record.kind for record, score in scored if score.grade == "high"}) >= 8


def test_visits_are_a_history_of_one_site(points):
    assert {len(visits) for visits in points} == {1, 2, 3}
    pairs = [pair for visits in points for pair in itertools.pairwise(visits)]
    for earlier, later in pairs:
        assert earlier.inspected_on < later.inspected_on < TODAY
        assert all(getattr(earlier, key) == getattr(later, key) for key in ("code", "kind", "lon", "lat"))
    assert 0.2 < sum(earlier.answers != later.answers for earlier, later in pairs) / len(pairs) < 0.8


def test_answers_are_valid_and_do_not_contradict_each_other(points):
    for record in (record for visits in points for record in visits if record.answers):
        answers, kind = record.answers, CATALOGUE.kind(record.kind)
        assert check_answers(CATALOGUE, record.kind, answers) == answers
        assert (answers["PH"], answers["diameter_to_wall"]) == ("natural_gas", "very_thin")
        assert len({answers[index.id] == "out_of_reach" for index in kind.indexes_by_part["S"]}) == 1
        for tie in demo_layout().ties:
            if answers.get(tie.index) in tie.states and tie.other in answers:
                assert answers[tie.other] in tie.allowed
