"""The phone's arithmetic, held to the server's."""

import json
import random
from pathlib import Path

import numpy as np
import pytest

import geohazard
from geohazard.common.geodesy import ELLIPSOID
from geohazard.common.route import Route
from geohazard.features.pipelines.services.line_drawing import measured_path
from geohazard.features.register.model.floors import flag_floor
from geohazard.features.register.services.scores import standing_flags
from geohazard.features.register.store.rows import InspectionRow
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.model.catalogue import PARTS
from geohazard.features.rules.model.scoring import Scorer
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.methods.index_scoring import FACTOR_RANGES
from geohazard.web import formats

MODULES = Path(geohazard.__file__).parent / "web" / "static" / "field"
CATALOGUE, STANDARD = starting_catalogue(), starting_standard()
KINDS = [*CATALOGUE.kinds_by_id, "unclassified"]


@pytest.fixture(scope="module")
def on_phone(browser):
    """`on_phone(module, "(m, given) => …", given)` runs in Chromium, on the modules as they are on disk."""
    page = browser.new_page()

    def serve(route):
        name = route.request.url.rpartition("/")[2]
        route.fulfill(path=MODULES / name) if name.endswith(".js") else route.fulfill(body="")

    page.route("**/*", serve)
    page.goto("http://localhost/")
    yield lambda module, work, given: json.loads(
        page.evaluate(
            f"async (text) => JSON.stringify(({work})(await import('/{module}.js'), JSON.parse(text)))",
            json.dumps(given),
        )
    )
    page.close()


def random_answers(draw, kind_id):
    kind = CATALOGUE.kinds_by_id.get(kind_id)
    share = draw.choice([0, 0.1, 0.5, 0.9, 1, 1])
    elsewhere = draw.sample(PARTS, draw.choice([0, 0, 0, 1, 3, 5]))
    answers = {part: round(draw.random(), draw.choice([1, 2, 9])) for part in elsewhere}
    for index in kind.indexes if kind else ():
        if index.part not in elsewhere and draw.random() < share:
            answers[index.id] = draw.choice([*index.states, index.worst_state]).id
    for factor in CATALOGUE.consequence:
        if draw.random() < share:
            number = round(draw.uniform(*FACTOR_RANGES[factor.id]), 1)
            answers[factor.id] = draw.choice([draw.choice(factor.states).id, number])
    return answers


def on_the_limits(scorer, kind_id):
    for p_r in scorer.probability_limits(kind_id):
        for e in STANDARD.consequence_limits:
            ph, sp, di = next(
                each for each in ((5, 1, 2), (10, 2, 2), (10, 5, 5)) if 0.5 <= e / np.prod(each) <= 4
            )
            for nudge in (0, -1e-14, -1e-8):
                parts = {"H": p_r / 0.7 + nudge, "H_prime": 0.3, "S": 1, "V": 1, "V_prime": 0}
                yield parts | {"PH": ph, "SP": sp, "DI": di, "RC": e / (ph * sp * di)}
                yield parts | {"PH": ph, "SP": sp, "DI": di + nudge, "RC": e / (ph * sp * di)}


def test_the_phone_scores_exactly_as_the_server_does(on_phone):
    draw, scorer = random.Random(4), Scorer(CATALOGUE, STANDARD)
    cases = [(kind, random_answers(draw, kind)) for kind in KINDS for _ in range(300)]
    cases += [(kind, answers) for kind in KINDS for answers in on_the_limits(scorer, kind)]
    rules = {"catalogue": CATALOGUE.model_dump(mode="json"), "standard": STANDARD.model_dump(mode="json")}

    work = "(m, [rules, cases]) => cases.map((each) => m.score(rules, ...each))"
    phones = on_phone("scoring", work, [rules, cases])

    servers = scorer.score_many(*zip(*cases, strict=True))
    assert {score.grade for score in servers} == set(GRADE_ORDER)
    for case, phone, server in zip(cases, phones, servers, strict=True):
        names = ("p_r", "p_r_min", "e", "grade", "provisional")
        assert {floor["key"] for floor in phone.pop("raised_by")} == {flag.id for flag in server.flags}, case
        assert phone == {name: getattr(server, name) for name in names}, case


