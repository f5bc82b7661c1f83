"""The starting catalogue decides every grade: its shape, its weights, and the classes that it gives."""

import random
import re
import tomllib
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.model.scoring import Scorer
from geohazard.methods.ahp import ahp
from geohazard.resources import SEED

PARTS = ("H", "H_prime", "S", "V", "V_prime")
WORKS = ("H_prime", "V_prime")
CLASSES = ["low", "relatively_low", "moderate", "relatively_high", "high"]
COUNTS = {
    "clay_landslide": [8, 2, 3, 6, 2],
    "debris_landslide": [12, 2, 3, 6, 2],
    "loess_landslide": [6, 2, 3, 6, 2],
    "rock_landslide": [8, 2, 3, 6, 2],
    "rockfall": [11, 3, 5, 6, 2],
    "debris_flow": [11, 2, 3, 5, 2],
    "mining_collapse": [11, 2, 4, 6, 2],
    "slope_washout": [4, 1, 3, 4, 1],
    "farmland_washout": [3, 1, 2, 4, 1],
    "river_washout": [5, 1, 3, 4, 1],
    "loess_collapse": [5, 1, 3, 4, 1],
}
ACTIVITY_AND_LOAD = {
    "clay_landslide": ("slide_cracks", "loaded_length"),
    "debris_landslide": ("slide_cracks", "loaded_length"),
    "loess_landslide": ("slide_cracks", "loaded_length"),
    "rock_landslide": ("slide_cracks", "loaded_length"),
    "rockfall": ("recent_falls", "block_size"),
    "debris_flow": ("flow_frequency", "crossing_method"),
    "mining_collapse": ("ground_cracks", "differential_settlement"),
    "slope_washout": ("gully_erosion", "exposed_length"),
    "farmland_washout": ("terrace_condition", "exposed_length"),
    "river_washout": ("bed_lowering", "exposed_length"),
    "loess_collapse": ("loess_sinkholes", "unsupported_length"),
}
SITES = tomllib.loads(Path(__file__).with_name("catalogue_sites.toml").read_text(encoding="utf-8"))
KINDS = {kind.id: kind for kind in starting_catalogue().kinds}
FACTORS = {factor.id: factor for factor in starting_catalogue().consequence}
INDEXES = {index.id: index for kind in KINDS.values() for index in kind.indexes}

every_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=list(KINDS))


@pytest.fixture(scope="module")
def score():
    return Scorer(starting_catalogue(), starting_standard()).score


def in_part(kind, part):
    return [index for index in kind.indexes if index.part == part]


def site(kind, state=-1, works=0):
    """Every index of H, S and V at one place in its list of states, and all works at another."""
    return {index.id: index.states[works if index.part in WORKS else state].id for index in kind.indexes}


def mild_to_bad(index):
    return [state.id for state in (reversed(index.states) if index.part in WORKS else index.states)]


def letters_and_digits(text):
    return re.sub(r"[\W_]", "", text.casefold())


def test_the_kinds_have_the_published_numbers_of_indexes():
    counts = {kind.id: [len(in_part(kind, part)) for part in PARTS] for kind in KINDS.values()}
    assert counts == COUNTS
    assert sum(len(kind.indexes) for kind in KINDS.values()) == 213


def test_washouts_and_loess_collapse_take_the_bracketed_limits():
    bracketed = {kind.id for kind in KINDS.values() if kind.limits == "bracketed"}
    assert bracketed == {"slope_washout", "farmland_washout", "river_washout", "loess_collapse"}


@every_kind
def test_states_have_the_scores_of_their_part(kind):
    rising, works = [[1, 4, 7, 10], [1, 5, 10]], [[0, 2, 5, 8]]
    scales = {"H": rising, "V": rising, "S": [[0, 4, 7, 10]], "H_prime": works, "V_prime": works}
    for index in kind.indexes:
        assert [state.score for state in index.states] in scales[index.part], index.id


@every_kind
@pytest.mark.parametrize("part", PARTS)
def test_weights_are_the_eigenvector_of_a_consistent_saaty_matrix(kind, part):
    matrix = np.array(kind.judgements[part])
    weights = np.array([index.weight for index in in_part(kind, part)])
    assert matrix * matrix.T == pytest.approx(1)
    assert set(np.maximum(matrix, matrix.T).flat) <= set(range(1, 10))
    assert weights.sum() == pytest.approx(1)
    assert matrix @ weights == pytest.approx(np.linalg.eigvals(matrix).real.max() * weights)
    assert ahp(kind.judgements[part]).cr < 0.1


@every_kind
def test_activity_position_and_load_lead_their_parts(kind):
    weights = {index.id: round(index.weight, 9) for index in kind.indexes}
    activity, load = ACTIVITY_AND_LOAD[kind.id]
    assert 0.3 <= weights[activity] <= 0.4
    assert 0.4 <= weights[kind.position_index] <= 0.5
    assert 0.3 <= weights[load] <= 0.4


@every_kind
def test_the_pipe_indexes_are_in_every_kind(kind):
    assert {"diameter_to_wall", "weld_condition"} <= {index.id for index in in_part(kind, "V")}


@every_kind
def test_an_id_means_the_same_index_in_every_kind(kind):
    for index in kind.indexes:
        assert index.model_dump(exclude={"weight"}) == INDEXES[index.id].model_dump(exclude={"weight"})


def test_the_seed_defines_each_index_once_and_none_in_vain():
    files = (SEED / "catalogue" / "indexes").glob("*.toml")
    defined = [index_id for path in files for index_id in tomllib.loads(path.read_text(encoding="utf-8"))]
    assert sorted(defined) == sorted(INDEXES)


