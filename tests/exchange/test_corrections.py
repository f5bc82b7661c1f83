"""Importing a file again, after something in it was corrected."""

import json

import pytest

from tests.support.fixtures_imports import only

HEAD = "code,name,lon,lat,inspected_on,H,H_prime,S,V,V_prime,PH,SP,DI,RC\n"
MILD = "A1,Slide,109.001,38.05,{},0.2,0.1,0.5,0.5,0.1,7,2,2,1\n"
SEVERE = "A1,Slide,109.001,38.05,{},0.9,0.1,0.9,0.9,0.1,7,4,3,3\n"
CORRECT = ("--rows-are", "corrections")


@pytest.mark.parametrize(("day", "kept"), [("2026-05-01", "2026-05-01"), ("", "2026-05-13")])
def test_a_changed_answer_with_an_earlier_or_blank_date(import_text, day, kept):
    import_text(HEAD + MILD.format("2026-05-13"))
    before = only()
    as_visit = import_text(HEAD + SEVERE.format(day), "--dry-run")
    assert "will not set the grade" in as_visit["said"]
    assert "A1 (row 2)" in as_visit["said"]
    assert "--rows-are" in as_visit["said"]
    assert import_text(HEAD + SEVERE.format(day), *CORRECT)["updated"] == 1
    assert (only()["grade"], only()["inspected_on"]) == ("high", kept)
    assert import_text(HEAD + SEVERE.format(day), *CORRECT)["unchanged"] == 1
    assert import_text(HEAD + MILD.format("2026-05-13"))["unchanged"] == 1  # the old file does not come back
    import_text(HEAD + MILD.format("2026-05-13"), *CORRECT)  # unless it is itself sent as a correction
    assert (only()["grade"], only()["inspected_on"]) == (before["grade"], "2026-05-13")


def test_a_correction_still_works_after_the_row_went_in_as_a_visit(import_text):
    import_text(HEAD + MILD.format("2026-05-13"))
    import_text(HEAD + SEVERE.format("2026-05-01"))
    assert only()["grade"] != "high"
    import_text(HEAD + SEVERE.format("2026-05-01"), *CORRECT)
    assert (only()["grade"], only()["inspected_on"]) == ("high", "2026-05-01")


def test_a_correction_moves_a_date_but_never_voids_for_a_new_visit(import_text):
    import_text(HEAD + MILD.format("2026-05-13"))
    import_text(HEAD + MILD.format("2026-03-15"), *CORRECT)
    assert only()["inspected_on"] == "2026-03-15"
    assert "correct nothing" in import_text(HEAD + SEVERE.format("2026-06-01"), *CORRECT)["said"]


def test_an_absent_column_keeps_its_answer_and_a_blank_cell_loses_it(import_text):
    import_text(HEAD + MILD.format("2026-05-13"))
    p_r = only()["p_r"]
    short = "code,name,lon,lat,inspected_on,RC\nA1,,109.001,38.05,2026-06-01,3\n"
    assert "blank name was ignored" in import_text(short)["said"]
    assert (only()["p_r"], only()["e"]) == (p_r, 7 * 2 * 2 * 3)
    assert import_text(short)["unchanged"] == 1
    said = import_text("code,lon,lat,inspected_on,RC,DI\nA1,109.001,38.05,2026-06-02,3,\n")["said"]
    assert "answers are lost: 1" in said
    assert only()["provisional"]


@pytest.mark.parametrize("between", [0, 5001])
def test_both_rows_of_one_code_are_held_back(import_text, between):
    import_text("code,name,lon,lat\nA1,Stored,109.1,38.1\n")
    others = "".join(f"B{n},,109.2,{38 + n / 1e4}\n" for n in range(between))
    summary = import_text(
        f"code,name,lon,lat\nA1,One,109.3,38.1\n{others}A1,Two,109.4,38.1\n", "--skip-bad-rows"
    )
    assert (summary["added"], summary["updated"], summary["rejected"]) == (between, 0, 2)
    assert [problem["row"] for problem in summary["problems"]] == [2, between + 3]


ROUTE = json.dumps({"type": "LineString", "coordinates": [[-80, 39], [-80, 39.1]]})


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("A,80.001,39.01,\nB,80.002,39.02,", "the sign of the longitude"),
        ("A,39.01,-80.001,\nB,39.02,-80.002,", "were swapped"),
        ("A,-80,39,\nB,-80,40,", "whole degrees"),
        ("A,-80.001,39.01,\nB,-80.001,39.01,", "2 points share the position -80.001, 39.01"),
        (
            "A,-80.001,39.01,K1+110\nB,-80.001,39.02,K8+220",
            "disagree: 1. Row 3 says K8+220, but lies at K2+220",
        ),
        ("A,,,2+50.25\nB,,,K1+100", "looks like a station in feet"),
    ],
)
def test_likely_misreads_are_named(import_text, rows, said):
    import_text(ROUTE, name="route.geojson", noun="route")
    assert said in import_text(f"code,lon,lat,chainage\n{rows}\n")["said"]
