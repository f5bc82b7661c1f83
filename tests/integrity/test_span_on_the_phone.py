from playwright.sync_api import expect

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.inspections.inspections import review_inspection
from geohazard.features.register.services.points import points
from geohazard.web.site import site_of
from tests.support.phone import phone
from tests.support.register import Register, scored_row
from tests.support.web import on_sqlite


@on_sqlite
def test_a_span_is_judged_offline_and_raises_the_grade_once_accepted(
    playwright, chromium_options, live_server, app, account_of, tmp_path
):
    office = Register(Caller.at_command_line(site_of(app).store), tmp_path)
    pipelines.add_pipeline(office.caller, pipelines.PipelineDetails("Line", diameter_mm=610, wall_mm=9.5))
    office.route()
    office.rows(scored_row("001", 0.001, kind="river_washout"))
    with phone(playwright, chromium_options, tmp_path / "phone", live_server) as mine:
        page = mine.page
        mine.sign_in(account_of("inspector").name)
        mine.download()
        page.context.set_offline(True)
        page.get_by_role("link", name="001").first.tap()
        mine.tap("No change")
        page.fill("[name=span_m]", "twelve")
        mine.tap("Save")
        expect(page.locator("body")).to_contain_text("Measured span: the number is not in its range.")
        page.fill("[name=span_m]", "12")
        expect(page.locator("main")).to_contain_text("89% of the allowable 13.4 m. High")
        page.context.set_offline(False)
        with page.expect_response(lambda answer: answer.request.method == "PUT" and answer.status == 201):
            mine.tap("Save")
    assert office["001"].grade == "low"
    review_inspection(office.caller, points.show_point(office.caller, 1).inspections[0].uuid, "accept", None)
    assert [(each["cause"], each["span_m"]) for each in office["001"].raised_by] == [("span", 12)]
