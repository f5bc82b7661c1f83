import re
from datetime import date
from uuid import uuid4

import numpy as np
import pytest

from geohazard.common import clock
from geohazard.features.register.services.inspections import inspections, voiding
from geohazard.features.register.services.points import merging, points, unmerging
from geohazard.features.screening.files.inventory import read_inventory
from geohazard.features.screening.services import change, desk_review, findings, learning, screening
from geohazard.features.terrain.services import pictures, surveys
from geohazard.methods.runout import melton_class, rockfall_energy_height_m
from geohazard.refusal import Conflict, Refusal
from tests.support.phone import phone
from tests.support.register import answers, cells, scored_row, submission
from tests.support.surveys import ROUTE, add, ground_of, hills, lon_lat, plane, survey_file
from tests.support.web import on_sqlite


def quiet(_share):
    pass


@pytest.fixture
def line(register, planner):
    register.route(ROUTE)
    return ground_of(planner).pipeline.id


def screened(planner, line):
    screening.screen(planner, quiet, line)
    return findings.list_findings(planner, line)


def cliff(away_m):
    """100 m high, north of the route from 0.8 to 1.2 km."""
    return lambda x, y: 500 + 100 * ((y > away_m) & (x > 800) & (x < 1200))


def placed(code, x, y, **cells):
    return scored_row(code, 0.01, **dict(zip(("lon", "lat"), lon_lat(x, y), strict=True)), **cells)


def test_a_drop_of_100_m_reaches_160_m_unless_a_ridge_stands_between():
    def reaches(away_m, ridge_m=0):
        rises_m, is_source = np.array([ridge_m, 100.0]), np.array([False, True])
        return rockfall_energy_height_m(np.array([40.0, away_m]), rises_m, is_source)[1] > 0

    assert [reaches(159), reaches(161), reaches(120, ridge_m=45), reaches(120, ridge_m=55)] == [
        True,
        False,
        True,
        False,
    ]
    classes = [melton_class(*basin)[1] for basin in ((290, 1, 1), (610, 1, 2.6), (610, 1, 2.8), (400, 1, 1))]
    assert classes == ["flood", "debris_flow", "debris_flood", "debris_flood"]


@on_sqlite
def test_each_landform_is_found_and_level_ground_gives_nothing(planner, line, tmp_path):
    def valley(fall):
        return lambda x, y: 500 + 0.2 * np.abs(x - 1405).clip(0, 400) + fall * y.clip(0) + 0.02 * y

    noise = np.random.default_rng(0).normal(0, 0.15, (160, 240))
    grounds = [
        (lambda x, y: 500, []),
        (lambda x, y: 500 + 0.03 * y + noise, []),
        (cliff(140), [("rockfall", 1.0)]),
        (cliff(180), []),
        (lambda x, y: 1000 - cliff(140)(x, y), []),
        (lambda x, y: 500 + 0.6 * (x - 400).clip(0, 200), [("landslide", 0.5)]),
        (valley(0), [("crossing", 1.405)]),
    ]
    for day, (surface, expected) in enumerate(grounds, 1):
        add(planner, survey_file(tmp_path / f"{day}.tif", surface), on=f"2026-01-0{day}")
        found = [(each.row.process, (each.from_km + each.to_km) / 2) for each in screened(planner, line)]
        assert found == [(process, pytest.approx(km, abs=0.03)) for process, km in expected], day
    add(
        planner,
        survey_file(
            tmp_path / "steep.tif", lambda x, y: valley(0.6)(x, y) + 0.8 * np.abs(x - 1405).clip(0, 300)
        ),
        on="2026-02-01",
    )
    assert [each.from_km for each in screened(planner, line) if each.row.process == "debris_flow"] == [
        pytest.approx(1.4, abs=0.03)
    ]


