"""What the phone keeps: through full storage, failed downloads and new releases."""

import base64
import json
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import Error, expect

from geohazard.features.register.services.points.attachments import MAX_BYTES
from tests.support.faulty_link import PORTAL
from tests.support.fixtures_sync import made_up_photo
from tests.support.photos import sha256
from tests.support.web import on_sqlite

pytestmark = on_sqlite

PHOTO = made_up_photo(1)

# As the first release wrote it. Never change this: add the next format beside it.
FORMAT_1 = """async ([sha256, bytes]) => {
  const request = indexedDB.open("geohazard-field", 1);
  request.onupgradeneeded = () => {
    const database = request.result;
    database.createObjectStore("queue", { keyPath: "uuid" }).put({
      uuid: "7c1d2f0a-5b3e-4c6d-8e9f-0a1b2c3d4e5f", number: 1, owner: "web-inspector",
      queued_at: "2026-06-01T08:00:00.000Z", state: "waiting", message: "", held: false, review: null,
      body: { pipeline: "Line", code: "001", inspected_on: "2026-06-01", answers: {}, note: "Old", photos: [sha256] },
    });
    database.createObjectStore("photos", { keyPath: "sha256" }).put({
      sha256, name: "image.jpg", size: bytes.length, type: "image/jpeg", bytes: new Uint8Array(bytes).buffer,
      added_at: "2026-06-01T07:55:00.000Z",
    });
    database.createObjectStore("drafts").put({ note: "Half done" }, "a draft");
    for (const name of ["packs", "thumbnails", "preferences"]) database.createObjectStore(name);
  };
  await new Promise((resolve) => (request.onsuccess = resolve));
  request.result.close();
}"""

# Resolves to "installed", or to "redundant" if the release was thrown away.
INSTALL_UPDATE = """async () => {
  const app = await navigator.serviceWorker.ready;
  const found = new Promise((done) => app.addEventListener("updatefound", () => done(app.installing)));
  await app.update();
  const worker = await found;
  while (worker.state === "installing") await new Promise((resolve) => worker.addEventListener("statechange", resolve));
  return worker.state;
}"""


def test_a_queue_in_format_1_is_saved_to_a_file_and_sent(syncing_phone, sync_office):
    phone = syncing_phone
    phone.page.evaluate(FORMAT_1, [sha256(PHOTO), list(PHOTO)])
    with phone.page.expect_download() as download:
        phone.show_queue().get_by_role("button", name="Save the queue to a file").click()
    saved = json.loads(Path(download.value.path()).read_text())
    assert (saved["items"][0]["body"]["note"], saved["drafts"]) == ("Old", [{"note": "Half done"}])
    assert base64.b64decode(saved["photos"][0]["base64"]) == PHOTO
    assert phone.sync() == ["sent"]
    assert sync_office.inspection("7c1d2f0a-5b3e-4c6d-8e9f-0a1b2c3d4e5f")["note"] == "Old"
    assert sync_office.holds(PHOTO)


def test_only_an_old_photo_that_nothing_names_is_cleared(syncing_phone):
    phone = syncing_phone
    phone.record(photos=[PHOTO])
    add = "return (await storage.photos.add(new File([given], 'image.jpg'))).sha256"
    drafted, dropped = phone.run(add, "drafted"), phone.run(add, "dropped")
    phone.run("await storage.drafts.put('draft', { photos: [{ sha256: given }] })", drafted)
    kept = """
        const later = Date.now() + given.days * 24 * 3600 * 1000;
        Date.now = () => later;
        await queue.tidy();
        return (await Promise.all(given.hashes.map(storage.photos.get))).map(Boolean);
    """
    hashes = [sha256(PHOTO), drafted, dropped]
    assert phone.run(kept, {"days": 0, "hashes": hashes}) == [True, True, True]
    assert phone.run(kept, {"days": 15, "hashes": hashes}) == [True, True, False]


