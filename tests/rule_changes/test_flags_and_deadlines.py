"""Editing red flags, offering them to an older store, and deadlines under changing rules."""

import json
from datetime import date

from sqlalchemy import update

from geohazard.features.rule_changes.services import flag_offer, rule_publishing
from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.store.rule_tables import rule_versions
from geohazard.web.site import site_of
from tests.support.register import answers, cells, scored_row
from tests.support.web import on_sqlite

STANDARD = starting_standard().model_dump(mode="json")
WRINKLE = cells("wrinkle", answers("best", "clay_landslide") | {"pipe_strain": "severe"}, "clay_landslide")


def test_a_deadline_survives_a_limit_that_is_published_and_restored(planner, register):
    def publish(**changes):
        return rule_publishing.import_rulebook(planner, "standard", json.dumps(STANDARD | changes).encode())

    register.rows(scored_row("a", 0.45, inspected_on="2026-03-01"), WRINKLE)
    report = publish(
        probability_limits=STANDARD["probability_limits"] | {"plain": [0.05, 0.1, 0.2, 0.5]}, red_flags=[]
    )
    assert [each["mitigate_by"] for each in report["ended"]] == ["2026-09-01"] * 2
    register.rows(scored_row("a", 0.46, inspected_on="2026-06-01"))
    assert register.codes(grades=("high",)) == []
    publish()
    assert [point.mitigate_by for point in register.ranking()] == [date(2026, 9, 1)] * 2
    register.rows(scored_row("a", 0.01, inspected_on="2026-07-01"))
    register.rows(scored_row("a", 0.45, inspected_on="2026-08-01"))
    assert register["a"].mitigate_by == date(2027, 2, 1)  # the ground had got better in between


@on_sqlite
def test_an_older_store_is_offered_the_flags_and_a_planner_edits_and_publishes_them(
    app, client_as, planner, register
):
    older = {key: value for key, value in STANDARD.items() if key not in ("red_flags", "visits_needed")}
    with planner.store.write() as connection:
        connection.execute(
            update(rule_versions).where(rule_versions.c.name == "standard").values(document=older)
        )
    for store in (planner.store, site_of(app).store):
        store.cache.clear()
    register.rows(WRINKLE)
    flag_offer.offer_red_flags(planner.store)
    flag_offer.offer_red_flags(planner.store)
    client = client_as("planner")
    assert (register["wrinkle"].grade, "red-flags-wait" in client.get("/ranking").text) == ("low", True)

    flag = {
        "form": "flag",
        "revision": 1,
        "id": "own",
        "grade": "moderate",
        "reason.en": "Thick",
        "action.en": "Go",
    }
    never = client.submit(
        "/standard/draft/flag", flag | {"when.pipe_strain": "severe", "when.block_size": "large"}
    )
    assert (never.status_code, "could never fire" in never.text) == (422, True)
    assert client.submit("/standard/draft/flag", flag | {"when.diameter_to_wall": "thick"}).status_code == 302
    assert "checked" in client.get("/standard/draft/flag?id=own").text
    preview = client.submit("/standard/preview", follow_redirects=True)
    assert "Points that would change grade: 1 of 1" in preview.text
    assert "red-flags-wait" not in client.submit(preview.request.path, follow_redirects=True).text
    assert [each["key"] for each in register["wrinkle"].raised_by] == ["severe_strain", "own"]
