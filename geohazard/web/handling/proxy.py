"""Running behind an HTTPS proxy: the visitor's own address, the site's name, and secure cookies."""

import re
from typing import Any

from flask import Flask, request
from flask.sessions import SecureCookieSessionInterface
from itsdangerous import TimestampSigner, URLSafeTimedSerializer
from werkzeug.middleware.proxy_fix import ProxyFix

from geohazard.refusal import Refusal, msg

_ORIGIN = re.compile(r"https?://([\w.-]+|\[[0-9a-f:]+\])(:[0-9]{1,5})?")


class _AgelessSigner(TimestampSigner):
    """The store says when a sign-in ends. Flask would drop a cookie that a clock one second ahead had signed."""

    def unsign(
        self, signed_value: str | bytes, max_age: int | None = None, return_timestamp: Any = False
    ) -> Any:
        return super().unsign(signed_value, None, return_timestamp)


class _SecureOverHttps(SecureCookieSessionInterface):
    def get_signing_serializer(self, app: Flask) -> URLSafeTimedSerializer | None:
        if serializer := super().get_signing_serializer(app):
            serializer.signer = _AgelessSigner
        return serializer

    def get_cookie_secure(self, app: Flask) -> bool:
        """By request, since a browser drops a secure cookie that comes over plain HTTP."""
        return request.is_secure


def install(app: Flask, trusted_proxies: str | None) -> None:
    app.session_interface = _SecureOverHttps()
    if count := proxy_count(trusted_proxies):
        # Each proxy appends to the addresses, but replaces the scheme and the host.
        app.wsgi_app = ProxyFix(app.wsgi_app, x_for=count, x_proto=1, x_host=1)  # type: ignore[method-assign]


def proxy_count(setting: str | None) -> int:
    count = (setting or "0").strip()
    if not re.fullmatch("[0-9]", count):
        raise Refusal(
            msg("GEOHAZARD_TRUSTED_PROXIES is the number of proxies in front of the server, such as 1")
        )
    return int(count)


def public_origin(setting: str | None) -> str | None:
    if not setting:
        return None
    origin = setting.strip().lower().removesuffix("/")
    if not _ORIGIN.fullmatch(origin):
        raise Refusal(msg("GEOHAZARD_PUBLIC_URL must look like https://hazards.example.com, without a path"))
    return origin.removesuffix(":443" if origin.startswith("https:") else ":80")