def test_ids_are_words_that_no_register_uses_for_something_else():
    taken = {"code", "name", "kind", "type", "position", "location", "height", "date", "lon", "lat"}
    taken |= {"chainage", "offset", "slope", "depth"}
    for index in INDEXES.values():
        assert re.fullmatch(r"[a-z]+(_[a-z]+)+", index.id)
        assert not taken & set(index.id.split("_")), index.id
        assert all(re.fullmatch(r"[a-z]+(_[a-z]+)*", state.id) for state in index.states), index.id


def test_a_cell_with_an_id_or_label_names_one_state_even_without_its_punctuation():
    for question in [*INDEXES.values(), *FACTORS.values()]:
        names = [
            name
            for state in question.states
            for name in set(map(letters_and_digits, (state.id, state.label.en, state.label.zh)))
        ]
        assert len(set(names)) == len(names), question.id


def test_no_two_indexes_share_a_label():
    labels = [label for index in INDEXES.values() for label in (index.label.en, index.label.zh)]
    assert len(set(labels)) == len(labels)


def test_every_text_is_in_both_languages():
    chinese = re.compile("[一-鿿]")
    texts = [starting_catalogue().note, *(kind.label for kind in KINDS.values())]
    for question in [*INDEXES.values(), *FACTORS.values()]:
        texts += [question.label, question.help, *(state.label for state in question.states)]
    for text in texts:
        assert re.search("[A-Za-z]", text.en), text
        assert not chinese.search(text.en), text
        assert chinese.search(text.zh), text


def test_both_languages_give_a_state_the_same_decimal_limits():
    decimals = re.compile(r"\d+\.\d+")
    for question in [*INDEXES.values(), *FACTORS.values()]:
        for state in question.states:
            assert decimals.findall(state.label.en) == decimals.findall(state.label.zh), question.id


def test_a_name_settles_one_kind_and_plain_landslide_settles_none():
    names = [
        name.casefold() for kind in KINDS.values() for name in (kind.label.en, kind.label.zh, *kind.aliases)
    ]
    assert len(set(names)) == len(names)
    assert {"粘土滑坡", "岩质滑坡", "dilapidation"} <= set(names)
    assert not {"landslide", "slide", "滑坡", "washout", "水毁", "collapse", "塌陷"} & set(names)


def test_the_limits_that_pre_fill_diameter_over_wall_are_those_in_its_labels():
    states = INDEXES["diameter_to_wall"].states
    assert [state.up_to for state in states] == [40, 60, 80, None]
    assert all(state.label.en.endswith(f"under {state.up_to:g}") for state in states[:-1])


@pytest.mark.parametrize(
    ("factor", "least", "most"), [("PH", 5, 10), ("SP", 1, 5), ("DI", 1.5, 5), ("RC", 0.5, 4)]
)
def test_consequence_states_rise_across_the_published_range(factor, least, most):
    values = [state.value for state in FACTORS[factor].states]
    assert (values[0], values[-1]) == (least, most)
    assert all(lower < higher for lower, higher in pairwise(values))


def test_products_that_pre_fill_the_form_are_states_of_ph():
    values = {state.id: state.value for state in FACTORS["PH"].states}
    assert {"crude_oil", "refined_products", "lpg", "sour_gas"} <= set(values)
    assert values["natural_gas"] == 7


@every_kind
def test_the_mildest_answers_are_low_and_the_worst_high(kind, score):
    mildest_in_reach = site(kind, state=0) | {index.id: index.states[1].id for index in in_part(kind, "S")}
    assert score(kind.id, site(kind, state=0)).probability_class == "low"
    assert score(kind.id, mildest_in_reach).probability_class == "low"
    assert score(kind.id, site(kind)).probability_class == "high"


@every_kind
def test_the_best_works_lower_the_worst_site_by_two_classes_but_never_to_nothing(kind, score):
    treated = score(kind.id, site(kind, works=-1))
    assert treated.probability_class in CLASSES[:3]
    assert treated.p_r > 0


@every_kind
def test_all_five_classes_are_reached_by_a_pipe_in_reach_without_works(kind, score):
    answers, reached = site(kind), set()
    for place in (2, 1, 0):
        for index in kind.indexes:
            if index.part in ("H", "V") or (index.part == "S" and place > 0):
                answers[index.id] = index.states[place].id
                reached.add(score(kind.id, answers).probability_class)
    assert reached == set(CLASSES)


@every_kind
def test_a_pipe_out_of_reach_is_low_whatever_the_hazard(kind, score):
    out_of_reach = {index.id: "out_of_reach" for index in in_part(kind, "S")}
    result = score(kind.id, site(kind) | out_of_reach)
    assert kind.position_index in out_of_reach
    assert (result.p_r, result.probability_class) == (0, "low")


@every_kind
def test_every_worse_answer_raises_p_r(kind, score):
    chance = random.Random(kind.id)
    for _ in range(5):
        # No S index starts at 0: with all of them there, P_R would be 0 whatever else changed.
        answers = {index.id: chance.choice(index.states[index.part == "S" :]).id for index in kind.indexes}
        for index in kind.indexes:
            p_rs = [score(kind.id, answers | {index.id: state}).p_r for state in mild_to_bad(index)]
            assert all(milder < worse for milder, worse in pairwise(p_rs)), index.id


@pytest.mark.parametrize("described", SITES.values(), ids=list(SITES))
def test_a_described_site_falls_in_its_class(described, score):
    kind = KINDS[described["kind"]]
    where_silent = site(kind, state=2 if described["severe"] else 1)
    assert set(described["answers"]) <= set(where_silent)
    assert score(kind.id, where_silent | described["answers"]).probability_class in described["classes"]
