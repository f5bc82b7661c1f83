"""The application, signed-in clients, and pages in Chromium.

These run on both stores, as `settings` does. To keep a test, a class or a module on SQLite alone:
`@on_sqlite`, or `pytestmark = on_sqlite`, imported from `tests.support.web`.
"""

import threading
from dataclasses import replace

import pytest
from jinja2 import FileSystemBytecodeCache
from werkzeug.serving import WSGIRequestHandler, make_server

from geohazard.app.web_app import create_app
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts, credentials
from geohazard.web.site import site_of
from tests.support.render_guard import RenderGuard
from tests.support.web import PASSWORD, Client, WatchedPages, user_name


@pytest.fixture
def cheap_passwords(monkeypatch):
    monkeypatch.setattr(credentials, "PASSWORD_METHOD", "scrypt:256:1:1")


@pytest.fixture(scope="session")
def compiled_templates(tmp_path_factory):
    return FileSystemBytecodeCache(str(tmp_path_factory.mktemp("templates")))


@pytest.fixture
def render_guard():
    guard = RenderGuard([])
    yield guard
    assert not guard.faults, "these templates reached the store; read it in the view, or in a panel's load"


@pytest.fixture
def app(settings, cheap_passwords, compiled_templates, render_guard, monkeypatch):
    app = create_app(replace(settings, base_maps="none"))
    app.jinja_env.bytecode_cache = compiled_templates
    app.testing = True
    app.test_client_class = Client
    render_guard.watch(site_of(app).store, monkeypatch)
    yield app
    site_of(app).store.close()


@pytest.fixture
def account_of(app):
    """`account_of(role)` is the user whom `client_as(role)` and `page_as(role)` sign in."""
    made = {}

    def account(role):
        if role not in made:
            operator = Caller.at_command_line(site_of(app).store)
            made[role] = accounts.add_user(operator, user_name(role), role, PASSWORD)
        return made[role]

    return account


@pytest.fixture
def client_as(app, account_of):
    """`client_as(role)`, or `client_as(None)` for a stranger. `Client` has `submit` and `csrf_headers`."""

    def client(role):
        client = app.test_client()
        if role is not None:
            assert client.sign_in(account_of(role).name).status_code == 302
        return client

    return client


class _QuietHandler(WSGIRequestHandler):
    def log_request(self, *_):
        pass


@pytest.fixture
def live_server(app):
    """The address of `app` on loopback, without a final slash."""
    server = make_server("127.0.0.1", 0, app, threaded=True, request_handler=_QuietHandler)
    thread = threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.02})
    thread.start()
    yield f"http://127.0.0.1:{server.server_port}"
    server.shutdown()
    thread.join()


@pytest.fixture
def page_as(browser, live_server, account_of):
    """`page_as(role, width=1440)` is a signed-in page on which `page.goto("/ranking")` works.

    The test fails on a console error, a page error or a request to another address. Chromium logs
    every 4xx answer as an error: name those that the test provokes, as in `statuses=[422]`.
    """
    pages = WatchedPages(browser, live_server)

    def page(role, width=1440, *, statuses=(), **context_options):
        page = pages.open(width, statuses, **context_options)
        if role is not None:
            name = account_of(role).name
            page.goto("/login?next=/account/password")  # a page that loads nothing more
            page.fill("[name=username]", name)
            page.fill("[name=password]", PASSWORD)
            page.click("main button[type=submit]")
            page.wait_for_url(f"{live_server}/account/password")
        return page

    yield page
    pages.close()
    assert not pages.faults, "\n".join(pages.faults)
