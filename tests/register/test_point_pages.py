import html
import re
from uuid import uuid4

from geohazard.features.register.services.points import points
from tests.support.web import on_sqlite


def text_of(response, section=None):
    page = response.text
    if section:
        page = re.search(rf'<section[^>]* id="{section}">(.*?)</section>', page, re.DOTALL)[1]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def form_of(response):
    """What a browser would send if nothing were touched."""
    fields = {}
    for tag in re.findall(r"<input[^>]*>", response.text):
        if not re.search(r'type="(radio|checkbox|file)"', tag) or " checked" in tag:
            name, value = (
                html.unescape(re.search(rf' {key}="([^"]*)"', tag)[1]) for key in ("name", "value")
            )
            fields[name] = value
    for name, options in re.findall(r'<select[^>]* name="(\w+)"(.*?)</select>', response.text, re.DOTALL):
        fields[name] = html.unescape(re.search(r'value="([^"]*)" selected', options)[1])
    return fields


def send(client, path, changes=None):
    fields = form_of(client.get(path)) | (changes or {})
    return client.post(path, data=fields, follow_redirects=True)


@on_sqlite
def test_the_page_explains_each_state_of_a_point(small_line, client_as):
    viewer = client_as("viewer")
    scored = viewer.get(small_line.path("scored"))
    # 0.85 × 0.9 × 0.9 × 0.8 × 0.9 = 0.49572 and 7 × 4 × 3 × 2 = 168
    assert re.search(r"High Unacceptable.* 0\.4957 Consequence E 168 Is it", text_of(scored, "grade"))
    assert "Mitigate by 2025-11-13 Overdue Inspect by 2025-06-13 Overdue" in text_of(scored, "grade")
    assert 'data-cell="high moderate" aria-current' in scored.text
    assert "Scored elsewhere: H, H′, S, V, V′" in text_of(scored, "drivers")
    assert "imported from register.csv" in text_of(scored, "history")
    assert "/inspect" not in scored.text
    assert "/edit" not in scored.text

    new = viewer.get(small_line.path("new"))
    assert "Unassessed" in text_of(new, "grade")
    assert "At once" in text_of(new, "grade")
    assert "owner North depot" in text_of(new, "attributes")
    assert "The register calls it “landslide”" in text_of(viewer.get(small_line.path("vague")))
    assert viewer.get("/points/999").status_code == 404


def test_an_inspection_is_stored_once_with_the_score_that_the_form_showed(small_line, client_as):
    planner, path = client_as("planner"), small_line.path("new", "/inspect")
    fields = form_of(planner.get(path)) | small_line.worst_fields("farmland_washout")
    fields |= {"answer.terrace_works": "partial", "answer.cover_left": ""}
    # H = V = 1 and H′ = 0.5; the missing half of S leaves it from 0.5 to 1.
    assert "0.2500 – 0.5000" in planner.post(f"{path}/score", data=fields).json["html"]
    assert small_line.card("new").inspections == []

    assert [planner.post(path, data=fields).status_code for _ in range(2)] == [302, 302]
    (stored,) = small_line.card("new").inspections
    assert (stored.p_r_min, stored.p_r, stored.e, stored.provisional) == (0.25, 0.5, 52.5, True)
    index = small_line.card("new").rules.catalogue.kind("farmland_washout").indexes_by_id["cover_left"]
    assert f"a red flag hangs on it: {index.label.en}" in text_of(
        planner.get(small_line.path("new")), "missing"
    )
    assert form_of(planner.get(path))["answer.terrace_works"] == "partial"

    reused = planner.post(path, data=fields | {"answer.cover_left": "gone"})
    assert reused.status_code == 409
    assert len(small_line.card("new").inspections) == 1
    assert planner.post(path, data=form_of(reused)).status_code == 302
    assert small_line.card("new").scoring_inspection.answers["cover_left"] == "gone"


@on_sqlite
def test_the_pipes_records_fill_the_form_but_alone_give_no_grade(small_line, client_as):
    planner, path = client_as("planner"), small_line.path("new", "/inspect")
    page = planner.get(path)
    answered = {key for key, value in form_of(page).items() if key.startswith("answer.") and value}
    assert answered == {"answer.PH", "answer.SP", "answer.diameter_to_wall"}
    assert page.text.count('value=""') >= 11 + 4  # "cannot tell" on each index and factor
    assert "660 mm at 6.4 MPa" in page.text
    assert "Unassessed" in text_of(send(planner, path), "grade")
    assert small_line.card("new").inspections[0].answers == {}


@on_sqlite
def test_a_part_scored_elsewhere_is_kept_until_its_questions_are_answered(small_line, client_as):
    planner, path = client_as("planner"), small_line.path("scored", "/inspect")
    before = small_line.card("scored").scoring_inspection
    send(planner, path)
    again = small_line.card("scored").scoring_inspection
    assert again.id != before.id
    assert again.answers == before.answers

    kind = small_line.card("scored").rules.catalogue.kind("loess_landslide")
    send(planner, path, {f"answer.{index.id}": index.worst_state.id for index in kind.indexes_by_part["H"]})
    assert small_line.card("scored").score.p_r == 0.5832  # H is now 1
    send(planner, path, {"visit_only": "on", "answer.PH": "sour_gas"})
    assert small_line.card("scored").score.e == 168


