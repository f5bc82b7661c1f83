import pytest

from geohazard.features.demo.services.fuzzy_evaluation import example_inputs
from geohazard.features.studies.model.completeness import outcome_of
from geohazard.features.studies.model.fuzzy_evaluation import METHOD
from geohazard.features.studies.model.fuzzy_history import counted
from geohazard.features.studies.services.study_methods import starting_inputs
from geohazard.methods.fuzzy_evaluation import LEVEL_VALUES, LEVELS

EXAMPLE = example_inputs()


def with_votes(**rows):
    votes = {
        f"{index}.{level}": [n] for index, row in rows.items() for level, n in zip(LEVELS, row, strict=True)
    }
    return EXAMPLE.changed(values=EXAMPLE.values | votes)


def test_the_example_gives_the_printed_figures():
    outcome, _ = outcome_of(METHOD, EXAMPLE)
    (segment,) = outcome.segments
    assert (segment.score, segment.level) == (pytest.approx(88.56, abs=0.005), "fairly_good")
    assert segment.details["memberships"] == pytest.approx([0.7247, 0.1488, 0.1074, 0.0173, 0.0018], abs=1e-4)
    assert (segment.details["weakest"], outcome.warnings) == ("U12", [])


def test_counts_give_unrounded_rates():
    outcome, _ = outcome_of(METHOD, EXAMPLE.changed(own=EXAMPLE.own | {"source": "counts"}))
    assert outcome.summary["probabilities"][0] == pytest.approx(0.0165285, abs=1e-7)
    assert outcome.summary["score"] == pytest.approx(88.5552, abs=1e-4)


def test_the_line_is_the_mean_by_length():
    segments = [{"code": "A", "from_km": 0, "to_km": 3}, {"code": "B", "from_km": 3, "to_km": 4}]
    values = {key: [7 * key.endswith(".good"), 7 * key.endswith(".poor")] for key in EXAMPLE.values}
    outcome, _ = outcome_of(METHOD, EXAMPLE.changed(segments=segments, values=values))
    assert [segment.level for segment in outcome.segments] == ["good", "poor"]
    assert (outcome.summary["score"], outcome.summary["level"]) == (pytest.approx(78.75), "moderate")


def test_an_index_without_a_vote_stops_the_result():
    outcome, (missing,) = outcome_of(METHOD, with_votes(U22=[None, 0, None, None, None]))
    assert (outcome, missing.step, missing.place) == (None, "values", "U22.good")


def test_a_slip_in_the_votes_and_a_hidden_poor_index_are_pointed_out():
    outcome, _ = outcome_of(METHOD, with_votes(U51=[9, 1, None, None, None], U52=[0, 0, 0, 1, 99]))
    uneven, poor = outcome.warnings
    assert outcome.segments[0].level == "fairly_good"
    assert "different numbers of votes" in uneven
    assert "a poor index" in poor


@pytest.mark.parametrize(
    ("own", "cause"),
    [
        ({}, "give the failure history"),
        ({"source": "probabilities", "probabilities": {"U1": 0.1}}, "has no failure history"),
        (EXAMPLE.own | {"source": "counts", "years": None}, "give the years"),
        (EXAMPLE.own | {"source": "incidents", "causes": {"U1": "other"}}, "count the incidents again"),
    ],
)
def test_a_history_with_a_gap_stops_the_result_unless_it_has_no_share(own, cause):
    assert cause in outcome_of(METHOD, EXAMPLE.changed(own=own))[1][0].message
    outcome, _ = outcome_of(METHOD, EXAMPLE.changed(own=own | {"alpha": 0}))
    assert outcome.summary["weights"][0] == pytest.approx(1 / 3)


def test_a_new_study_lists_what_it_lacks():
    _, missing = outcome_of(METHOD, starting_inputs(METHOD.id))
    assert {each.step for each in missing} == {"judgements", "values", "own"}


def test_criteria_with_one_cause_share_its_incidents():
    first, second, *_ = EXAMPLE.indexes
    twin = second.model_copy(update={"fields": first.fields})
    assert counted([first, twin], {"corrosion": 3, "equipment": 2}) == ({"U1": 1.5, "U2": 1.5}, 2)


@pytest.mark.parametrize("safety", [0, 0.1, 0.5, 0.9, 1])
def test_the_geological_index_is_one_vote_that_rises_with_safety(safety):
    shares = [column.from_geology(safety) for column in METHOD.columns(EXAMPLE) if column.from_geology]
    assert sum(shares) == pytest.approx(1)
    score = sum(share * value for share, value in zip(shares, LEVEL_VALUES, strict=True))
    assert score == pytest.approx(30 + 65 * safety, abs=1e-4)
