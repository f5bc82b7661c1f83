from playwright.sync_api import expect

from geohazard.core.caller import Caller
from geohazard.features.register.services.points import points
from geohazard.web.site import site_of
from tests.support.phone import phone
from tests.support.register import Register, answers, cells
from tests.support.web import on_sqlite


def office_with_a_point(app, tmp_path):
    office = Register(Caller.at_command_line(site_of(app).store), tmp_path)
    office.route()
    office.rows(cells("001", answers("best")))
    return office


@on_sqlite
def test_the_form_asks_for_the_own_grade_before_it_shows_ours(app, page_as, tmp_path):
    office, page = office_with_a_point(app, tmp_path), page_as("planner")
    page.goto("/points/1/inspect")
    expect(page.locator("#live-score")).to_be_hidden()
    page.select_option("[name=expert_grade]", "moderate")
    expect(page.locator("#live-score")).to_contain_text("Low")
    page.locator(".live-buttons .btn-primary").click()
    page.get_by_role("link", name="Record an outcome").click()
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#outcomes")).to_contain_text("The ground moved")
    assert points.show_point(office.caller, 1).inspections[0].expert_grade == "moderate"


@on_sqlite
def test_the_phone_sends_the_own_grade(playwright, chromium_options, live_server, app, account_of, tmp_path):
    office = office_with_a_point(app, tmp_path)
    with phone(playwright, chromium_options, tmp_path / "phone", live_server) as mine:
        page = mine.page
        mine.sign_in(account_of("inspector").name)
        mine.download()
        page.get_by_role("link", name="001").first.tap()
        mine.tap("Inspect")
        page.select_option("[name=expert_grade]", "high")
        mine.tap("Note, photos and saving")
        with page.expect_response(lambda answer: answer.request.method == "PUT" and answer.status == 201):
            mine.tap("Save")
    assert points.show_point(office.caller, 1).inspections[0].expert_grade == "high"
