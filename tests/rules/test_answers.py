import pytest

from geohazard.core.stored_messages import packed, unpacked
from geohazard.core.translation import in_language
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.model.answers import check_answers, prefill
from geohazard.refusal import Refusal

CATALOGUE = starting_catalogue()
WORST_H = {index.id: index.worst_state.id for index in CATALOGUE.kind("rockfall").indexes_by_part["H"]}


def problems(raw, kind="rockfall"):
    with pytest.raises(Refusal) as refused:
        check_answers(CATALOGUE, kind, raw)
    return {problem.column: problem.message for problem in refused.value.problems}


def test_answers_are_tidied():
    raw = {"block_size": "large", "fall_drop": None, "DI": "", "PH": "natural_gas", "SP": 3, "RC": "2.5"}
    answers = check_answers(CATALOGUE, "rockfall", raw)
    assert answers == {"block_size": "large", "PH": "natural_gas", "SP": 3, "RC": 2.5}
    assert type(answers["SP"]) is float


def test_every_fault_is_listed_under_its_key():
    found = problems({"PH": 11, "SP": "huge", "block_size": "vast", "slide_cracks": "old", "fall_drop": 4})
    assert found["PH"] == "must be from 5 to 10"
    assert "very_large" in found["SP"]
    small = CATALOGUE.kind("rockfall").indexes_by_id["block_size"].states_by_id["small"].label
    assert f"vast is not one of its states: “{small.en}” (small); " in found["block_size"]
    assert f"“{small.zh}” (small)" in in_language(unpacked(packed(found["block_size"])), "zh")
    assert found["slide_cracks"] == "is not an index of rockfall"
    assert "4 is not one of its states" in found["fall_drop"]


@pytest.mark.parametrize(
    "bad", [True, False, float("nan"), float("inf"), -0.1, 1.01, "nan", "0_1", [1], {}, 9**999]
)
def test_a_part_is_a_number_from_0_to_1(bad):
    assert problems({"H": bad}) == {"H": "must be from 0 to 1"}


def test_unknown_and_unclassified_kinds():
    assert list(problems({}, "volcano")) == ["kind"]
    assert "choose its kind" in problems({"block_size": "large"}, "unclassified")["block_size"]
    assert check_answers(CATALOGUE, "unclassified", {"H": 1, "PH": "lpg"}) == {"H": 1, "PH": "lpg"}


def test_a_part_beside_its_indexes_must_agree_with_them():
    assert check_answers(CATALOGUE, "rockfall", WORST_H | {"H": 0.995, "S": 0.5}) == WORST_H | {"S": 0.5}
    assert problems(WORST_H | {"H": 0.99}) == {"H": "is 0.99, but its indexes give 1.000"}
    assert "some of its indexes" in problems(WORST_H | {"H": 1, "recent_falls": None})["H"]


@pytest.mark.parametrize(
    ("diameter_mm", "wall_mm", "state"),
    [(399, 10, "thick"), (400, 10, "medium"), (426, 7.1, "thin"), (660, 7.1, "very_thin")],
)
def test_prefill_from_the_pipe(diameter_mm, wall_mm, state):
    assert prefill(CATALOGUE, "crude_oil", diameter_mm, wall_mm) == {
        "PH": "crude_oil",
        "diameter_to_wall": state,
    }


def test_prefill_guesses_nothing():
    assert prefill(CATALOGUE, "tea", 660, None) == prefill(CATALOGUE, None, 660, 0) == {}


def test_a_gas_lines_size_and_pressure_fill_in_the_release():
    def release(product, diameter_mm, pressure_mpa):
        return prefill(CATALOGUE, product, diameter_mm, None, pressure_mpa).get("SP")

    # 2,080 t, 580 t and 33 t between the valves.
    assert [release("natural_gas", *pipe) for pipe in ((1000, 10), (660, 6.4), (200, 4))] == [
        "very_large",
        "large",
        "small",
    ]
    assert release("crude_oil", 660, 6.4) is release("natural_gas", 660, None) is None
