"""Each known way for a field tool to lose work between the phone and the server."""

import json
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from playwright.sync_api import expect
from werkzeug.serving import make_server
from werkzeug.utils import redirect
from werkzeug.wrappers import Response

from geohazard.features.accounts.services import accounts
from geohazard.features.register.services.points import points, retiring
from geohazard.features.rules.services import rules
from geohazard.features.rules.store import rule_versions
from tests.support.faulty_link import BARE_PAGE, PORTAL
from tests.support.fixtures_sync import SyncingPhone, made_up_photo
from tests.support.photos import sha256
from tests.support.register import answers
from tests.support.web import PASSWORD, on_sqlite

pytestmark = on_sqlite

RECORDS, PHOTOS = "PUT /api/v1/inspections", "PUT /api/v1/attachments"
PHOTO, OTHER_PHOTO = made_up_photo(1), made_up_photo(2)


@pytest.fixture
def phone(syncing_phone):
    return syncing_phone


@pytest.fixture
def office(sync_office):
    return sync_office


@pytest.fixture
def link(faulty_link):
    return faulty_link


@pytest.fixture
def colleague(app, office):
    accounts.add_user(office.planner.at_command_line(office.store), "colleague", "inspector", PASSWORD)
    client = app.test_client()
    client.sign_in("colleague")
    return client


def json_reply(document):
    return Response(json.dumps(document), mimetype="application/json")


def test_a_lost_reply_and_eight_retries_at_once_store_one_inspection(phone, office, link):
    first = phone.record()
    link.faults = {RECORDS: link.lose_reply}
    assert (phone.sync(), office.uuids()) == (["waiting"], [first])

    together = threading.Barrier(4)  # a browser opens only six connections

    def at_once(environ, start_response):
        together.wait(timeout=20)
        return link.application(environ, start_response)

    link.faults = {RECORDS: at_once}
    second = phone.record("new", kind="rockfall", lon=109.0, lat=38.02)
    statuses = phone.run("""
        const { uuid, body } = (await queue.items())[1];
        const headers = { "Content-Type": "application/json", "X-CSRFToken": (await sync.signedInUser()).csrf_token };
        const request = { method: "PUT", headers, body: JSON.stringify(body) };
        const send = (_, n) => fetch(`/api/v1/inspections/${uuid}?try=${n}`, request);
        return (await Promise.all(Array.from({ length: 8 }, send))).map((reply) => reply.status).sort();
    """)
    assert statuses == [200] * 7 + [201]
    link.faults = {}
    assert (phone.sync(), office.uuids()) == (["sent", "sent"], [first, second])


def test_two_tabs_lose_nothing_and_send_each_item_once(phone, office, link):
    tab = SyncingPhone(phone.page.context.new_page())
    tab.page.goto(BARE_PAGE)
    view = tab.show_queue()
    uuids = [tab.record("001"), phone.record("002")]
    assert tab.record("002") == uuids[1], "the same visit saved twice"
    expect(view.locator("[data-state=waiting]")).to_have_count(2)
    tab.run("sync.syncNow()")
    assert (phone.sync(), office.uuids()) == (["sent", "sent"], uuids)
    expect(view.locator("[data-state=sent]")).to_have_count(2)
    assert sum(request.startswith(RECORDS) for request in link.requests) == 2


def test_photos_of_one_name_arrive_after_the_link_drops_behind_their_record(phone, office, link):
    uuid = phone.record(photos=[PHOTO, OTHER_PHOTO])
    phone.run("await storage.drafts.put('other', { photos: [given] })", sha256(PHOTO))
    link.faults = {f"{PHOTOS}/{sha256(OTHER_PHOTO)}": link.drop}
    assert phone.sync() == ["waiting"]
    assert office.inspection(uuid)["missing_photos"] == [sha256(OTHER_PHOTO)]
    link.faults = {}
    phone.page.reload()
    assert (phone.sync(), office.uuids()) == (["sent"], [uuid])
    assert office.holds(PHOTO)
    assert office.holds(OTHER_PHOTO)
    is_kept = "return Boolean(await storage.photos.get(given))"
    assert [phone.run(is_kept, sha256(photo)) for photo in (PHOTO, OTHER_PHOTO)] == [True, False]


def test_no_answer_but_the_servers_own_confirms_or_refuses(phone, office, link):
    uuid = phone.record(photos=[PHOTO])
    link.faults = {"GET /api": PORTAL}
    assert phone.sync() == ["waiting"]
    expect(phone.show_queue()).to_contain_text("Something other than Geohazard answered")
    anothers_receipt = json_reply({"uuid": "another", "status": "pending", "missing_photos": []})
    to_sign_in = redirect("/static/favicon.svg", 303)
    for impostor in (PORTAL, json_reply({}), anothers_receipt, to_sign_in, Response("no", 404)):
        link.faults = {RECORDS: impostor}
        assert (phone.sync(), office.uuids()) == (["waiting"], [])
    for impostor in (PORTAL, json_reply({"sha256": sha256(PHOTO), "size_bytes": len(PHOTO)})):
        link.faults = {PHOTOS: impostor}
        assert (phone.sync(), office.holds(PHOTO)) == (["waiting"], False)
    link.faults = {}
    assert (phone.sync(), office.uuids(), office.holds(PHOTO)) == (["sent"], [uuid], True)


