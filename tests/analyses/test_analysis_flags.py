from geohazard.features.analyses.services import analyses, analysis_flags
from geohazard.features.analyses.services.analysis_types import analysis_types
from tests.analyses.test_analyses import COLUMN, SLOPE, worked
from tests.support.register import scored_row
from tests.support.web import on_sqlite


@on_sqlite
def test_a_flag_is_shown_and_cleared(small_line, client_as):
    point_id, client = small_line.ids["scored"], client_as("admin")
    saved = analyses.save_analysis(small_line.caller, point_id, SLOPE | {"cohesion_kpa": 60}, "<b>One</b>")
    for path in (small_line.path("scored"), small_line.path("scored", "/card"), "/review/analyses"):
        page = client.get(path).text
        assert "may be too high" in page
        assert "<b>One</b>" not in page
    assert "/review/analyses" in client.get("/review").text
    form = {"form": "flag", "analysis_id": saved, "grade": "high"}
    assert "must be filled in" in client.submit(f"/review/analyses/{point_id}", form).text.lower()
    page = client.submit(
        f"/review/analyses/{point_id}", form | {"note": "Cracks seen"}, follow_redirects=True
    ).text
    assert "Cracks seen" in page
    assert not analysis_flags.list_flags(small_line.caller).flags


def test_the_worst_mode_of_failure_decides(register, planner):
    register.rows(scored_row("low", 0.01), scored_row("high", 0.9))
    stable = SLOPE | {"cohesion_kpa": 60}

    def flagged():
        return {flag.code: flag.sort for flag in analysis_flags.list_flags(planner).flags}

    for point in register.ranking():
        for document in (COLUMN, stable):
            analyses.save_analysis(planner, point.id, document)
    assert flagged() == {"low": "rock_toppling"}
    analyses.save_analysis(planner, register["low"].id, SLOPE)  # unsafe too, but less so
    assert [flag.sort for flag in analysis_flags.list_flags(planner).flags] == ["rock_toppling"]
    for point in register.ranking():
        analyses.save_analysis(planner, point.id, COLUMN | {"base_m": 8})
    assert flagged() == {"low": "infinite_slope"}  # a column with a scenario refused proves nothing safe


@on_sqlite
def test_rock_impact_offers_no_figure_that_its_method_refuses(store):
    fields = analysis_types(store)["rock_impact"].fields
    document = {field.key: field.high for field in fields} | {"sort": "rock_impact"}
    assert worked(document).problems == []
