import json
from dataclasses import replace
from importlib import import_module

import pytest

from geohazard.features.analyses.model.back_analysis import strengths_for
from geohazard.features.analyses.model.inputs import read_inputs
from geohazard.features.analyses.model.scenarios import analyse
from geohazard.features.analyses.model.stability import Limits
from geohazard.features.analyses.services import analyses, analysis_flags
from geohazard.features.analyses.services.analysis_types import analysis_types
from geohazard.refusal import Conflict, Forbidden, Refusal
from geohazard.resources import SEED
from tests.support.register import scored_row

EXAMPLES = {
    each["inputs"]["sort"]: each["inputs"] for each in json.loads((SEED / "demo_analyses.json").read_text())
}
TYPES = {sort: import_module(f"geohazard.features.analyses.model.types.{sort}").TYPE for sort in EXAMPLES}
SLOPE = {
    "sort": "infinite_slope",
    "slope_deg": 35,
    "depth_m": 5,
    "water_height_m": 2.5,
    "cohesion_kpa": 25,
    "friction_deg": 30,
    "unit_weight_kn_m3": 20,
    "kh": 0.1,
}
COLUMN = {
    "sort": "rock_toppling",
    "height_m": 10,
    "base_m": 1.5,
    "crack_dip_deg": 90,
    "unit_weight_kn_m3": 25,
}
COLUMN |= {"crack_water_m": 0, "kh": 0.05}


def worked(document):
    return analyse(read_inputs(document, TYPES), Limits())


def flagged(caller):
    return [flag.code for flag in analysis_flags.list_flags(caller).flags]


def test_every_type_that_is_offered_has_an_example(viewer):
    assert analysis_types(viewer.store) == TYPES


def test_three_scenarios_match_the_equation():
    found = worked(SLOPE).scenarios
    assert [each.factor for each in found] == pytest.approx([1.1544, 0.9522, 0.9596], abs=5e-4)
    assert [each.stability for each in found] == ["stable", "unstable", "unstable"]


def test_the_rainstorms_own_figures_touch_no_other_scenario():
    natural, rain, _ = worked(SLOPE | {"rain_water_height_m": 2.5, "rain_cohesion_kpa": 0}).scenarios
    assert (natural.factor, rain.factor) == pytest.approx((1.1544, 0.6223), abs=5e-4)


def test_a_refused_scenario_has_a_cause_and_no_number():
    natural, rain, _ = worked(COLUMN).scenarios  # nothing topples a dry column
    assert rain.factor
    assert natural.refusal
    assert "crack_water_m" not in natural.refusal
    assert (natural.factor, natural.stability, natural.figures) == (None, None, [])


def test_impossible_water_is_refused_on_its_field():
    for document, field in (
        (SLOPE, "rain_water_height_m"),
        (COLUMN, "rain_crack_water_m"),
        (COLUMN, "crack_water_m"),
    ):
        assert [problem.column for problem in worked(document | {field: 12}).problems] == [field]


@pytest.mark.parametrize(("cover_m", "reaches"), [(1, True), (4.9, True), (5.1, False), (None, None)])
def test_whether_the_pipe_is_reached(cover_m, reaches):
    assert worked(SLOPE | {"cover_m": cover_m}).scenarios[0].reaches_pipe is reaches


@pytest.mark.parametrize("sort", TYPES)
def test_any_one_input_may_be_missing_while_it_is_typed(sort):
    assert not worked(EXAMPLES[sort]).problems
    assert worked({"sort": sort}).problems
    for field in TYPES[sort].fields:
        if field.required:
            result = worked(EXAMPLES[sort] | {field.key: None})
            assert ([problem.column for problem in result.problems], result.scenarios) == ([field.key], [])
    assert worked(EXAMPLES[sort] | {"unknown": 1}).drawing.ground


def test_in_dry_sand_the_unit_weight_does_not_matter():
    # F = tan 30° / tan(35° + atan 0.1): a tenth off the slope adds 13.3%, a tenth on the friction 12.5%.
    dry = SLOPE | {"cohesion_kpa": 0, "water_height_m": 0, "rain_water_height_m": 0}
    assert [each.key for each in worked(dry).influences] == ["slope_deg", "friction_deg", "kh"]


@pytest.mark.parametrize(
    "sort", ["infinite_slope", "planar_slide", "transfer", "rock_sliding", "rock_falling"]
)
def test_a_back_calculated_strength_gives_the_factor(sort):
    for strength in strengths_for(read_inputs(EXAMPLES[sort], TYPES), "rainstorm", 1.2):
        changed = EXAMPLES[sort] | {f"rain_{figure.key}": figure.value for figure in strength.figures}
        assert worked(changed).scenarios[1].factor == pytest.approx(1.2, abs=2e-4)


def test_back_calculation_says_why_there_is_no_strength():
    cohesion, *_ = strengths_for(read_inputs(SLOPE, TYPES), "natural", 0.5)
    assert not cohesion.figures
    assert "even without" in cohesion.refusal


def test_saving_keeps_the_result_and_leaves_the_score(register, planner, viewer):
    register.rows(scored_row("A", 0.5))
    before = register["A"]
    saved = analyses.save_analysis(planner, before.id, EXAMPLES["transfer"], "Section 1")
    shown = analyses.show_analysis(viewer, saved)
    assert shown.result == analyses.try_analysis(viewer, before.id, analyses.copy_analysis(viewer, saved))
    assert shown.result.scenarios[0].reach.template
    assert shown.row.author == planner.name
    with pytest.raises(Forbidden):
        analyses.save_analysis(viewer, before.id, SLOPE)
    with pytest.raises(Refusal, match="daylight"):
        analyses.save_analysis(planner, before.id, EXAMPLES["planar_slide"] | {"plane_deg": 70})
    with viewer.store.read() as connection:
        assert len(analyses.of_point(viewer, connection, before.id)) == 1
    assert register["A"] == before


def test_flags_follow_the_latest_analysis_the_note_and_the_limits(register, planner, admin):
    register.rows(scored_row("low", 0.01), scored_row("high", 0.5))
    low, high = register["low"], register["high"]
    weak = analyses.save_analysis(planner, low.id, SLOPE)
    analyses.save_analysis(planner, high.id, SLOPE)
    analyses.save_analysis(planner, low.id, EXAMPLES["rock_impact"])
    assert flagged(planner) == ["low"]
    strong = analyses.save_analysis(planner, high.id, SLOPE | {"cohesion_kpa": 60})
    assert flagged(planner) == ["low", "high"]

    missing = analyses.save_analysis(planner, low.id, SLOPE | {"cover_m": 9})
    assert flagged(planner) == ["high"]
    analyses.withdraw_analysis(planner, missing)
    with pytest.raises(Conflict):
        analysis_flags.clear_flag(planner, low.id, missing, low.grade, "Seen")
    with pytest.raises(Refusal, match="note"):
        analysis_flags.clear_flag(planner, low.id, weak, low.grade, " ")
    analysis_flags.clear_flag(planner, low.id, weak, low.grade, "Drained since")
    assert flagged(planner) == ["high"]

    analyses.set_limits(admin, Limits(), replace(Limits(), stable=3))
    assert flagged(planner) == []
    assert analyses.show_analysis(planner, strong).result.worst.stability == "basically_stable"
    analyses.save_analysis(planner, low.id, SLOPE)
    assert flagged(planner) == ["low"]
    register.rows(scored_row("low", 0.5, inspected_on="2026-09-01"))
    assert flagged(planner) == []