@on_sqlite
def test_a_refused_inspection_keeps_what_was_typed(small_line, client_as):
    inspector, path = client_as("inspector"), small_line.path("new", "/inspect")
    for day, cause in (("2999-01-01", "Lies in the future"), ("13/05", "Give the day on site")):
        typed = {"inspected_on": day, "answer.cover_left": "thin"}
        refused = send(inspector, path, typed | {"note": "Fresh cracks"})
        assert refused.status_code == 422
        assert cause in refused.text
        assert "Fresh cracks" in refused.text
        assert typed.items() <= form_of(refused).items()
    assert send(inspector, path, {"answer.cover_left": "no such state"}).status_code == 422
    assert small_line.card("new").inspections == []


@on_sqlite
def test_a_planner_returns_and_then_accepts_an_inspectors_work(small_line, client_as):
    inspector, planner = client_as("inspector"), client_as("planner")
    assert "What kind of hazard is it?" in inspector.get(small_line.path("vague", "/inspect")).text
    path = small_line.path("vague", "/inspect?kind=rockfall")
    assert "waits for review" in send(inspector, path, small_line.worst_fields("rockfall")).text

    def review(client, **fields):
        uuid = small_line.card("vague").inspections[0].uuid
        address = small_line.path("vague", f"/inspections/{uuid}/review")
        return client.submit(address, {"form": uuid, **fields}, follow_redirects=True)

    assert review(inspector, decision="accept").status_code == 403
    assert review(planner).status_code == 422
    returned = review(planner, decision="return", note="Measure the cover")
    assert re.search("Returned by web-planner .* UTC Measure the cover", text_of(returned, "history"))
    late = review(planner, decision="accept")
    assert late.status_code == 409
    assert "already been reviewed" in late.text

    send(inspector, html.unescape(re.search(r'href="([^"]*from=[^"]*)"', returned.text)[1]))
    assert text_of(review(planner, decision="accept"), "grade").startswith("High")
    assert small_line.card("vague").point.kind == "rockfall"
    elsewhere = small_line.path("new", f"/inspections/{uuid4()}/review")
    assert planner.submit(elsewhere, {"decision": "accept"}).status_code == 404


@on_sqlite
def test_a_point_is_added_by_coordinates_or_by_chainage(small_line, client_as):
    inspector = client_as("inspector")
    by_link = send(inspector, "/points/new?pipeline=line&lon=109&lat=38.05")
    assert "K5+550 Offset 0 m" in text_of(by_link, "place")
    by_chainage = send(inspector, "/points/new?lon=1&lat=2", {"by": "chainage", "chainage": "K2+500"})
    assert "K2+500 Offset 0 m Longitude 109.000000°" in text_of(by_chainage, "place")
    assert "from the route. Check its position" in send(inspector, "/points/new?lon=110&lat=38").text

    for typed, status, cause in (
        ({"by": "chainage", "chainage": "99"}, 422, "Lies beyond the route"),
        ({"lon": "east", "lat": "38"}, 422, "is not a coordinate"),
        ({"lon": "109", "lat": ""}, 422, "Give both longitude and latitude"),
        ({"lon": "109", "lat": "38", "code": "new"}, 409, "has this code"),
    ):
        refused = send(inspector, "/points/new", typed | {"name": "Gully"})
        assert (refused.status_code, cause in refused.text) == (status, True)
        assert (typed | {"name": "Gully"}).items() <= form_of(refused).items()
    assert client_as("viewer").get("/points/new").status_code == 403


def test_a_stale_edit_is_a_conflict_and_a_new_kind_asks_for_an_inspection(small_line, client_as):
    planner, path = client_as("planner"), small_line.path("scored", "/edit")
    before = small_line.card("scored").point
    opened = form_of(planner.get(path))
    points.correct_point(small_line.caller, before.id, before.version, "Theirs", before.kind, None)

    stale = planner.post(path, data=opened | {"name": "Mine", "kind": "rockfall"})
    assert stale.status_code == 409
    assert "Name Theirs" in text_of(stale)
    assert small_line.card("scored").point.name == "Theirs"

    saved = planner.post(path, data=form_of(stale), follow_redirects=True)
    assert re.search("Unassessed .* it needs a new one", text_of(saved, "grade"))
    assert "Answered as: Loess landslide" in text_of(saved, "history")
    assert "Name: Theirs → Mine Kind: Loess landslide → Rockfall" in text_of(saved, "changes")
    assert small_line.card("scored").point.corrected_from.keys() == {"name", "kind"}
    assert client_as("inspector").get(path).status_code == 403
