"""Routes deny by default; roles, CSRF and the content security policy."""

import re
from uuid import uuid4

import pytest

from geohazard.app.features import FEATURES
from geohazard.common.roles import ROLES
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import tokens
from geohazard.web.access import PUBLIC, allow, permission_of
from geohazard.web.site import site_of
from tests.support.web import PASSWORD, on_sqlite

pytestmark = on_sqlite


def undeclared_routes(app):
    return [rule.rule for rule in app.url_map.iter_rules() if permission_of(app, rule.endpoint) is None]


def guarded_requests(app):
    """Each method of each route that needs a role, with any value for its arguments."""
    for rule in app.url_map.iter_rules():
        permission = permission_of(app, rule.endpoint)
        if permission != PUBLIC:
            path = re.sub(r"<[^>]+>", example_argument, rule.rule)
            for method in rule.methods - {"HEAD", "OPTIONS"}:
                yield method, path, permission.read if method == "GET" else permission.write


def example_argument(placeholder):
    if choices := re.match(r"<any\(['\"]?([^,)'\"]+)", placeholder[0]):
        return choices[1]
    return str(uuid4()) if "uuid" in placeholder[0] else "1"


def test_every_route_declares_its_permission(app):
    assert undeclared_routes(app) == []


def test_a_route_that_declares_nothing_is_found_and_lets_nobody_in(app, client_as):
    app.add_url_rule("/forgotten", "forgotten", lambda: "open")
    assert undeclared_routes(app) == ["/forgotten"]
    assert client_as("admin").get("/forgotten").status_code == 403


def test_only_these_routes_are_public(app):
    public = [rule for rule in app.url_map.iter_rules() if permission_of(app, rule.endpoint) == PUBLIC]
    pages = {rule.rule for rule in public if "/static/" not in rule.rule}
    assert pages == {
        "/login",
        "/login/callback",
        "/login/company",
        "/login/forgotten",
        "/reset/<secret>",
        "/healthz",
        "/setup/<secret>",
    }


def test_a_stranger_is_sent_to_sign_in_from_every_other_route(app, client_as):
    stranger = client_as(None)
    requests = list(guarded_requests(app))
    assert ("GET", "/users", "admin") in requests
    for method, path, _ in requests:
        response = stranger.open(path, method=method)
        if re.match(r"/(api|ogc)\b", path) and path != "/api/docs":
            assert response.status_code == 401, path
        else:
            assert response.location.startswith("/login"), path


@pytest.mark.parametrize("role", ROLES[:-1])
def test_a_role_is_refused_on_every_route_above_it(app, client_as, role):
    client = client_as(role)
    headers = client.csrf_headers
    above = [each for each in guarded_requests(app) if ROLES.index(each[2]) > ROLES.index(role)]
    assert above
    for method, path, _ in above:
        response = client.open(path, method=method, headers=headers)
        assert (response.status_code, "role does not allow" in response.text) == (403, True), path


def test_a_viewer_changes_nothing_but_their_own_account(app):
    writes = {path for method, path, role in guarded_requests(app) if method != "GET" and role == "viewer"}
    own_inbox = {"/notices/1/open", "/notices/from/1/read"}
    assert {path for path in writes if not path.startswith("/account/")} == {"/logout", *own_inbox}


def test_writing_can_need_a_higher_role_than_reading(app, client_as):
    app.add_url_rule(
        "/both", "both", allow("inspector", write="planner")(lambda: ""), methods=["GET", "POST"]
    )
    clients = [client_as(role) for role in ROLES]
    assert [client.get("/both").status_code for client in clients] == [403, 200, 200, 200]
    assert [client.submit("/both").status_code for client in clients] == [403, 403, 200, 200]


@pytest.mark.parametrize("role", ROLES)
def test_the_menus_offer_what_the_role_may_open(app, client_as, role):
    client, caller = client_as(role), Caller(site_of(app).store, "anyone", role)
    bar = client.get("/account/password").text
    for entry in FEATURES.listed(lambda feature: feature.menu):
        assert (f'href="{entry.path}"' in bar) == caller.can(entry.role), entry.path
        if caller.can(entry.role):
            assert client.get(entry.path, follow_redirects=True).status_code == 200, entry.path


def test_a_form_needs_the_csrf_token_of_its_own_session(client_as):
    admin, other = client_as("admin"), client_as("viewer")
    fields = {"username": "newcomer", "role": "viewer", "password": PASSWORD}
    for sent in ({}, {"csrf_token": other.csrf_token}):
        response = admin.post("/users", data=fields | sent)
        assert (response.status_code, "CSRF" in response.text) == (403, True)
    assert "newcomer" not in admin.get("/users").text
    assert admin.submit("/users", fields).status_code == 302


def test_signing_in_needs_a_csrf_token(client_as, account_of):
    fields = {"username": account_of("viewer").name, "password": PASSWORD}
    assert client_as(None).post("/login", data=fields).status_code == 403


def test_the_api_needs_a_csrf_token_for_what_a_browser_sends_by_itself(app, client_as, account_of):
    token = tokens.create_token(Caller.at_command_line(site_of(app).store), account_of("planner").id, "a")
    person, program = client_as("planner"), client_as(None)

    def status(client, **options):
        return client.put(f"/api/v1/inspections/{uuid4()}", json={}, **options).status_code

    assert status(person) == 403
    assert status(program, auth=("x", token), headers={"Origin": "http://localhost"}) == 403
    # 422: let in, and the empty body refused.
    assert status(person, headers=person.csrf_headers) == 422
    assert status(program, auth=("x", token)) == 422
    assert status(program, headers={"Authorization": f"Bearer {token}"}) == 422


@pytest.mark.parametrize("path", ["/login", "/no-such-page"])
def test_the_policy_allows_only_our_own_scripts(client_as, path):
    client = client_as(None)
    first, second = client.get(path), client.get(path)
    policy = first.headers["Content-Security-Policy"]
    nonce = re.search(r"script-src 'self' 'nonce-([\w-]+)';", policy)[1]
    assert f'nonce="{nonce}"' in first.text
    assert nonce not in second.headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in policy
    assert not re.search(r"unsafe|\*|http", policy)
    assert first.headers["X-Content-Type-Options"] == "nosniff"
