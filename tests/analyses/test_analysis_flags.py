from geohazard.features.analyses.services import analyses, analysis_flags
from tests.analyses.test_analyses import SLOPE
from tests.support.web import on_sqlite

pytestmark = on_sqlite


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
