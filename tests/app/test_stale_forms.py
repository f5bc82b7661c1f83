"""A form that comes back refused must not let its sender overwrite a colleague unawares."""

import re

import pytest

from geohazard.features.remediation.services import work_views
from tests.support.register import scored_row
from tests.support.web import on_sqlite

pytestmark = on_sqlite


def hidden(page, name):
    return re.findall(rf'name="{name}" value="([^"]*)"', page.text)[-1]


def test_a_typo_does_not_hide_a_colleagues_change_to_an_order(client_as, register, planner):
    register.rows(scored_row("001", 0.9))
    client = client_as("planner")
    order = client.submit(f"/work/new?point={register['001'].id}", {"title": "Nets"}).location

    def edit(version, **fields):
        return client.submit(f"{order}/edit", {"form": "edit", "version": version, **fields})

    def owner():
        return work_views.show_order(planner, int(order.rpartition("/")[2])).order.owner

    assert edit(1, owner="Theirs").status_code == 302
    mistyped = edit(1, owner="Mine", planned_cost="lots")
    told = edit(hidden(mistyped, "version"), owner="Mine", planned_cost="10")
    assert (mistyped.status_code, told.status_code, owner()) == (422, 409, "Theirs")
    assert 'value="Mine"' in told.text
    assert edit(hidden(told, "version"), owner="Mine", planned_cost="10").status_code == 302
    assert owner() == "Mine"


@pytest.mark.parametrize(
    ("path", "field", "began_with"),
    [("/stability-classes", "stable", "was_stable"), ("/segments/geology", "high", "was-high")],
)
def test_a_typo_does_not_hide_a_colleagues_change_to_a_table(client_as, path, field, began_with):
    client = client_as("admin")
    inputs = re.findall(r"<input [^>]*>", client.get(path).text)
    form = {re.search(r'name="([^"]+)"', each)[1]: re.search(r'value="([^"]*)"', each)[1] for each in inputs}
    theirs = f"{float(form[field]) + 0.01:.2f}"
    assert client.submit(path, form | {field: theirs}).status_code == 302
    mistyped = client.submit(path, form | {field: "lots"})
    told = client.submit(path, form | {began_with: hidden(mistyped, began_with)})
    assert (mistyped.status_code, told.status_code, hidden(told, began_with)) == (422, 409, theirs)