def test_full_storage_says_so_and_keeps_the_draft_and_the_queue(syncing_phone, sync_office, live_server):
    phone = syncing_phone
    devtools = phone.page.context.new_cdp_session(phone.page)
    devtools.send("Storage.overrideQuotaForOrigin", {"origin": live_server, "quotaSize": 300_000})
    uuid = phone.record(photos=[PHOTO])
    phone.run("await storage.drafts.put('draft', { note: 'Half done' })")
    noise = "const noise = Array.from({ length: 20 }, () => crypto.getRandomValues(new Uint8Array(50_000)));"
    for saving in (
        "storage.photos.add(new File(noise, 'large.jpg'))",
        "storage.drafts.put('draft', { noise })",
        "queue.enqueue({ note: noise.map(storage.hex).join() }, 'draft')",
    ):
        with pytest.raises(Error, match="storage is full"):
            phone.run(f"{noise} await {saving}")
    with pytest.raises(Error, match="larger than the limit of 25 MB"):
        phone.run("await storage.photos.add(new File([new Uint8Array(given)], 'large.jpg'))", MAX_BYTES + 1)
    assert phone.run("return storage.drafts.all()") == [{"note": "Half done"}]
    phone.sync()
    assert (sync_office.uuids(), sync_office.holds(PHOTO)) == ([uuid], True), "a full phone still sends"
    devtools.send("Storage.overrideQuotaForOrigin", {"origin": live_server})
    assert (phone.sync(), sync_office.uuids()) == (["sent"], [uuid])
    phone.run("await queue.enqueue({ note: 'Done' }, 'draft')")
    assert phone.run("return storage.drafts.all()") == []


def test_a_failed_download_keeps_the_old_stretch(syncing_phone, faulty_link):
    phone = syncing_phone
    key = phone.run("return (await download.downloadStretch((await download.listPipelines())[0].id)).key")
    old = phone.run("return storage.packs.all()")
    assert len(old[0]["points"]) == 3
    phone.record(photos=[PHOTO])
    phone.sync()
    for fault in ("GET /api/v1/field/refresh", "POST /api/v1/field/refresh", "GET .*/thumbnail"):
        faulty_link.faults = {fault: PORTAL}
        with pytest.raises(Error, match="Line was not refreshed"):
            phone.run("await download.refreshPacks()")
        assert phone.run("return storage.packs.all()") == old
    faulty_link.faults = {}
    phone.run("await download.refreshPacks()")
    assert phone.run("return storage.photos.url(given)", sha256(PHOTO)).startswith("blob:")
    assert phone.run("await storage.packs.remove(given); return storage.thumbnails.keys()", key) == []


def test_the_app_is_updated_whole_or_not_at_all_while_items_wait(
    app, syncing_phone, sync_office, faulty_link, tmp_path
):
    phone, page = syncing_phone, syncing_phone.page
    app.static_folder = shutil.copytree(app.static_folder, tmp_path / "static")
    unreachable = {"PUT ": faulty_link.drop}
    faulty_link.faults = unreachable
    uuid = phone.record(photos=[PHOTO])
    page.goto("/field/")
    page.evaluate("() => navigator.serviceWorker.ready.then(() => true)")
    assert page.context.new_cdp_session(page).send("Page.getAppManifest")["errors"] == []
    is_new = "return Boolean(queue.isNewRelease)"
    with (tmp_path / "static/field/queue.js").open("a") as module:
        module.write("export const isNewRelease = true;\n")

    for spoilt in ("GET /field/$", "GET /static/field/sync.js"):
        faulty_link.faults = unreachable | {spoilt: PORTAL}
        assert page.evaluate(INSTALL_UPDATE) == "redundant"
    faulty_link.faults = unreachable
    assert page.evaluate(INSTALL_UPDATE) == "installed"
    page.reload()
    assert phone.run(is_new) is False
    page.evaluate("location.hash = '#/queue'")
    with page.expect_navigation():
        page.get_by_role("button", name="Update now").click()

    faulty_link.faults = {".": PORTAL}
    page.reload()
    assert phone.run(is_new) is True
    expect(page.locator(".queue [data-state=waiting]")).to_have_count(1)
    faulty_link.faults = {}
    assert (phone.sync(), sync_office.uuids(), sync_office.holds(PHOTO)) == (["sent"], [uuid], True)


def test_the_page_is_for_inspectors_and_the_same_for_each(client_as):
    assert [client_as(role).get("/field/").status_code for role in (None, "viewer")] == [302, 403]
    english = client_as("inspector").get("/field/")
    chinese = client_as("planner").get("/field/?lang=zh")
    assert english.headers["X-Field-Version"] == chinese.headers["X-Field-Version"]
    assert "img-src 'self' data: blob:" in english.headers["Content-Security-Policy"]
    assert "web-inspector" not in english.text
    assert 'rel="manifest"' in english.text
