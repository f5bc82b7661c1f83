import pytest

from geohazard.core.caller import Caller
from geohazard.features.demo.services import fill_demo
from geohazard.features.demo.services.topsis import synthetic_inputs, worked_example
from geohazard.features.pipelines.services import pipelines
from geohazard.features.studies.model.ahp_topsis import METHOD
from geohazard.features.studies.model.completeness import outcome_of
from geohazard.features.studies.model.inputs import StudySegment
from geohazard.features.studies.services import segments, studies
from geohazard.features.studies.services.geology import geology_table
from geohazard.features.studies.services.segment_studies import add_study, show_segment_study
from tests.support.web import on_sqlite


def outcome(inputs):
    found, missing = outcome_of(METHOD, inputs)
    assert missing == []
    return found


def test_the_worked_example_gives_the_printed_figures():
    found = outcome(worked_example())
    assert [each.score for each in found.segments] == pytest.approx([0.5144, 0.636, 0.6633, 0.7078], abs=5e-4)
    assert [each.level for each in found.segments] == ["medium", "low", "low", "low"]
    assert list(found.segments[0].details["weakest"])[:2] == ["R1", "R2"]
    assert found.warnings == ["Years in service 运行年限: best equals worst, so every segment scores 0"]


def test_the_starting_judgements_are_table_5():
    example = worked_example()
    weights = outcome(example.changed(weights={"under-P1": example.weights["under-P1"]})).summary["weights"]
    expected = [0.257994, 0.547828, 0.094729, 0.041459, 0.05799]
    assert [weights[f"P{n}"] for n in range(1, 6)] == pytest.approx(expected, abs=1e-5)


def one_segment():
    return synthetic_inputs([StudySegment(code="A", from_km=0, to_km=1)], [0.5])


def test_contradictory_judgements_warn():
    inputs = one_segment()
    turned = [
        each.model_copy(update={"step": -4}) if (each.first, each.second) == ("P2", "P4") else each
        for each in inputs.judgements["criteria"]
    ]
    assert outcome(inputs).warnings == []
    (warning,) = outcome(inputs.changed(judgements={"criteria": turned})).warnings
    assert "External interference" in warning
    assert "Natural hazards" in warning


def test_a_share_over_100_is_not_taken_for_the_best():
    inputs = one_segment()
    found, (missing,) = outcome_of(METHOD, inputs.changed(values=inputs.values | {"pigging": [950]}))
    assert (found, missing.place) == (None, "pigging")


def test_worse_geology_means_more_susceptible_ground():
    (column,) = [each for each in METHOD.columns(one_segment()) if each.from_geology]
    assert (column.id, column.from_geology(0.1), column.from_geology(1)) == ("ground", 90, 0)


def test_the_demo_line_takes_its_geology_from_the_points(planner):
    fill_demo(Caller(planner.store, "root", "admin"), points=50)
    rows = [row for row in studies.list_studies(planner) if row.method == METHOD.id]
    line, example = (show_segment_study(planner, row.id) for row in rows)
    assert (line.inputs.on_route, example.inputs.on_route) == (True, False)
    table = geology_table(planner)
    grades = [each.worst_grade or "none" for each in segments.segments_of(planner, line.pipeline.id)]
    assert len(set(grades)) > 2
    assert line.inputs.numbers("ground") == pytest.approx([100 * (1 - table[grade]) for grade in grades])
    assert len({each.level for each in line.outcome.segments}) >= 3


@on_sqlite
def test_a_long_study_lists_each_segment_on_one_page(planner, register, client_as):
    register.route()
    (line,) = pipelines.list_pipelines(planner)
    stretches = [StudySegment(code=f"Seg{n}", from_km=n / 10, to_km=(n + 1) / 10) for n in range(51)]
    inputs = synthetic_inputs(stretches, [0.5] * 51)
    study_id = add_study(planner, line.id, METHOD.id, "Long", inputs)
    client = client_as("viewer")
    first, last = (client.get(f"/studies/{study_id}?page={page}").text for page in (1, 99))
    assert (first.count('scope="row">Seg'), last.count('scope="row">Seg')) == (50, 1)
    assert "page=2#closeness" in first
