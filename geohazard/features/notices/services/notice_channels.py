"""The mail server and the webhook. Secrets are stored, and never shown or audited."""

import re
from dataclasses import asdict, dataclass, field, replace
from typing import NamedTuple
from urllib.parse import urlsplit

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice, check_web_address
from geohazard.core.contacts import forget_status
from geohazard.core.translation import LANGUAGES
from geohazard.features.notices.services.mail_addresses import HOST_PATTERN, check_mail_address
from geohazard.refusal import Refusal, msg
from geohazard.store import site_values

SECURITIES = ("starttls", "tls", "none")
SHORTEST_SECRET = 16
_MAX_TEXT_LENGTH = 2000


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int
    security: str
    sender: str
    user: str = ""
    password: str = field(default="", repr=False)


@dataclass(frozen=True)
class Webhook:
    url: str = field(repr=False)  # many services put a token in it
    secret: str = field(repr=False)
    language: str = "en"


class Channels(NamedTuple):
    site_address: str
    mail: MailServer | None
    webhook: Webhook | None


def stored_channels(connection: Connection) -> Channels:
    mail, webhook = site_values.get(connection, "mail"), site_values.get(connection, "webhook")
    return Channels(
        site_values.get(connection, "site address") or "",
        MailServer(**mail) if mail else None,
        Webhook(**webhook) if webhook else None,
    )


def show_channels(caller: Caller) -> Channels:
    """Without the secrets. Of the webhook's address only the host is given."""
    caller.require("admin")
    with caller.store.read() as connection:
        site_address, mail, webhook = stored_channels(connection)
    return Channels(
        site_address,
        replace(mail, password="") if mail else None,
        Webhook(urlsplit(webhook.url).netloc, "", webhook.language) if webhook else None,
    )


def set_site_address(caller: Caller, address: str) -> None:
    caller.require("admin")
    address = address.strip().rstrip("/")
    if address:
        _check_url("site_address", address)
    if "?" in address:
        raise Refusal.at("site_address", msg("give the address of the first page, without a query"))
    with caller.store.write() as connection:
        site_values.put(connection, "site address", address)
        caller.audit(connection, "set_address", "site", None, address=address)


def set_mail_server(caller: Caller, server: MailServer) -> None:
    """A blank password keeps the stored one, but only for the same server and user."""
    caller.require("admin")
    _check_server(server)
    with caller.store.write() as connection:
        old = stored_channels(connection).mail
        if not server.user:
            server = replace(server, password="")
        elif not server.password:
            if old is None or (old.host, old.port, old.user) != (server.host, server.port, server.user):
                raise Refusal.at("password", msg("give the password for this server and user"))
            server = replace(server, password=old.password)
        site_values.put(connection, "mail", asdict(server))
        forget_status(connection, "mail")
        shown = {key: value for key, value in asdict(server).items() if key != "password"}
        caller.audit(connection, "set_mail", "site", None, **shown)


def set_webhook(caller: Caller, webhook: Webhook) -> None:
    """A blank address or secret keeps the stored one."""
    caller.require("admin")
    check_choice("language", webhook.language, LANGUAGES)
    with caller.store.write() as connection:
        if old := stored_channels(connection).webhook:
            webhook = replace(webhook, url=webhook.url or old.url, secret=webhook.secret or old.secret)
        _check_url("url", webhook.url)
        _check_plain("secret", webhook.secret)
        if len(webhook.secret) < SHORTEST_SECRET:
            raise Refusal.at(
                "secret", msg("give a secret of %(count)s characters or more", count=SHORTEST_SECRET)
            )
        site_values.put(connection, "webhook", asdict(webhook))
        forget_status(connection, "webhook")
        caller.audit(connection, "set_webhook", "site", None, host=urlsplit(webhook.url).netloc)


def turn_off(caller: Caller, channel: str) -> None:
    caller.require("admin")
    check_choice("channel", channel, ("mail", "webhook"))
    with caller.store.write() as connection:
        site_values.remove(connection, channel)
        forget_status(connection, channel)
        caller.audit(connection, f"turn_off_{channel}", "site", None)


def _check_server(server: MailServer) -> None:
    if not re.fullmatch(HOST_PATTERN, server.host):
        raise Refusal.at("host", msg("give the server's name alone, such as smtp.example.com"))
    if not 1 <= server.port <= 65535:
        raise Refusal.at("port", msg("must be from %(low)s to %(high)s", low=1, high=65535))
    check_choice("security", server.security, SECURITIES)
    check_mail_address("sender", server.sender)
    _check_plain("user", server.user)
    _check_plain("password", server.password)
    if server.user and server.security == "none":
        raise Refusal.at("security", msg("a password is never sent unencrypted; choose STARTTLS or TLS"))


def _check_plain(name: str, text: str) -> None:
    if not (text.isascii() and text.isprintable()) or len(text) > _MAX_TEXT_LENGTH:
        raise Refusal.at(
            name, msg("use at most %(count)s printable ASCII characters", count=_MAX_TEXT_LENGTH)
        )


def _check_url(name: str, url: str) -> None:
    _check_plain(name, url)
    check_web_address(name, url, is_otherwise_fit="#" not in url)