def test_decisions_outlive_a_new_run_a_new_survey_and_a_reversed_route(planner, register, line, tmp_path):
    def ground(x, y):
        return cliff(100)(x, y) + 0.6 * (x - 200).clip(0, 100)

    add(planner, survey_file(tmp_path / "1.tif", ground))
    fall, slide = sorted(screened(planner, line), key=lambda each: -each.from_km)
    point_id = findings.make_candidate(planner, line, fall.row.uuid)
    assert findings.make_candidate(planner, line, fall.row.uuid) == point_id
    findings.dismiss(planner, line, slide.row.uuid, "An engineered cut")
    with pytest.raises(Conflict):
        findings.make_candidate(planner, line, slide.row.uuid)
    point = points.show_point(planner, point_id).point
    assert (point.status, point.kind) == ("candidate", "rockfall")

    surveys.remove_survey(planner, line, fall.row.survey_id)
    assert findings.list_findings(planner, line) == []
    add(planner, survey_file(tmp_path / "2.tif", ground, cell=5))
    register.route(ROUTE[::-1])
    fall, slide = sorted(screened(planner, line), key=lambda each: each.from_km)
    assert (fall.point.code, slide.row.dismissed_because) == (point.code, "An engineered cut")
    findings.reopen(planner, line, slide.row.uuid)
    assert [each.row.process for each in screened(planner, line) if each.is_open] == ["landslide"]


@on_sqlite
def test_a_model_is_used_only_if_it_beats_slope(planner, line, tmp_path):
    add(planner, survey_file(tmp_path / "dem.tif", hills))
    random = np.random.default_rng(2)
    x, y = random.uniform(0, 2000, 400), random.uniform(-700, 700, 400)
    is_slide = hills(x, y) + random.normal(0, 8, 400) > 805
    fit = learning.learn(planner, quiet, line, np.column_stack([*lon_lat(x, y), is_slide]).tolist())
    assert fit["auc"] > 0.85 > 0.6 > fit["auc_slope_alone"]
    assert "known slides" in next(
        each.reason for each in screened(planner, line) if each.row.process == "landslide"
    )
    fit = learning.learn(
        planner, quiet, line, np.column_stack([*lon_lat(x, y), random.permutation(is_slide)]).tolist()
    )
    assert (fit["auc"], fit["better_than_slope"]) == (pytest.approx(0.5, abs=0.08), False)
    assert not any("known slides" in each.reason for each in screened(planner, line))
    fit = learning.learn(planner, quiet, line, np.column_stack([*lon_lat(x, y), is_slide])[is_slide].tolist())
    assert fit["better_than_slope"]


@on_sqlite
def test_ecuador_and_st_helens(planner, shared_data):
    folder = shared_data / "terrain"
    add(planner, folder / "ecuador-10m.tif")
    line, places = ground_of(planner).pipeline.id, np.array(read_inventory(folder / "ecuador-slides.csv")[0])
    fit = learning.learn(planner, quiet, line, places.tolist())
    assert fit["auc"] >= 0.74
    assert fit["better_than_slope"]
    places[:, 2] = np.random.default_rng(0).permutation(places[:, 2])
    assert learning.learn(planner, quiet, line, places.tolist())["auc"] == pytest.approx(0.5, abs=0.08)
    for day in ("2004-10-04", "2004-10-13"):
        add(planner, folder / f"st-helens-{day}.tif", on=day)
    with pytest.raises(Refusal, match="does not converge"):
        change.compare(planner, quiet, line)
    assert change.compare(planner, quiet, line, align=False)["net_m3"] == pytest.approx(4.38e6, rel=0.002)


