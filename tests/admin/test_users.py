"""Managing users and tokens."""

import hashlib
import re
from uuid import uuid4

from sqlalchemy import select

from geohazard.features.accounts.store.token_tables import tokens
from geohazard.store import audit, tables
from geohazard.web.site import site_of
from tests.support.web import PASSWORD, on_sqlite

POINTS = "/api/v1/points"


def set_access(admin, user, role, **fields):
    version = re.search(r'name="version" value="(\d+)"', admin.get(f"/users/{user.id}").text)[1]
    return admin.submit(f"/users/{user.id}", {"form": "access", "role": role, "version": version} | fields)


def new_token(client):
    response = client.submit("/account/tokens", {"label": "QGIS"})
    assert response.headers["Cache-Control"] == "no-store"
    return re.search(r"ghz_[\w-]+", response.text)[0]


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def test_an_added_user_can_sign_in_and_their_name_stays_text(client_as):
    admin, newcomer = client_as("admin"), client_as(None)
    name = "<b>{{ 7*7 }} ${x} %(n)s 王"
    fields = {"username": name, "role": "inspector", "password": PASSWORD}
    page = admin.submit("/users", fields, follow_redirects=True).text
    assert "&lt;b&gt;{{ 7*7 }} ${x} %(n)s 王 can now sign in" in page
    assert "<b>" not in page
    assert newcomer.sign_in(name).status_code == 302
    assert admin.submit("/users", fields | {"username": name.upper()}).status_code == 409


@on_sqlite
def test_a_refused_user_gets_every_cause_and_keeps_what_was_typed(client_as):
    response = client_as("admin").submit("/users", {"username": "(x)", "role": "planner", "password": "a"})
    assert response.status_code == 422
    for text in ("begin with a bracket", "needs at least 8", 'value="(x)"', 'value="planner" selected'):
        assert text in response.text


def test_a_change_of_access_applies_at_once_and_is_audited(app, client_as, account_of):
    admin, person, program, user = (
        client_as("admin"),
        client_as("viewer"),
        client_as(None),
        account_of("viewer"),
    )
    token = bearer(new_token(person))
    assert person.get("/users").status_code == 403
    set_access(admin, user, "admin")
    assert person.get("/users").status_code == 200

    set_access(admin, user, "viewer", disabled="on")
    assert program.get(POINTS, headers=token).status_code == 401
    assert client_as(None).sign_in(user.name).status_code == 422
    set_access(admin, user, "viewer")
    assert program.get(POINTS, headers=token).status_code == 401
    assert client_as(None).sign_in(user.name).status_code == 302
    assert person.get("/account/tokens").status_code == 302

    with site_of(app).store.read() as connection:
        trail = [(row.actor, row.action) for row in audit.history(connection, "user", user.id)]
    assert trail == [("web-admin", "change")] * 3 + [("(command line)", "add")]


def test_a_stale_change_and_the_loss_of_the_last_administrator_are_refused(client_as, account_of):
    admin = client_as("admin")
    assert set_access(admin, account_of("viewer"), "planner").status_code == 302
    assert set_access(admin, account_of("viewer"), "admin", version="1").status_code == 409
    for role, fields in (("planner", {}), ("admin", {"disabled": "on"})):
        response = set_access(admin, account_of("admin"), role, **fields)
        assert (response.status_code, "last administrator" in response.text) == (409, True)
    assert admin.get("/users").status_code == 200
    assert [admin.get(f"/users/{number}").status_code for number in (99, 2**62, 2**70)] == [404] * 3


@on_sqlite
def test_an_administrator_sets_a_forgotten_password(client_as, account_of):
    person, user = client_as("viewer"), account_of("viewer")
    client_as("admin").submit(f"/users/{user.id}", {"form": "password", "password": "another password"})
    assert person.get("/account/tokens").status_code == 302
    assert person.sign_in(user.name, "another password").status_code == 302


def test_a_token_is_stored_as_a_hash_and_works_until_revoked(app, client_as):
    owner, program = client_as("viewer"), client_as(None)
    token = new_token(owner)
    page = owner.get("/account/tokens").text
    with site_of(app).store.read() as connection:
        stored = repr([connection.execute(select(t)).all() for t in (tokens, tables.users, tables.audit)])
    assert hashlib.sha256(token.encode()).hexdigest() in stored
    assert token not in stored + page
    assert PASSWORD not in stored

    def statuses():
        ways = ({"headers": bearer(token)}, {"auth": ("anyone", token)})
        return [program.get(POINTS, **way).status_code for way in ways]

    revoke = re.search(r'action="(/account/tokens/\d+/revoke)"', page)[1]
    assert client_as("planner").submit(revoke).status_code == 403
    assert statuses() == [200, 200]
    assert client_as("admin").submit(revoke).status_code == 302
    assert statuses() == [401, 401]
    assert "Revoked" in owner.get("/account/tokens").text


@on_sqlite
def test_the_api_answers_401_without_a_token_and_403_below_the_role(client_as, account_of):
    program, token = client_as(None), new_token(client_as("viewer"))
    refused = program.get(POINTS)
    assert (refused.status_code, set(refused.json)) == (401, {"error", "problems"})
    assert [each.split()[0] for each in refused.headers.getlist("WWW-Authenticate")] == ["Bearer", "Basic"]
    for sent in ("Bearer", f"Bearer {token}x", "Bearer a=b", "Basic !", "Bearer é"):
        assert program.get(POINTS, headers={"Authorization": sent}).status_code == 401
    assert program.get(POINTS, auth=(account_of("viewer").name, PASSWORD)).status_code == 401
    assert program.put(f"/api/v1/inspections/{uuid4()}", json={}, headers=bearer(token)).status_code == 403
    assert program.get("/account/tokens", headers=bearer(token)).status_code == 302