def test_work_waits_for_its_author_to_sign_in_again(phone, office, colleague, client_as):
    phone.sync()
    uuids = [phone.record("001"), phone.record("002")]
    phone.page.context.clear_cookies()
    view = phone.show_queue()
    assert phone.sync() == ["waiting", "waiting"]
    assert view.get_by_role("link", name="Sign in").get_attribute("href").endswith("/login?next=%2Ffield%2F")

    phone.sign_in(colleague)
    assert (phone.sync(), office.uuids()) == (["waiting", "waiting"], [])
    view.locator(f"[data-uuid='{uuids[0]}']").get_by_role("button", name="Send as colleague").click()
    expect(view.locator("[data-state=sent]")).to_have_count(1)
    assert phone.sync() == ["sent", "waiting"]
    phone.sign_in(client_as("inspector"))
    assert phone.sync() == ["sent", "sent"]
    assert [office.inspection(uuid)["author"] for uuid in uuids] == ["colleague", "web-inspector"]


def test_the_catalogue_changed_and_a_point_was_retired_meanwhile(phone, office):
    given = answers("worst")
    uuids = [phone.record(code, answers=given, catalogue_version=1) for code in ("001", "002")]
    catalogue = rules.current_rules(office.planner).catalogue.model_dump_json()
    index_id = next(iter(given))
    changed = json.loads(catalogue.replace(f'"{index_id}"', '"renamed"'))
    assert json.loads(catalogue) != changed
    with office.store.write() as connection:
        rule_versions.add(connection, "catalogue", 2, changed, "a planner", None)
        point = points.with_id(office.planner, connection, office.register["002"].id)
    retiring.retire_point(office.planner, point.id, point.version, "Cleared")
    assert phone.sync() == ["sent", "sent"]
    assert [office.inspection(uuid)["answers"] for uuid in uuids] == [given, given]
    assert office.inspection(uuids[1])["point_id"] == point.id


def test_a_refused_item_and_a_returned_one_are_mended_while_others_go(phone, office):
    refused = phone.record("no such point", photos=[PHOTO])
    returned = phone.record("002")
    assert phone.sync() == ["refused", "sent"]
    office.review(returned, "return", "<b>Measure</b> the crack")
    assert phone.sync() == ["refused", "returned"]
    view = phone.show_queue()
    expect(view.locator("[data-state=refused]")).to_contain_text("no point has this code")
    expect(view.locator("[data-state=returned]")).to_contain_text("<b>Measure</b> the crack")
    assert view.get_by_role("link", name="Mend").first.get_attribute("href") == f"#/mend/{refused}"

    mend = "return queue.mend(given.uuid, given.body)"
    first, second = phone.items()
    assert phone.run(mend, first | {"body": first["body"] | {"code": "001"}}) == refused
    again = phone.run(mend, second | {"body": second["body"] | {"note": "4 cm"}})
    assert (phone.sync(), office.uuids()) == (["sent", "sent"], [returned, refused, again])
    assert office.holds(PHOTO)


def test_a_server_fault_delays_only_the_visits_to_that_point(phone, office, link):
    uuids = [phone.record("001"), phone.record("001", note="later"), phone.record("002")]
    link.faults = {f"{RECORDS}/{uuids[0]}": Response("Bad gateway", 502)}
    assert phone.sync() == ["waiting", "waiting", "sent"]
    link.faults = {}
    assert (phone.sync(), office.uuids()) == (["sent"] * 3, [uuids[2], uuids[0], uuids[1]])


def test_two_inspectors_a_day_apart_in_time_zone_visit_one_point(
    syncing_phones, client_as, colleague, office
):
    east = syncing_phones(client_as("inspector"), timezone_id="Pacific/Kiritimati")
    west = syncing_phones(colleague, timezone_id="Pacific/Pago_Pago")
    moments = ["2026-06-02T00:10:00+14:00", "2026-06-01T23:50:00-11:00"]
    uuids = [
        phone.record(inspected_on=moment[:10], observed_at=moment, answers=answers(which))
        for phone, moment, which in zip((east, west), moments, ("worst", "best"), strict=True)
    ]
    assert east.sync() == west.sync() == ["sent"]
    stored = [office.inspection(uuid) for uuid in uuids]
    assert [(each["author"], each["inspected_on"], each["observed_at"]) for each in stored] == [
        ("web-inspector", "2026-06-02", moments[0]),
        ("colleague", "2026-06-01", moments[1]),
    ]
    for uuid in uuids:
        office.review(uuid, "accept")
    assert stored[0]["p_r"] == office.register["001"].p_r != stored[1]["p_r"]


def test_the_server_is_killed_in_mid_upload(syncing_phones, client_as, office, link, settings):
    command = [sys.executable, "-m", "tests.support.faulty_link", str(settings.home)]
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE) as doomed:
        try:
            port = int(doomed.stdout.readline())
            phone = syncing_phones(client_as("inspector"), f"http://127.0.0.1:{port}")
            uuid = phone.record(photos=[PHOTO])
            assert phone.sync() == ["waiting"]
            assert doomed.wait(timeout=20) == -signal.SIGKILL
            assert 0 < int(doomed.stdout.readline()) < len(PHOTO)
        finally:
            doomed.kill()
    assert office.inspection(uuid)["missing_photos"] == [sha256(PHOTO)]
    server = make_server("127.0.0.1", port, link, threaded=True)
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.02}).start()
    try:
        assert (phone.sync(), office.uuids(), office.holds(PHOTO)) == (["sent"], [uuid], True)
    finally:
        server.shutdown()