def test_change_is_found_under_a_shift_and_calls_for_a_visit(planner, register, line, tmp_path, client_as):
    def later(x, y):
        x, y = x - 1.5, y + 0.8
        # The first lies across the corner of four blocks.
        slumps = 3 * (np.hypot(x - 512, y + 212) < 20) - 2 * (np.hypot(x - 200, y - 30) < 30)
        return hills(x, y) + 0.4 + slumps + np.random.default_rng(0).normal(0, 0.05, x.shape)

    extent = {"cell": 2, "x": (0, 700), "y": (-300, 300)}
    add(planner, survey_file(tmp_path / "2.tif", later, **extent), on="2026-06-01")
    add(planner, survey_file(tmp_path / "1.tif", hills, **extent), on="2025-06-01")
    register.rows(placed("hit", 200, 0), placed("clear", 400, 0))
    routine = register["clear"].next_due
    for _ in range(2):
        found = change.compare(planner, quiet, line)
    assert found["shift_m"] == pytest.approx([1.5, -0.8, 0.4], abs=0.01)
    assert found["detection_limit_m"] == pytest.approx(1.96 * 0.05, rel=0.1)
    assert [(area["volume_m3"], area["offset_m"], area["point"]) for area in found["areas"]] == [
        (pytest.approx(-2 * np.pi * 900, rel=0.03), pytest.approx(30, abs=2), "hit"),
        (pytest.approx(3 * np.pi * 400, rel=0.03), pytest.approx(212, abs=2), None),
    ]
    assert [each.offset_m for each in findings.list_findings(planner, line)] == [pytest.approx(212, abs=2)]
    assert (register["hit"].next_due, register["clear"].next_due) == (clock.today(), routine)
    inspections.submit_inspection(planner, uuid4(), submission("hit", "2026-05-30"))
    assert register["hit"].next_due == clock.today()
    surveys.remove_survey(planner, line, ground_of(planner).surveys[1].row.id)
    assert register["hit"].next_due > clock.today()
    assert findings.list_findings(planner, line) == []
    add(planner, tmp_path / "1.tif", on="2025-06-01")
    change.compare(planner, quiet, line)
    inspections.submit_inspection(planner, uuid4(), submission("hit", "2026-06-02"))
    assert register["hit"].next_due > clock.today()
    register.route([list(lon_lat(-1000, 0)), *ROUTE])
    page = client_as("viewer").get("/screening/change").text
    assert re.findall(r">(K\d\+\d)\d\d<", page) == ["K1+2", "K1+5"]


@pytest.fixture
def slide(planner, line, tmp_path):
    """On a 25° slope that the pipe crosses. Its steepness is unanswered, and its crossing angle is wrong."""
    add(planner, survey_file(tmp_path / "dem.tif", plane))
    given = answers("best", "clay_landslide") | {"ground_angle": None, "crossing_angle": "along"}
    lon, lat = lon_lat(1000, 5)
    visit = submission(kind="clay_landslide", lon=lon, lat=lat, answers=given)
    return inspections.submit_inspection(planner, uuid4(), visit).point


def test_a_desk_review_fills_gaps_overwrites_nothing_and_is_no_visit(planner, register, line, slide):
    (gaps,), _ = desk_review.list_gaps(planner, line)
    assert [desk_review.accept_offers(planner, line, {gaps.ticket}) for _ in range(2)] == [1, 0]
    review = points.show_point(planner, slide.id).scoring_inspection
    assert (review.answers["ground_angle"], review.answers["crossing_angle"]) == ("steep", "along")
    assert (review.visit_kind, review.inspected_on) == ("desk_review", date(2026, 6, 1))
    assert not register["001"].provisional
    assert (
        voiding.score_if_reversed(points.show_point(planner, slide.id), gaps.in_force).grade == "unassessed"
    )
    voiding.void_inspection(planner, slide.id, gaps.in_force.id, "The wrong point")
    assert register["001"].grade == "unassessed"
    late = submission(on="2026-06-02", answers=answers("worst", "clay_landslide"))
    inspections.submit_inspection(planner, uuid4(), late)
    assert register["001"].grade == "high"


