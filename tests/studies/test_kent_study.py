import pytest

from geohazard.features.demo.services.kent import paper_example
from geohazard.features.studies.model.completeness import outcome_of
from geohazard.features.studies.model.kent import METHOD
from geohazard.features.studies.model.kent_history import FACTORS, with_suggested_judgements
from geohazard.refusal import Refusal


def outcome(inputs):
    found, missing = outcome_of(METHOD, inputs)
    assert missing == []
    return found


def with_failures(*counts):
    example = paper_example()
    by_factor = dict(zip(example.own["counts"], counts, strict=True))
    return example.changed(own=example.own | {"counts": by_factor})


def test_the_worked_example_gives_the_papers_figures():
    found = outcome(paper_example())
    assert found.summary["weights"] == pytest.approx([0.36, 0.28, 0.054227, 0.2, 0.105773], abs=1e-6)
    assert found.summary["probabilities"] == pytest.approx([0.0367, 0.0292, 0, 0.0031, 0], abs=5e-5)
    assert found.summary["equal_overall"] == pytest.approx((12 * 317 / 6.75 + 30 * 430 / 2.25) / 42)
    assert [each.level for each in found.segments] == ["far_worse", "better"]
    assert len(found.warnings) == 1


def test_judgements_follow_their_factors_when_these_are_reordered():
    example = paper_example()
    turned = outcome(example.changed(indexes=example.indexes[::-1]))
    assert turned.summary["weights"][::-1] == pytest.approx(outcome(example).summary["weights"])
    assert turned.summary["overall"] == pytest.approx(outcome(example).summary["overall"])


def test_suggested_judgements_keep_the_order_of_the_history():
    inputs = with_suggested_judgements(paper_example())
    assert [each.step for each in inputs.judgements[FACTORS]] == [1, 3, 3, 3, 2, 2, 2, 0, 0, 0]
    third_party, corrosion, misoperation, defect, geohazard = outcome(inputs).summary["weights"]
    assert third_party > corrosion > defect >= misoperation == pytest.approx(geohazard)


def test_no_failures_suggest_nothing():
    with pytest.raises(Refusal, match="no failure was counted"):
        with_suggested_judgements(with_failures(0, 0, 0, 0, 0))


def test_a_thin_history_and_weights_against_it_warn():
    _, thin, against = outcome(with_failures(0, 0, 0, 0, 3)).warnings
    assert "too few" in thin
    assert "weighs less" in against


def test_a_factor_without_a_count_is_not_taken_for_one_that_never_failed():
    example = paper_example()
    found = outcome(example.changed(own=example.own | {"counts": {"corrosion": 38}}))
    assert found.summary["rates"] is None
    assert "judgements alone" in found.warnings[-1]


def test_a_line_that_scores_nothing_is_at_the_worst_level():
    example = paper_example()
    found = outcome(example.changed(values=example.values | {each.id: (0, 0) for each in example.indexes}))
    assert {each.level for each in found.segments} == {"far_worse"}


def test_only_the_geological_factor_is_filled_from_the_points():
    (column,) = [each for each in METHOD.columns(paper_example()) if each.from_geology]
    assert (column.id, column.from_geology(0.55)) == ("geohazard", 55)
