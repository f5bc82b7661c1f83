import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from geohazard.cli.main import main
from geohazard.features.evaluate.services import METHODS
from geohazard.features.rules.files.starting_catalogue import starting_catalogue

CASE_FILES = sorted((Path(__file__).parents[1] / "cases").glob("*.json"))
CASES = [
    pytest.param(path.stem, case, id=f"{path.stem}: {case['name']}")
    for path in CASE_FILES
    for case in json.loads(path.read_text(encoding="utf-8"))
]
# A case gives the cause, not its wording. Where ours differs, this is what we say.
OUR_WORDING = {"PH must be from 5 to 10": "PH: must be from 5 to 10"}
POINT = {"kind": "rockfall", "H": 0.5, "H_prime": 0, "S": 0.5, "V": 0.5, "V_prime": 0}
POINT |= {"PH": 7, "SP": 2, "DI": 2, "RC": 1}


def run(method, document, status=0):
    content = document if isinstance(document, bytes) else json.dumps(document).encode()
    result = CliRunner().invoke(main, ["evaluate", method, "-", "--json"], content, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


def assert_holds(actual, expected, tolerance, place):
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(actual[key], value, tolerance, f"{place}.{key}")
    elif isinstance(expected, list):
        for number, (found, value) in enumerate(zip(actual, expected, strict=True)):
            assert_holds(found, value, tolerance, f"{place}[{number}]")
    elif isinstance(expected, bool) or expected is None:
        assert actual is expected, place
    elif isinstance(expected, str):
        assert actual == expected, place
    else:
        assert abs(actual - expected) <= tolerance, place


@pytest.mark.parametrize(("method", "case"), CASES)
def test_worked_case(method, case):
    if "refused" in case:
        assert OUR_WORDING.get(case["refused"], case["refused"]) in run(method, case["input"], 1)["error"]
        return
    result = run(method, case["input"])
    tolerance = case.get("tolerance", 0)
    tolerances = tolerance if isinstance(tolerance, dict) else {"*": tolerance}
    for key, expected in case["expected"].items():
        assert_holds(result[key], expected, tolerances.get(key, tolerances.get("*", 0)), key)
    if "warns" in case:
        assert OUR_WORDING.get(case["warns"], case["warns"]) in " ".join(result["warnings"])


def test_every_method_has_cases():
    assert sorted(METHODS) == sorted(path.stem for path in CASE_FILES)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_json_as_editors_save_it(encoding):
    content = '{"matrix": [[1, "1/3"], [3, 1]]}\r\n'.encode(encoding)
    assert run("ahp", content)["weights"] == pytest.approx([0.25, 0.75])


def test_catalogue_answers():
    answers = {index.id: index.worst_state.id for index in starting_catalogue().kind("rockfall").indexes}
    answers |= {"PH": "natural_gas", "SP": 2, "DI": 2, "RC": 1}
    result = run("risk", {"kind": "rockfall", "answers": answers})
    assert (result["p_r"], result["e"], result["grade"], result["provisional"]) == (1, 28, "high", False)
    assert result["warnings"] == []


def test_a_missing_part_gives_a_range():
    result = run("risk", POINT | {"V": None})
    assert (result["p_r_min"], result["p_r"], result["provisional"]) == (0, 0.25, True)
    assert (result["grade"], result["best_grade"], result["missing"]) == ("relatively_high", "low", ["V"])


def test_a_null_score_gives_a_range():
    half_known = [{"weight": 0.5, "score": 4}, {"weight": 0.5, "score": None}]
    result = run("risk", POINT | {"H": half_known, "H_prime": half_known})
    assert result["p_r"] == pytest.approx(0.7 * 0.8 * 0.25)
    assert result["p_r_min"] == pytest.approx(0.2 * 0.3 * 0.25)
    assert (result["provisional"], result["missing"]) == (True, ["H[2]", "H_prime[2]"])
    assert result["parts"]["H"] == [0.2, 0.7]


def test_no_answers_are_unassessed():
    result = run("risk", {"kind": "rockfall"})
    assert (result["grade"], result["p_r"], result["e"]) == ("unassessed", None, None)


def test_an_inconsistent_expert_is_named_though_the_mean_is_consistent():
    circular = [[1, 5, "1/3"], ["1/5", 1, 4], [3, "1/4", 1]]
    result = run("ahp", {"matrices": [circular, list(zip(*circular, strict=True))]})
    assert result["consistent"]
    assert [warning[:8] for warning in result["warnings"]] == ["matrix 1", "matrix 2"]


@pytest.mark.parametrize(
    ("method", "document", "cause"),
    [
        ("risk", b"", "empty"),
        ("risk", b'{"kind":\n oops}', "line 2, column 2"),
        ("risk", '{"kind": "崩塌"}'.encode("gb18030"), "not UTF-8"),
        ("risk", b'{"kind": "rockfall", "H": 0.1, "H": 0.9}', "H: is given twice"),
        pytest.param("risk", b"[" * 100_000, "nested too deeply", id="deep"),
        pytest.param("risk", b'{"kind": "rockfall", "H": %s}' % (b"9" * 5000), "H: must be", id="long"),
        ("risk", [1], "expected an object"),
        ("risk", {"H": 1}, "kind: is missing"),
        ("risk", POINT | {"kind": "volcano"}, "volcano is not one of the kinds"),
        ("risk", POINT | {"Hprime": 0.5}, "Hprime: is not a known key"),
        ("risk", POINT | {"S": float("nan")}, "S: must be from 0 to 1"),
        ("risk", POINT | {"answers": {"PH": 8}}, "PH: is given twice"),
        ("risk", POINT | {"S": []}, "the weights of S sum to 0"),
        ("risk", POINT | {"S": [{"weight": 1, "score": 11}]}, "a score of S must be from 0 to 10"),
        ("risk", POINT | {"S": [{"weight": 1, "score": True}]}, "S[1].score: must be a number"),
        ("risk", POINT | {"S": [{"weight": 2, "score": 1}, {"weight": -1, "score": 1}]}, "a weight of S"),
        ("ahp", {}, "either matrix or matrices"),
        ("ahp", {"matrix": [[1], 2]}, "matrix[2]: expected a list"),
        ("ahp", {"matrices": []}, "no matrix"),
    ],
)
def test_bad_input_is_refused_with_its_place(method, document, cause):
    assert cause in run(method, document, status=1)["error"]


def test_a_missing_file_is_refused(tmp_path):
    result = CliRunner().invoke(main, ["evaluate", "ahp", str(tmp_path / "absent.json"), "--json"])
    assert result.exit_code == 1
    assert "absent.json" in json.loads(result.stdout)["error"]


def test_needs_no_store_and_loads_no_other_method(tmp_path):
    (tmp_path / "point.json").write_text(json.dumps(POINT))
    script = (
        "import sys; from geohazard.cli.main import main; main(standalone_mode=False); print(*sys.modules)"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", script, "evaluate", "risk", str(tmp_path / "point.json")],
        env=os.environ | {"GEOHAZARD_HOME": str(tmp_path / "home")},
        text=True,
    )
    assert "grade: moderate" in output.splitlines()
    assert {"sqlalchemy", "flask", "geohazard.features.evaluate.services.ahp"}.isdisjoint(output.split())
    assert not (tmp_path / "home").exists()
