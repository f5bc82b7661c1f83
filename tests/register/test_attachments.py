import io
import re
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.points import attachments
from geohazard.refusal import NotFound
from tests.support.photos import photo, sha256
from tests.support.web import on_sqlite

# 0.001° north of the point "scored".
PHOTO = photo(gps={1: "N", 2: (38, 3, 3.6), 3: "E", 4: (109, 0, 7.2)})


def address(content):
    return f"/api/v1/attachments/{sha256(content)}"


def put(client, content, **options):
    return client.put(address(content), headers=client.csrf_headers, **{"data": content, **options})


def inspect(client, *photos, answers=None):
    body = {"pipeline": "Line", "code": "scored", "inspected_on": "2025-06-01", "answers": answers or {}}
    body["photos"] = [sha256(each) for each in photos]
    return client.put(f"/api/v1/inspections/{uuid4()}", json=body, headers=client.csrf_headers).json


def test_photos_arrive_before_or_after_their_inspection(small_line, client_as):
    inspector, viewer, late = client_as("inspector"), client_as("viewer"), photo()
    first = put(inspector, PHOTO, content_type="application/x-www-form-urlencoded")
    assert (first.status_code, first.json["sha256"], first.json["size_bytes"]) == (
        201,
        sha256(PHOTO),
        len(PHOTO),
    )
    assert put(inspector, PHOTO, content_type="application/json").status_code == 200
    assert inspector.get(address(PHOTO)).data == PHOTO
    assert viewer.get(address(PHOTO)).status_code == 404
    stored = inspect(inspector, PHOTO, late, late)
    assert stored["missing_photos"] == [sha256(late)]
    page = viewer.get(small_line.path("scored")).text
    assert "Not arrived yet" in page
    assert "111 m from the point" in page
    put(inspector, late)
    assert viewer.get(f"/api/v1/inspections/{stored['uuid']}").json["missing_photos"] == []
    assert viewer.get(address(late)).data == late
    assert viewer.get(f"{address(late)}/thumbnail").mimetype == "image/jpeg"
    assert client_as(None).get(address(late)).status_code == 401
    assert put(viewer, b"x").status_code == 403


def test_eight_at_once_store_one(inspector):
    with ThreadPoolExecutor(8) as pool:
        received = list(pool.map(lambda _: attachments.receive(inspector, io.BytesIO(PHOTO)), range(8)))
    assert sum(each.is_new for each in received) == 1


@on_sqlite
def test_a_wrong_cut_off_or_large_upload_stores_nothing(client_as, settings):
    client = client_as("inspector")
    assert put(client, PHOTO, data=PHOTO[:-1]).status_code == 422
    cut = put(client, PHOTO, data=PHOTO[:99], environ_overrides={"CONTENT_LENGTH": str(len(PHOTO))})
    assert cut.status_code == 400
    assert put(client, bytes(attachments.MAX_BYTES + 1)).status_code == 413
    assert not list(settings.home.glob("attachments/*/*"))


@on_sqlite
def test_nothing_is_served_as_active_content(client_as):
    client = client_as("inspector")
    for content in (b"<script>1</script>", b"<svg/>", b"%PDF-1.4", b"\0\0\0\x18ftypheic", b""):
        assert put(client, content, content_type="image/jpeg").status_code == 201
        sent = client.get(address(content), query_string={"name": '../滑坡"\r\nX-Odd: 1.html'})
        assert (sent.data, sent.mimetype) == (content, "application/octet-stream")
        assert sent.headers["Content-Disposition"].startswith("attachment;")
        assert "%E6%BB%91" in sent.headers["Content-Disposition"]
        assert "sandbox" in sent.headers["Content-Security-Policy"]
        assert client.get(f"{address(content)}/thumbnail").status_code == 404
    put(client, PHOTO, content_type="text/html")
    sent = client.get(address(PHOTO) + "?name=a.html")
    assert (sent.data, sent.mimetype) == (PHOTO, "image/jpeg")
    assert sent.headers["Content-Disposition"] == "inline; filename=a.html.jpg"


