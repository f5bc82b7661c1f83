"""The throttle on passwords, and how sign-ins end."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from geohazard.app.bootstrap import open_store
from geohazard.app.web_app import create_app
from geohazard.common import clock
from geohazard.features.accounts.services import accounts, sign_in, throttle
from geohazard.refusal import Refusal, Throttled
from geohazard.settings import Settings
from tests.support.web import PASSWORD, on_sqlite

pytestmark = pytest.mark.usefixtures("cheap_passwords")

HERE = "192.0.2.1"


@pytest.fixture
def wait(monkeypatch):
    """Stops the clock. `wait(days=1)` moves it on."""
    now = [clock.now()]
    monkeypatch.setattr(clock, "now", lambda: now[-1])
    return lambda **span: now.append(now[-1] + timedelta(**span))


@pytest.fixture
def ana(admin):
    return accounts.add_user(admin, "Ana", "viewer", PASSWORD)


def attempt(store, name, password="wrong", address=HERE):
    try:
        sign_in.with_password(store, name, password, address)
    except Refusal as refusal:
        return refusal.wait_s if isinstance(refusal, Throttled) else "wrong"
    return "in"


def is_signed_in(client):
    return client.get("/api/v1/points").status_code == 200


def test_parallel_attempts_on_two_servers_get_ten_checks_until_a_reset(settings, store, admin, ana, wait):
    servers = store, open_store(settings)
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda n: attempt(servers[n % 2], "ana", address=f"192.0.2.{n}"), range(24)))
    assert (answers.count("wrong"), answers.count(900)) == (10, 14)
    assert attempt(store, " ＡNA", PASSWORD, "198.51.100.1") == 900

    accounts.set_password(admin, ana.id, PASSWORD)
    assert attempt(servers[1], "Ana", PASSWORD) == "in"
    servers[1].close()


def test_the_wait_runs_from_the_oldest_counted_attempt_whether_or_not_the_name_exists(store, ana, wait):
    for name in ("Ana", "no\0body"):
        assert attempt(store, name) == "wrong"
        wait(minutes=5)
        assert [attempt(store, name) for _ in range(11)] == ["wrong"] * 9 + [600, 600]
        wait(seconds=599)
        assert attempt(store, name, PASSWORD) == 1
        wait(seconds=1)
        assert [attempt(store, name) for _ in range(2)] == ["wrong", 300]


@on_sqlite
@pytest.mark.parametrize(
    ("address", "same", "other"),
    [
        ("192.0.2.1", "::ffff:192.0.2.1", "::ffff:192.0.2.2"),
        ("2001:db8::1", "2001:DB8::ffff:0:0:2", "2001:db8:0:1::1"),
        (None, "not an address", "192.0.2.1"),
    ],
)
def test_an_address_is_limited_over_all_names(store, ana, wait, monkeypatch, address, same, other):
    monkeypatch.setattr(throttle, "MAX_BY_NETWORK", 3)
    for name in ("one", "two", "three"):
        assert attempt(store, "Ana", PASSWORD, address) == "in"  # neither counts nor clears the count
        assert attempt(store, name, address=address) == "wrong"
    assert attempt(store, "Ana", PASSWORD, same) == 900
    assert attempt(store, "Ana", PASSWORD, other) == "in"


@on_sqlite
def test_signing_in_and_the_throttle_work_while_an_import_holds_the_store(store, ana, wait):
    with store.write():
        ticket = sign_in.with_password(store, "Ana", PASSWORD, HERE).ticket
        assert sign_in.resume(store, ticket).caller.name == "Ana"
        sign_in.sign_out(store, ticket)
        assert sign_in.resume(store, ticket) is None
        assert [attempt(store, "Ana") for _ in range(11)] == ["wrong"] * 10 + [900]


@on_sqlite
def test_the_current_password_shares_the_limit_and_both_pages_give_the_wait(client_as, account_of, wait):
    client = client_as("viewer")
    change = {"current_password": "wrong", "password": "another password"}
    assert {client.submit("/account/password", change).status_code for _ in range(10)} == {422}
    wait(seconds=70)
    for response in (
        client.submit("/account/password", change | {"current_password": PASSWORD}),
        client_as(None).sign_in(account_of("viewer").name),
    ):
        assert (response.status_code, response.headers["Retry-After"]) == (429, "830")
        assert "try again in 14 min" in response.text
    assert is_signed_in(client)


def test_signing_out_voids_a_copy_of_the_cookie_and_the_rest_expire(client_as, wait):
    here, copy, elsewhere = client_as("viewer"), client_as(None), client_as("viewer")
    copy.set_cookie("geohazard_session", here.get_cookie("geohazard_session").value)
    assert is_signed_in(copy)
    here.submit("/logout")
    assert not is_signed_in(copy)

    wait(days=13, hours=23)
    assert is_signed_in(elsewhere)
    wait(hours=2)
    assert elsewhere.get("/api/v1/points").status_code == 401


@on_sqlite
def test_the_life_of_a_sign_in_is_a_setting(ana, monkeypatch, wait):
    for bad in ("0", "-1", "nan", "366", "a week"):
        monkeypatch.setenv("GEOHAZARD_SIGN_IN_DAYS", bad)
        with pytest.raises(Refusal, match="GEOHAZARD_SIGN_IN_DAYS"):
            create_app(Settings.from_environment())
    monkeypatch.setenv("GEOHAZARD_SIGN_IN_DAYS", "0.5")
    store = open_store(Settings.from_environment())
    ticket = sign_in.with_password(store, "Ana", PASSWORD, HERE).ticket
    wait(hours=11)
    assert sign_in.resume(store, ticket)
    wait(hours=2)
    assert sign_in.resume(store, ticket) is None
    store.close()