def test_the_phone_keeps_the_flags_that_the_server_keeps(on_phone):
    draw, scorer, cases, kept = random.Random(5), Scorer(CATALOGUE, STANDARD), [], []
    for kind in [*CATALOGUE.kinds_by_id] * 60:
        before, now = random_answers(draw, kind), random_answers(draw, kind)
        standing = [flag_floor(flag, None).entry() for flag in scorer.score(kind, before).flags]
        earlier = InspectionRow._make(None for _ in InspectionRow._fields)._replace(answers=before)
        kept.append(standing_flags.carried_over(scorer, kind, [earlier], now))
        cases.append((kind, now, standing))
    rules = {"catalogue": CATALOGUE.model_dump(mode="json"), "standard": STANDARD.model_dump(mode="json")}

    phones = on_phone(
        "scoring", "(m, [rules, cases]) => cases.map((each) => m.score(rules, ...each))", [rules, cases]
    )

    assert sum(map(bool, kept)) > 20
    for (kind, now, _), carried, phone in zip(cases, kept, phones, strict=True):
        server = standing_flags.on_flags(scorer.score(kind, now), carried)
        assert phone["grade"] == server.grade
        assert sorted(floor["key"] for floor in phone["raised_by"]) == sorted(
            flag.id for flag in server.flags
        )


@pytest.mark.parametrize("start", [(109, 38), (179.9, 65), (-70, -33)])
def test_the_phones_chainage_and_bearing_are_the_servers(on_phone, start):
    draw = np.random.default_rng(4)
    line = start + np.cumsum(draw.uniform([0.005, -0.004], [0.03, 0.004], (20, 2)), axis=0)
    line[:, 0] = (line[:, 0] + 180) % 360 - 180
    route = Route(line).calibrated([2, 9], [102, 109.4])
    lon, lat = route.position(draw.uniform(route.start_km, route.end_km, 200))
    lat = lat + draw.uniform(-0.001, 0.001, 200)
    vertices = [
        dict(zip(("lon", "lat", "km"), each, strict=True)) for each in measured_path(route, None, None)
    ]
    places = [{"lon": x, "lat": y} for x, y in zip(lon, lat, strict=True)]

    work = """(m, [route, places]) => places.map((place) => {
        const { km, offsetM } = m.locate(route, place);
        return [km, offsetM, m.distanceM(route[0], place), m.bearingDegrees(route[0], place)];
    })"""
    km, offset_m, distance_m, bearing = np.array(on_phone("geodesy", work, [vertices, places])).T

    true_km, true_offset_m = route.locate(lon, lat)
    true_bearing, _, true_m = ELLIPSOID.inv(
        *(np.full(200, vertices[0][key]) for key in ("lon", "lat")), lon, lat
    )
    assert km == pytest.approx(true_km, abs=0.002)  # the downloaded route is true to about a metre
    assert offset_m == pytest.approx(true_offset_m, abs=2)
    assert distance_m == pytest.approx(true_m, abs=0.01)
    assert bearing == pytest.approx(true_bearing % 360, abs=0.01)


def test_figures_are_read_and_written_as_elsewhere(on_phone):
    typed = {"1,5": 1.5, " １，５ ": 1.5, "1。5": 1.5, "K62+382": 62.382, "k7": 7, "-0,5": -0.5}
    typed |= dict.fromkeys(["", "1,5,0", "1,000.5", "1e3", "0x10", "1 5"])
    assert on_phone("numbers", "(m, all) => all.map(m.readChainage)", [*typed]) == [*typed.values()]
    risks, chainages = [0, 0.00004, 0.19996, 0.2, 0.29, 1], [0, 62.382, 0.9996, -1.25]
    assert on_phone("numbers", "(m, all) => all.map(m.riskText)", risks) == [*map(formats.p_r, risks)]
    written = on_phone("numbers", "(m, all) => all.map(m.chainageText)", chainages)
    assert written == [*map(formats.chainage, chainages)]