def test_a_hash_does_not_open_a_file_of_a_hidden_pipeline(small_line, monkeypatch):
    store = small_line.caller.store
    other = pipelines.add_pipeline(small_line.caller, pipelines.PipelineDetails("Other"))
    attachments.attach_to_point(small_line.caller, small_line.ids["new"], io.BytesIO(PHOTO), "a.jpg")
    outsider = Caller(store, "outsider", "inspector")
    monkeypatch.setattr(pipelines, "visible", lambda *_: [other])
    with store.write() as connection:
        attachments.link(
            outsider, connection, attachments.Subject("point", 9, other.id), {sha256(PHOTO): None}
        )
    with pytest.raises(NotFound):
        attachments.describe(outsider, sha256(PHOTO))
    assert attachments.attached_to(outsider, "point", [9])[9][0].file is None
    attachments.receive(outsider, io.BytesIO(PHOTO))
    assert attachments.attached_to(outsider, "point", [9])[9][0].file.size_bytes == len(PHOTO)


@on_sqlite
def test_adding_and_removing_a_points_files(small_line, client_as, monkeypatch):
    monkeypatch.setattr(attachments, "MAX_BYTES", 5000)
    planner, inspector = client_as("planner"), client_as("inspector")
    files = [(io.BytesIO(content), "<b>.txt") for content in (bytes(5001), b"one", b"two")]
    page = planner.submit(small_line.path("new", "/files"), {"files": files}, follow_redirects=True).text
    assert "&lt;b&gt;.txt was not added" in page
    assert address(b"one") in page
    assert inspector.get(address(b"two")).data == b"two"
    removal = small_line.path("new", "/files/remove"), {"sha256": sha256(b"two")}
    assert inspector.submit(*removal).status_code == 403
    assert planner.submit(*removal).status_code == 302
    assert inspector.get(address(b"two")).status_code == 404


@on_sqlite
def test_a_refused_form_keeps_its_photos(small_line, client_as):
    client, path = client_as("inspector"), small_line.path("scored", "/inspect")
    refused = client.submit(
        path, {"inspected_on": "2999-01-01", "files": (io.BytesIO(PHOTO), "toe crack.jpg")}
    )
    assert refused.status_code == 422
    kept = re.findall('name="kept_file" value="([^"]+)" checked', refused.text)
    page = client.submit(path, {"inspected_on": "2025-06-01", "kept_file": kept}, follow_redirects=True).text
    assert "toe crack.jpg" in page
    assert small_line.card("scored").inspections[0].submission["photos"] == [sha256(PHOTO)]


@on_sqlite
def test_two_visits_side_by_side(small_line, client_as):
    client, path = client_as("inspector"), small_line.path("scored", "/compare")
    put(client, PHOTO)
    inspect(client, PHOTO, answers=small_line.card("scored").scoring_inspection.answers | {"H": 0.4})
    page = client.get(path).text
    assert "Answers that differ: 1" in page
    assert re.search(r"is-changed.*?<td>0.85</td>\s*<td>0.4</td>", page, re.DOTALL)
    assert address(PHOTO) in page.partition('id="right-visit"')[2]
    assert client.get(f"{path}?left=999").status_code == 404
    assert "not two visits yet" in client.get(small_line.path("new", "/compare")).text


@on_sqlite
def test_a_correction_starts_with_the_returned_photos(small_line, client_as):
    client, planner, path = (
        client_as("inspector"),
        client_as("planner"),
        small_line.path("scored", "/inspect"),
    )
    put(client, PHOTO)
    uuid = inspect(client, PHOTO, answers={"H": 0.4})["uuid"]
    assert "kept_file" not in client.get(path).text
    planner.submit(
        small_line.path("scored", f"/inspections/{uuid}/review"), {"decision": "return", "note": "H?"}
    )
    assert f'name="kept_file" value="{sha256(PHOTO)}' in client.get(f"{path}?from={uuid}").text
