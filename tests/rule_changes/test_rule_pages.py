from geohazard.features.rule_changes.services.rule_drafts import show_draft
from tests.support.web import on_sqlite

pytestmark = on_sqlite

ROCKFALL = "/catalogue/draft/kind?kind=rockfall"


def test_a_viewer_reads_and_cannot_draft(client_as, planner):
    client = client_as("viewer")
    page = client.get("/catalogue").text
    assert "Rockfall" in page
    assert "Start a draft" not in page
    assert client.get("/standard/draft").status_code == 403
    assert client.get("/standard?version=2").status_code == 404

    rename = {"form": "kind", "revision": 0, "label.en": "Falls", "limits": "bracketed"}
    refused = client.submit(ROCKFALL, rename)
    assert (refused.status_code, "role does not allow" in refused.text) == (403, True)
    assert not show_draft(planner, "catalogue").is_started
    assert client_as("planner").submit(ROCKFALL, rename).status_code == 302  # so only the role was wrong
    for path in ("/catalogue/preview", "/catalogue/discard", "/catalogue/upload", "/standard/draft"):
        assert client.submit(path, {"revision": 1}).status_code == 403
    assert show_draft(planner, "catalogue").is_started


def test_the_forms_of_a_kind_change_only_what_was_edited(client_as, planner):
    client = client_as("planner")
    before = show_draft(planner, "catalogue").rulebook.kind("rockfall")
    shown = {f"H.{row}.weight": round(i.weight, 4) for row, i in enumerate(before.indexes_by_part["H"])}
    assert client.submit(ROCKFALL, {"form": "H", "revision": 0, **shown}).status_code == 302
    assert show_draft(planner, "catalogue").rulebook.kind("rockfall").model_dump() == before.model_dump()

    fields = {"form": "kind", "label.en": "Falls", "limits": "bracketed", "aliases": "a\r\nb"}
    stale = client.submit(ROCKFALL, fields | {"revision": 0})
    assert stale.status_code == 409
    assert 'value="Falls"' in stale.text
    client.submit(ROCKFALL, fields | {"revision": 1})
    edited = show_draft(planner, "catalogue").rulebook.kind("rockfall")
    assert (edited.limits, edited.aliases) == ("bracketed", ("a", "b"))
    assert "Bracketed limits" in client.submit("/catalogue/preview", follow_redirects=True).text

    client.submit(ROCKFALL, {"form": "remove", "revision": 2})
    assert "rockfall" not in show_draft(planner, "catalogue").rulebook.kinds_by_id
    client.submit("/catalogue/discard", {"revision": 3})
    assert not show_draft(planner, "catalogue").is_started
