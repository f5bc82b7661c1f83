"""Each scenario starts from an empty store, runs its commands, and compares what `rank` then lists."""

import json
from pathlib import Path

import pytest

from tests.support.fixtures_imports import run

TESTS = Path(__file__).parents[1]
OWN = json.loads((TESTS / "exchange" / "import_scenarios.json").read_text(encoding="utf-8"))
ON_PUBLIC_DATA = [
    "main job: a scored register",
    "main job: NASA landslides within 5 km of Trans Mountain",
    "no id column and 28 repeated rows",
    "a Chinese register as GeoJSON",
    "semicolons and two pairs of coordinates",
    "a route in 28 shuffled parts, with a doubled stretch left out",
    "two parts that leave one point",
    "files that hold no route",
    "GB18030, a title, Chinese headers, degrees-minutes-seconds",
    "Windows-1252 and decimal commas",
    "chainage and no coordinates",
    "outlines in KML",
    "a GBK shapefile in a folder in a zip",
    "KML with two folders",
    "markers calibrate chainage",
    "a workbook whose table is on its second sheet",
]
TOLERANCES = {
    "lon": {"abs": 0.00003},
    "lat": {"abs": 0.00003},
    "chainage_km": {"abs": 0.05},
    "offset_m": {"rel": 0.01, "abs": 5},
    "length_km": {"rel": 0.002},
    "p_r": {"abs": 0.000001},
    "e": {"abs": 0.000001},
}
# A scenario gives the cause, not its wording. Where ours differs, this is what we say.
OUR_WORDS = {
    "row 3, lon: not a coordinate": "row 3, lon: near the bridge is not a coordinate",
    # Besides the 11.4 km that the scenario counts, we report four parallel stubs of 0.3 km.
    "about 11 km of line could not be joined": "about 13 km of line could not be joined",
}


def matches(found, expected, key=None):
    if isinstance(expected, dict):
        return all(name in found and matches(found[name], value, name) for name, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(matches, found, expected))
    return found == (pytest.approx(expected, **TOLERANCES[key]) if key in TOLERANCES else expected)


def assert_names_cause(texts, causes):
    for cause in causes.split("; "):
        assert OUR_WORDS.get(cause, cause) in "\n".join(texts)


def run_step(step, folders):
    verb, noun, file, *options = step["run"]
    folder, name = file.split("/", 1)
    before = run("rank") if "refused" in step else None
    status, document = run(verb, noun, folders[folder] / name, *options)
    if "refused" in step:
        assert status == 1, document
        problems = ["row {row}, {column}: {message}".format(**problem) for problem in document["problems"]]
        assert_names_cause([document["error"], *problems], step["refused"])
        assert run("rank") == before
        return
    # Where a scenario may be refused, we promise the right result.
    assert status == 0, document
    assert matches(document, step.get("summary", {})), document
    if "warns" in step:
        assert_names_cause(document["warnings"], step["warns"])


def play(scenario, **folders):
    for step in scenario["steps"]:
        run_step(step, {"inputs": TESTS / "inputs", **folders})
    if scenario.keys().isdisjoint({"count", "points"}):
        return
    status, points = run("rank")
    assert status == 0, points
    if "count" in scenario:
        assert len(points) == scenario["count"]
    for expected in scenario.get("points", []):
        assert any(matches(point, expected) for point in points), (expected, points[:20])


@pytest.mark.parametrize("scenario", OWN, ids=lambda scenario: scenario["name"])
def test_scenario_on_made_up_files(settings, scenario):
    play(scenario)


@pytest.mark.parametrize("name", ON_PUBLIC_DATA)
def test_scenario_on_public_data(shared_data, settings, name):
    scenarios = json.loads((shared_data.parent / "imports.json").read_text(encoding="utf-8"))
    play(next(scenario for scenario in scenarios if scenario["name"] == name), data=shared_data)


def test_repeated_rows_without_codes_near_a_route(settings, tmp_path):
    (tmp_path / "inventory.csv").write_text("LON,LAT\n109.001,38.05\n109.001,38.05\n110,38.05\n")
    route = ["import", "route", "inputs/short-route.geojson", "--pipeline", "Line"]
    points = ["import", "points", "made/inventory.csv", "--pipeline", "Line", "--within", "5000"]
    steps = [
        {"run": route},
        {"run": points, "summary": {"added": 2, "outside": 1}},
        {"run": points, "summary": {"added": 0, "unchanged": 2, "outside": 1}},
    ]
    point = {"chainage_km": 5.55, "offset_m": 88, "grade": "unassessed"}
    play({"steps": steps, "count": 2, "points": [point]}, made=tmp_path)


def test_the_comparison_notices_a_difference():
    assert matches({"lon": 109.00002, "offset_m": 1009}, {"lon": 109, "offset_m": 1000})
    assert not matches({"lon": 109.00004}, {"lon": 109})
    assert not matches({"offset_m": None}, {"offset_m": 0})
    assert not matches({"problems": []}, {"problems": [{"row": 3}]})
