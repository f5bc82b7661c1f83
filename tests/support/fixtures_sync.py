"""The field app's storage and queue in Chromium, driven without its screens."""

import io
import random

import pytest
from PIL import Image
from sqlalchemy import text

from geohazard.core.caller import Caller
from geohazard.web.site import site_of
from tests.support.faulty_link import BARE_PAGE, FaultyLink
from tests.support.photos import sha256
from tests.support.register import Register, scored_row

_IMPORTS = "".join(
    f'const {name} = await import("/static/field/{name}.js");'
    for name in ("storage", "queue", "sync", "download", "queue_view")
)


def made_up_photo(seed):
    file = io.BytesIO()
    Image.frombytes("L", (64, 64), random.Random(seed).randbytes(64 * 64)).save(file, "JPEG")
    return file.getvalue()


class SyncingPhone:
    def __init__(self, page):
        self.page = page

    def run(self, statements, given=None):
        return self.page.evaluate(f"async (given) => {{ {_IMPORTS} {statements} }}", given)

    def record(self, code="001", photos=(), **fields):
        for photo in photos:
            self.run('await storage.photos.add(new File([new Uint8Array(given)], "image.jpg"))', list(photo))
        body = {"pipeline": "Line", "code": code, "inspected_on": "2026-06-01", "answers": {}}
        body["photos"] = [sha256(photo) for photo in photos]
        return self.run("return queue.enqueue(given)", body | fields)

    def items(self):
        return self.run("return queue.items()")

    def sync(self):
        """The state of each item after one round."""
        self.run("await sync.syncNow()")
        return [item["state"] for item in self.items()]

    def show_queue(self):
        self.run("await queue_view.renderQueue(document.querySelector('main'))")
        return self.page.locator(".queue")

    def sign_in(self, client):
        cookie = client.get_cookie("geohazard_session")
        self.page.context.add_cookies(
            [{"name": cookie.key, "value": cookie.value, "domain": "127.0.0.1", "path": "/"}]
        )


class SyncOffice:
    """The server's side: three points on one line."""

    def __init__(self, app, client, folder):
        self.client = client
        self.store = site_of(app).store
        self.planner = Caller(self.store, "a planner", "planner")
        self.register = Register(self.planner, folder)
        self.register.route()
        self.register.rows(*(scored_row(code, 0.1) for code in ("001", "002", "003")))

    def uuids(self):
        with self.store.read() as connection:
            query = text("SELECT uuid FROM inspections WHERE uuid IS NOT NULL ORDER BY id")
            return list(connection.scalars(query))

    def inspection(self, uuid):
        return self.client.get(f"/api/v1/inspections/{uuid}").json

    def holds(self, photo):
        with self.client.get(f"/api/v1/attachments/{sha256(photo)}") as response:
            return response.data == photo

    def review(self, uuid, decision, note=None):
        path, body = f"/api/v1/inspections/{uuid}/review", {"decision": decision, "note": note}
        assert self.client.post(path, json=body, headers=self.client.csrf_headers).status_code == 200


@pytest.fixture
def faulty_link(app):
    app.wsgi_app = FaultyLink(app.wsgi_app)
    return app.wsgi_app


@pytest.fixture
def sync_office(app, client_as, tmp_path):
    return SyncOffice(app, client_as("planner"), tmp_path)


@pytest.fixture
def syncing_phones(browser, live_server, faulty_link, sync_office):
    """`syncing_phones(client)` is another phone, with that client's sign-in."""
    contexts, errors = [], []

    def phone(client, address=live_server, **options):
        context = browser.new_context(base_url=address, viewport={"width": 390, "height": 844}, **options)
        contexts.append(context)
        context.on("weberror", lambda failure: errors.append(failure.error))
        opened = SyncingPhone(context.new_page())
        opened.sign_in(client)
        opened.page.goto(BARE_PAGE)
        return opened

    yield phone
    for context in contexts:
        context.close()
    assert not errors


@pytest.fixture
def syncing_phone(syncing_phones, client_as):
    return syncing_phones(client_as("inspector"))