@on_sqlite
def test_offers_reach_the_form_the_api_and_review_and_a_section_starts_an_analysis(
    slide, inspector, client_as
):
    client = client_as("planner")
    assert (
        "Ground slope: 25°, from the 10 m survey of 2026-01-01"
        in client.get(f"/points/{slide.id}/inspect").text
    )
    offered = client.get(f"/api/v1/offers?point={slide.id}").json["items"]
    assert {each["index"]: each["state"] for each in offered} == {
        "ground_angle": "steep",
        "crossing_angle": "across",
    }
    given = {"ground_angle": "moderate", "crossing_angle": "along"}  # the first is within the survey's error
    inspections.submit_inspection(inspector, uuid4(), submission(on="2026-07-01", answers=given))
    review = client.get("/review").text
    assert review.count("which a measurement contradicts") == 1
    assert "Angle of pipe to fall line: 90°" in review
    tiles = re.search(r'data-relief="([^"]*)"', client.get(f"/points/{slide.id}").text)[1]
    x, y = (int(each * 2**15) for each in pictures.world_xy(slide.lon, slide.lat))
    assert client.get(tiles.format(z=15, x=x, y=y)).data.startswith(b"\x89PNG")
    page = client.get(f"/screening/section?point={slide.id}").text
    assert "runs 300 m towards 180° and spans 140 m" in page
    address = next(each for each in page.split('"') if "analyses/new" in each).replace("&amp;", "&")
    form = client.get(address).text
    assert "0, 1072.25\n300, 932.41" in form
    assert 'value="154.5"' in form


@on_sqlite
def test_the_phone_keeps_relief_and_offers_for_use_without_a_signal(
    slide, playwright, chromium_options, live_server, account_of, tmp_path
):
    with phone(playwright, chromium_options, tmp_path / "phone", live_server) as app:
        page = app.page
        app.sign_in(account_of("inspector").name)
        app.tap("Download")
        app.tap(re.compile(r"Get the relief and measured answers \(about 0.1 MB\)"))
        page.get_by_text("Relief on this phone: 0.1 MB. Measured answers: 2.").wait_for()
        app.tap("Go to the points", "link")
        page.context.set_offline(True)
        app.tap(re.compile("001"), "link")
        page.wait_for_function(
            "() => document.querySelector('canvas')?.getContext('2d').getImageData(60, 5, 1, 1).data[3]"
        )
        app.tap("Inspect")
        page.get_by_text("Ground slope: 25°, from the 10 m survey").wait_for()
        app.tap("Use: 20° to under 30°")
        assert page.is_checked('[name="answer.ground_angle"][value=steep]')


@on_sqlite
def test_a_desk_review_does_not_keep_answers_that_an_undone_merge_takes_back(planner, register, line, slide):
    register.rows({"code": "kept", "kind": "clay_landslide", "lon": slide.lon, "lat": slide.lat})
    grade = register["001"].grade
    merging.merge_points(planner, slide.id, "kept", grade)
    (gaps,), _ = desk_review.list_gaps(planner, line)
    assert desk_review.accept_offers(planner, line, {gaps.ticket}) == 1
    unmerging.undo_merge(planner, slide.id, "Two slides")
    assert (register["kept"].grade, register["001"].grade) == ("unassessed", grade)


@on_sqlite
def test_a_desk_review_goes_with_the_import_that_is_corrected(planner, register, line, tmp_path):
    add(planner, survey_file(tmp_path / "dem.tif", plane))
    place = dict(zip(("lon", "lat"), lon_lat(1000, 5), strict=True))

    def row(which, day):
        given = answers(which, "clay_landslide") | {"ground_angle": ""}
        return cells("a", given, "clay_landslide", **place, inspected_on=day)

    register.rows(row("best", "2026-06-01"))
    (gaps,), _ = desk_review.list_gaps(planner, line)
    assert desk_review.accept_offers(planner, line, {gaps.ticket}) == 1
    register.rows(row("worst", "2026-01-06"), corrects=True)
    assert register["a"].grade == "high"
