"""Forwarded headers, secure cookies, and the settings of a server behind a proxy."""

import sys
from dataclasses import replace
from urllib.request import Request

import pytest
from click.testing import CliRunner
from flask import request

from geohazard.app.web_app import create_app
from geohazard.cli.main import main
from geohazard.core.blobs import check_attachments_url
from geohazard.refusal import Refusal
from geohazard.web.handling import proxy
from geohazard.web.site import site_of
from tests.support.served import Visitor, served

FORWARDED = {
    "X-Forwarded-For": "192.0.2.1, 192.0.2.2, 192.0.2.3",
    "X-Forwarded-Proto": "https",
    "X-Forwarded-Host": "hazards.example.com",
}


def sign_in_page(settings, trusted_proxies, headers):
    app = create_app(replace(settings, trusted_proxies=trusted_proxies))
    with app.test_client() as client:
        response = client.get("/login?lang=en", headers=headers)
        seen = request.remote_addr, request.url_root
    site_of(app).store.close()
    return response, seen


@pytest.mark.parametrize(
    ("count", "address", "root"),
    [
        (None, "127.0.0.1", "http://localhost/"),
        ("1", "192.0.2.3", "https://hazards.example.com/"),
        ("2", "192.0.2.2", "https://hazards.example.com/"),
    ],
)
def test_only_trusted_proxies_are_believed(sqlite_settings, count, address, root):
    response, seen = sign_in_page(sqlite_settings, count, FORWARDED)
    assert seen == (address, root)
    is_https = root.startswith("https")
    cookies = response.headers.getlist("Set-Cookie")
    assert [("; Secure" in each, "SameSite=Lax" in each) for each in cookies] == [(is_https, True)] * 2
    assert ("Strict-Transport-Security" in response.headers) == is_https


def test_localhost_is_not_bound_to_https(sqlite_settings):
    response, (_, root) = sign_in_page(sqlite_settings, "1", {"X-Forwarded-Proto": "https"})
    assert root == "https://localhost/"
    assert "Strict-Transport-Security" not in response.headers


@pytest.mark.slow
def test_the_real_server_believes_no_proxy_by_itself(sqlite_settings):
    with served([sys.executable, "-m", "geohazard"], sqlite_settings.home, "--no-worker") as server:
        asked = Request(f"{server['url']}/login", headers=FORWARDED)
        with Visitor(server["url"]).opener.open(asked) as response:
            assert "; Secure" not in response.headers["Set-Cookie"]


def test_the_public_address_is_tidied():
    assert proxy.public_origin("https://Hazards.example.com:443/") == "https://hazards.example.com"
    assert proxy.public_origin("https://10.0.0.5:8443") == "https://10.0.0.5:8443"


def test_a_wrong_setting_is_refused_by_name(sqlite_settings):
    with pytest.raises(Refusal, match="GEOHAZARD_TRUSTED_PROXIES"):
        proxy.proxy_count("10.0.0.1")
    for address in ("hazards.example.com", "https://example.com/hazards"):
        with pytest.raises(Refusal, match="GEOHAZARD_PUBLIC_URL"):
            proxy.public_origin(address)
    with pytest.raises(Refusal, match="GEOHAZARD_ATTACHMENTS_URL"):
        check_attachments_url(replace(sqlite_settings, attachments_url="s4://hazards"))


def test_the_worker_check_fails_without_a_worker(sqlite_settings):
    result = CliRunner().invoke(main, ["worker", "--check"])
    assert (result.exit_code, "no worker has reported" in result.stderr) == (1, True)
