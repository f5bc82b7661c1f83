"""Single sign-on against a provider on loopback, two-step sign-in, and limited tokens."""

import re
from dataclasses import replace
from datetime import timedelta
from uuid import uuid4

import pyotp
import pytest
import requests

from geohazard.common import clock
from geohazard.features.accounts.services import accounts, single_sign_on, tokens
from geohazard.features.admin.services import user_pipelines
from geohazard.refusal import Refusal
from tests.support.fixtures_sync import SyncingPhone
from tests.support.phone import phone
from tests.support.register import scored_row
from tests.support.web import PASSWORD, on_sqlite

pytestmark = pytest.mark.filterwarnings("ignore:get_jwt_config")  # of the provider


@pytest.fixture(scope="module")
def issuer():
    from oidc_provider_mock import run_server_in_thread

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        patch.setenv("no_proxy", "*")
        with run_server_in_thread(require_nonce=True) as server:
            yield f"http://localhost:{server.server_port}"


@pytest.fixture
def settings(settings, issuer):
    groups = "all=viewer; crew=inspector:line; CN=it,DC=firm=admin"
    return replace(
        settings, oidc_issuer=issuer, oidc_client_id="site", oidc_client_secret="s", oidc_groups=groups
    )


def enrol(issuer, subject, name, groups):
    requests.put(
        f"{issuer}/users/{subject}", json={"preferred_username": name, "groups": groups}
    ).raise_for_status()


@pytest.fixture
def sign_on(app, issuer):
    def sign_on(subject, name, *groups):
        enrol(issuer, subject, name, groups)
        client = app.test_client()
        leaving = client.get("/login/company?next=/ranking").location
        back = requests.post(leaving, {"sub": subject}, allow_redirects=False).headers["Location"]
        assert app.test_client().get(back).status_code == 422, "it is void in another browser"
        return client, client.get(back)

    return sign_on


def test_groups_decide_the_role_and_pipelines_at_each_sign_in(sign_on, register, admin):
    register.rows(scored_row("1", 0.5))
    register.rows(scored_row("2", 0.5), pipeline="Spur")
    first, answer = sign_on("s1", "Li", "all", "crew")
    user = accounts.user_named(admin, "Li")
    assert (answer.location, user.role) == ("/ranking", "inspector")
    assert [each["code"] for each in first.get("/api/v1/points").json["items"]] == ["1"]
    with pytest.raises(Refusal, match="single sign-on"):
        accounts.set_password(admin, user.id, PASSWORD)
    sign_on("s1", "Li", "all")
    assert (accounts.user_named(admin, "Li").role, user_pipelines.list_limits(admin)) == ("viewer", {})
    token = tokens.create_token(admin, user.id, "script")
    assert sign_on("s1", "Li", "others")[1].status_code == 403
    assert (first.get("/api/v1/points").status_code, tokens.holder_of(admin.store, token)) == (401, None)


@on_sqlite
def test_a_name_takes_no_account_over_and_one_local_administrator_stays(sign_on, account_of, admin):
    local, planner = account_of("admin"), account_of("planner")
    assert sign_on("s2", local.name, "CN=it,DC=firm")[1].status_code == 409
    single_sign_on.link(admin, planner.id, "s2")
    assert sign_on("s2", "any name", "CN=it,DC=firm")[0].get("/users").status_code == 200
    with pytest.raises(Refusal, match="last administrator"):
        single_sign_on.link(admin, local.id, "s3")


@on_sqlite
def test_a_phones_queue_outlasts_a_sign_in_that_ends_offline(
    playwright, chromium_options, live_server, issuer, register, tmp_path
):
    register.route()
    register.rows(scored_row("001", 0.5))
    enrol(issuer, "s4", "Wang", ["crew"])
    with phone(playwright, chromium_options, tmp_path / "profile", live_server) as device:
        page = device.page
        page.context.route(
            re.compile(r"^https://"), lambda route: route.abort()
        )  # the provider's style sheet

        def sign_on():
            page.get_by_role("link", name="Sign in with your company account").click()
            page.fill("input[name=sub]", "s4")
            page.get_by_role("button", name="Authorize").click()
            page.wait_for_selector("main[data-screen]")

        page.goto("/field/")
        sign_on()
        device.download()
        page.context.set_offline(True)
        page.context.clear_cookies()
        queue = SyncingPhone(page)
        uuid = queue.record("001")
        assert queue.sync() == ["waiting"]
        page.context.set_offline(False)
        assert queue.sync() == ["waiting"]
        page.goto("/login?next=/field/")
        sign_on()
        assert queue.sync() == ["sent"]
        assert page.request.get(f"/api/v1/inspections/{uuid}").json()["author"] == "Wang"


@on_sqlite
def test_two_step_sign_in_takes_each_code_once(client_as, account_of):
    client, user = client_as("viewer"), account_of("viewer")
    app = pyotp.TOTP(re.search(r'id="totp-secret"[^>]*>(\w+)', client.get("/account/two-step").text)[1])
    spent, fresh = app.now(), app.at(clock.now() + timedelta(seconds=30))
    assert (
        client.submit("/account/two-step", {"current_password": PASSWORD, "code": spent}).status_code == 302
    )

    def status(code):
        return (
            client_as(None)
            .submit("/login", {"username": user.name, "password": PASSWORD, "code": code})
            .status_code
        )

    assert [status(code) for code in ("", spent, "密码", fresh, fresh)] == [422, 422, 422, 302, 422]
    client_as("admin").submit(f"/users/{user.id}", {"form": "two_step"})
    assert status("") == 302


def test_a_token_can_expire_and_be_read_only(app, admin, account_of, monkeypatch):
    token = tokens.create_token(admin, account_of("planner").id, "GIS", days=30, read_only=True)
    client, headers = app.test_client(), {"Authorization": f"Bearer {token}"}
    assert client.get("/api/v1/points", headers=headers).status_code == 200
    assert client.put(f"/api/v1/inspections/{uuid4()}", json={}, headers=headers).status_code == 403
    later = clock.now() + timedelta(days=30)
    monkeypatch.setattr(clock, "now", lambda: later)
    assert client.get("/api/v1/points", headers=headers).status_code == 401
