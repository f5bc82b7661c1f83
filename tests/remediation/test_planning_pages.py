from playwright.sync_api import expect

from geohazard.features.demo import services as demo
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists.ranking import rank_all
from geohazard.features.remediation.services import plan_views
from geohazard.features.remediation.services.work_views import list_orders
from geohazard.features.remediation.store.work_lists import WorkFilter
from geohazard.features.rules.model.standard import GRADES
from geohazard.features.rules.services import rules
from tests.support.web import on_sqlite


@on_sqlite
def test_a_plan_is_followed_through_to_a_lower_grade(admin, page_as):
    def press(name):
        page.locator("main").get_by_role("button", name=name, exact=True).click()

    def grade_rank():
        return next(GRADES.index(p.grade) for p in rank_all(admin, Selection()) if p.id == site.id)

    demo.fill_demo(admin, points=60)
    page = page_as("planner")
    page.goto("/plans")
    page.fill("[name=name]", "Next year")
    page.fill("[name=budget]", "5000000")
    press("Make a plan")
    expect(page.locator("#totals")).to_contain_text("Proven optimal")
    excluded = page.locator("#items tbody tr").last.get_attribute("data-code")
    page.get_by_label(f"Exclude {excluded}", exact=True).click()
    if page.locator("[name=reason]").count():
        page.fill("[name=reason]", "No access this year")
        press("Solve again")
    expect(page.locator("#choices")).to_contain_text(excluded)
    expect(page.locator(f"#items [data-code='{excluded}']")).to_have_count(0)
    plan_id = int(page.url.rpartition("/")[2])
    items = plan_views.show_plan(admin, plan_id).solved.details.items
    expect(page.locator("#plan_map[data-ready] .map-mark")).to_have_count(len(items))
    press("Approve")
    press("Approve and open the work")
    expect(page.locator(".page-header")).to_contain_text("Approved by")

    site = next(
        i.site for i in items if i.offer.after.grade != i.site.before.grade and not i.site.provisional
    )
    (order,) = [
        each
        for each in list_orders(admin, WorkFilter(plan_id=plan_id), None)
        if each.order.point_id == site.id
    ]
    order_page = f"/work/{order.order.id}"
    page.goto(order_page)
    press("Start the work")
    press("Mark as done")
    expect(page.locator("#progress")).to_have_attribute("data-state", "done")
    assert grade_rank() == GRADES.index(site.before.grade)

    page.locator("#progress").get_by_role("link", name="Inspect", exact=True).click()
    for index in rules.current_rules(admin).catalogue.kind(site.kind).indexes:
        if index.part in ("H_prime", "V_prime"):
            page.check(f"[name='answer.{index.id}'][value='{index.best_state.id}']")
    press("Save the inspection")
    shown = page.locator("#grade")
    expect(shown).to_be_visible()
    assert grade_rank() > GRADES.index(site.before.grade)
    expect(shown).to_contain_class(f"grade-{GRADES[grade_rank()]}")
    page.goto(order_page)
    expect(page.locator("#progress")).to_have_attribute("data-state", "verified")
