"""Feet, miles, station equations and M values."""

import json

import pytest

from geohazard.common.stationing import Equation, Stationing
from geohazard.files.chainages import read_chainage_km
from geohazard.refusal import Refusal
from tests.support.fixtures_imports import only, run

STEP_BACK_AND_JUMP = Stationing("km", (Equation(5, 4), Equation(7, 9)))
ROUTE = "lon,lat\n109,38\n109,38.1\n"  # 111 km to a degree


@pytest.mark.parametrize(
    ("stationing", "text", "km"),
    [
        (Stationing("ft"), "120+50", 3.67284),
        (Stationing("mi"), "MP 2.500", 4.02336),
        (STEP_BACK_AND_JUMP, "K3+000", 3),
        (STEP_BACK_AND_JUMP, "K4+500 BK", 4.5),
        (STEP_BACK_AND_JUMP, "K4+500 AH", 5.5),
        (STEP_BACK_AND_JUMP, "K9+100", 8.1),
    ],
)
def test_what_a_page_shows_is_read_back(stationing, text, km):
    assert stationing.text(km) == text
    assert read_chainage_km(text, stationing) == pytest.approx(km)


@pytest.mark.parametrize(("text", "cause"), [("K4+500", "occurs twice"), ("8", "jumps over")])
def test_a_chainage_is_never_placed_by_guess(text, cause):
    with pytest.raises(Refusal, match=cause):
        read_chainage_km(text, STEP_BACK_AND_JUMP)


def test_plain_numbers_follow_the_pipeline_and_json_stays_in_km(import_text):
    import_text(ROUTE, noun="route")
    assert run("stationing", "--pipeline", "Line", "--units", "mi")[1]["units"] == "mi"
    import_text("code,chainage\nA1,2.5\n")
    assert only()["chainage_km"] == pytest.approx(4.02336)


def test_markers_keep_their_paint_when_an_equation_comes_and_goes(import_text):
    import_text(ROUTE, noun="route")
    import_text("chainage,lon,lat\nK1+110,109,38.01\nK8+990,109,38.09\n", noun="markers")
    assert run("stationing", "--pipeline", "Line", "--equation", "K5+000=K4+000")[1]["warnings"] == []
    assert import_text("chainage,lon,lat\n4.44,109,38.04\n4.44,109,38.049\n", noun="markers")["added"] == 2
    import_text("code,chainage\nA1,K4+440 后\n")
    assert only()["lat"] == pytest.approx(38.049, abs=1e-6)
    status, refusal = run("stationing", "--pipeline", "Line", "--clear")
    assert status == 1
    assert "K4+440 does not fit" in refusal["error"]


def test_m_values_are_offered_and_become_markers(import_text):
    path = [[109, 38, 100_000], [109, 38.05, 118_500], [109, 38.1, 136_500]]  # feet
    text = json.dumps({"hasM": True, "features": [{"attributes": {}, "geometry": {"paths": [path]}}]})
    assert "--use-measures" in import_text(text, noun="route")["said"]
    import_text("code,lon,lat\nA1,109,38.05\n")
    assert "read in ft" in import_text(text, "--use-measures", noun="route")["said"]
    assert only()["chainage_km"] == pytest.approx(118_500 * 0.0003048, abs=1e-3)
