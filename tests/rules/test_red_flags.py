"""Damaged pipe never grades as acceptable. The sites are made up."""

import pytest

from geohazard.features.remediation.services.options import options_for_point
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.model.explanation import explain
from geohazard.features.rules.model.scoring import Scorer
from tests.support.register import answers, cells
from tests.support.web import on_sqlite

CATALOGUE, STANDARD = starting_catalogue(), starting_standard()
SCORER = Scorer(CATALOGUE, STANDARD)


def site(kind, works, **seen):
    """Benign but for what was seen, with all works at their `best` or `worst`."""
    indexes = CATALOGUE.kind(kind).indexes
    built = {each.id: getattr(each, f"{works}_state").id for each in indexes if each.part.endswith("prime")}
    return answers("best", kind) | built | seen


IN_SLIDE = {
    "slide_reach": "inside",
    "slip_clearance": "in_mass",
    "slide_growth": "open",
    "loaded_length": "medium",
}
IN_SLIDE |= {"crossing_angle": "across", "ground_angle": "moderate", "clay_consistency": "firm"}
DORMANT = {
    "slide_cracks": "old",
    "slide_seepage": "seeping",
    "slide_thickness": "thick",
    "daily_rain": "heavy",
}
TORRENT = {
    "river_reach": "attacked",
    "scour_margin": "reached",
    "bend_setback": "ample",
    "flood_rise": "large",
}
TORRENT |= {"exposed_length": "spanning", "current_load": "torrential", "pipe_weights": "sound"}


@on_sqlite
def test_wrinkles_and_spans_are_high_whatever_the_works_and_rank_first(register):
    clay = "clay_landslide"
    register.rows(
        cells("wrinkle", site(clay, "worst", **IN_SLIDE, pipe_strain="severe"), clay),
        cells("drained", site(clay, "best", **IN_SLIDE, pipe_strain="severe"), clay),
        cells("dormant", site(clay, "worst", **IN_SLIDE, **DORMANT), clay),
        cells("span", site("river_washout", "worst", **TORRENT), "river_washout"),
        cells("by matrix", answers("worst") | {"impact_cover": "shallow"}),
    )
    assert register.codes()[3:] == ["by matrix", "dormant"]
    assert (register["by matrix"].grade, register["dormant"].raised_by) == ("high", None)
    paper = Scorer(CATALOGUE, STANDARD.model_copy(update={"red_flags": ()}))
    unflagged = paper.score(clay, site(clay, "best", **IN_SLIDE, pipe_strain="severe"))
    assert (register["drained"].p_r, register["drained"].matrix_grade) == (unflagged.p_r, unflagged.grade)
    for code, flag in (("wrinkle", "severe_strain"), ("drained", "severe_strain"), ("span", "long_span")):
        point = register[code].as_json()
        assert point["matrix_grade"] in ("low", "relatively_low", "moderate")
        assert (point["grade"], point["next_due"], point["mitigate_by"]) == (
            "high",
            "2026-04-01",
            "2026-09-01",
        )
        assert (point["raised_by"][0]["cause"], point["raised_by"][0]["key"]) == ("red_flag", flag)


@pytest.mark.parametrize("kind", CATALOGUE.kinds_by_id)
def test_every_kind_has_a_flag_of_high_and_none_fires_on_sound_ground(kind):
    assert "high" in [flag.grade for flag in SCORER.score(kind, answers("worst", kind)).flags]
    assert not SCORER.score(kind, site(kind, "worst", weld_condition="defective")).flags


def test_every_flag_names_real_answers():
    indexes = {index.id: index for kind in CATALOGUE.kinds for index in kind.indexes}
    for flag in STANDARD.red_flags:
        assert flag.can_fire(CATALOGUE)
        assert all(set(states) <= set(indexes[index].states_by_id) for index, states in flag.when.items())


def test_cannot_tell_fires_nothing_and_is_the_next_question():
    moving = site("clay_landslide", "worst", **IN_SLIDE, slide_cracks="fresh", weld_condition="defective")
    assert [flag.id for flag in SCORER.score("clay_landslide", moving).flags] == ["defect_in_cracking_slide"]
    del moving["weld_condition"], moving["slide_seepage"]
    why = explain(SCORER, "clay_landslide", moving)
    assert not why.score.flags
    assert [(each.id, each.flag_grade) for each in why.missing] == [
        ("weld_condition", "high"),
        ("slide_seepage", None),
    ]


@on_sqlite
def test_only_new_pipe_is_forecast_to_clear_a_wrinkle(planner, register):
    register.rows(
        cells(
            "a",
            site("clay_landslide", "worst", **IN_SLIDE, **DORMANT, pipe_strain="severe"),
            "clay_landslide",
        )
    )
    forecasts = {each.key: each.after.grade for each in options_for_point(planner, register["a"].id)}
    assert forecasts.pop("clay_landslide.reroute") == "low"
    cleared = {key for key, grade in forecasts.items() if grade != "high"}
    assert cleared == {f"clay_landslide.{each}" for each in ("cut_out", "drilled", "heavier_wall")}
    assert len(forecasts) > len(cleared)
