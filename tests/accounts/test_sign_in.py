"""The set-up link, signing in and out, and one's own password."""

import pytest

from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts
from geohazard.features.accounts.services.sign_in import issue_setup_secret
from geohazard.web.site import site_of
from tests.support.web import PASSWORD, on_sqlite

FIRST = {"username": "first", "password": PASSWORD, "password_again": PASSWORD}


@pytest.fixture
def operator(app):
    return Caller.at_command_line(site_of(app).store)


def is_signed_in(client):
    return client.get("/account/password").status_code == 200


def test_the_set_up_link_creates_one_administrator(operator, client_as):
    older, link = (f"/setup/{issue_setup_secret(operator)}" for _ in range(2))
    first, second = client_as(None), client_as(None)
    assert "no administrator yet" in first.get("/login").text
    assert first.submit(older, FIRST).status_code == 404

    mistyped = first.submit(link, FIRST | {"password_again": "something else"})
    assert mistyped.status_code == 422
    assert 'value="first"' in mistyped.text
    assert PASSWORD not in mistyped.text

    assert first.submit(link, FIRST).status_code == 302
    assert first.get("/users").status_code == 200
    assert second.submit(link, FIRST | {"username": "second"}).status_code == 404
    assert [(user.name, user.role) for user in accounts.list_users(operator)] == [("first", "admin")]
    assert issue_setup_secret(operator) is None


@on_sqlite
def test_the_link_ends_once_an_administrator_can_sign_in(operator, client_as):
    link = f"/setup/{issue_setup_secret(operator)}"
    robot = accounts.add_user(operator, "robot", "admin")
    assert client_as(None).get(link).status_code == 200
    accounts.set_password(operator, robot.id, PASSWORD)
    assert client_as(None).get(link).status_code == 404


def test_wrong_sign_ins_all_get_one_answer(operator, client_as):
    accounts.add_user(operator, "Ana", "viewer", PASSWORD)
    accounts.add_user(operator, "robot", "viewer")
    client = client_as(None)
    for name, password in [("Ana", "wrong"), ("nobody", PASSWORD), ("robot", ""), ("A\0na", PASSWORD)]:
        response = client.sign_in(name, password)
        assert (response.status_code, "name or the password is wrong" in response.text) == (422, True)
        assert not is_signed_in(client)
    client.sign_in(" ＡNA ")
    assert is_signed_in(client)
    client.submit("/logout")
    assert not is_signed_in(client)


@on_sqlite
def test_signing_in_leads_back_to_the_page_asked_for_on_this_site_only(client_as, account_of):
    name, client = account_of("viewer").name, client_as(None)
    login = client.get("/account/tokens?a=1&b=2").location
    assert client.sign_in(name, path=login).location == "/account/tokens?a=1&b=2"
    for foreign in ("https://other.invalid/", "//other.invalid", "/%5Cother.invalid", "/%09/other.invalid"):
        assert client_as(None).sign_in(name, path=f"/login?next={foreign}").location == "/today"


def test_a_new_password_ends_the_other_sign_ins(client_as, account_of):
    here, elsewhere = client_as("viewer"), client_as("viewer")
    change = {"current_password": PASSWORD, "password": "新的口令 pass", "password_again": "新的口令 pass"}
    for fault in ({"current_password": "wrong"}, {"password": "short", "password_again": "short"}):
        assert here.submit("/account/password", change | fault).status_code == 422
    assert is_signed_in(elsewhere)

    assert here.submit("/account/password", change).status_code == 302
    assert (is_signed_in(here), is_signed_in(elsewhere)) == (True, False)
    name = account_of("viewer").name
    assert elsewhere.sign_in(name, PASSWORD).status_code == 422
    assert elsewhere.sign_in(name, change["password"]).status_code == 302
