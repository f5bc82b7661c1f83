"""The mail server and the webhooks. Secrets are stored sealed, and never shown or audited."""

import re
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from sqlalchemy import Connection

from geohazard.common.ranges import check_range
from geohazard.common.text import MAX_NAME_LENGTH, optional_text
from geohazard.core import sealing
from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice, check_web_address
from geohazard.core.contacts import forget_status
from geohazard.core.translation import LANGUAGES
from geohazard.features.notices.services.chat_formats import FORMATS, format_at
from geohazard.features.notices.services.mail_addresses import HOST_PATTERN, check_mail_address
from geohazard.features.notices.store import outbox
from geohazard.features.pipelines.services import pipelines
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.settings import Settings
from geohazard.store import site_values
from geohazard.store.database import Store
from geohazard.store.dialects import is_postgis, lock

SECURITIES = ("starttls", "tls", "none")
SHORTEST_SECRET = 16
MICROSOFT_SCOPE = "https://outlook.office365.com/.default"
_MAX_TEXT_LENGTH = 2000
_NOT_AUDITED = ("password", "token_url", "client_id", "scope")
_SECRET_FIELDS = ("password", "url", "secret")


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int
    security: str
    sender: str
    user: str = ""
    password: str = field(default="", repr=False)  # with OAuth 2, the client's secret
    token_url: str = ""  # set for OAuth 2
    client_id: str = ""
    scope: str = ""


@dataclass(frozen=True)
class Webhook:
    url: str = field(repr=False)  # many services put a token in it
    secret: str = field(repr=False)
    language: str = "en"
    format: str = "auto"  # by the address
    pipeline_ids: tuple[int, ...] = ()  # none named: all
    topics: tuple[str, ...] = ()
    name: str = ""

    def takes(self, topic: str, pipeline_id: int | None) -> bool:
        """A notice of no one pipeline goes only where all pipelines' do."""
        return (not self.topics or topic in self.topics) and (
            not self.pipeline_ids or pipeline_id in self.pipeline_ids
        )


class Channels(NamedTuple):
    site_address: str
    mail: MailServer | None
    webhooks: dict[str, Webhook]  # by channel: "webhook", "webhook 2" and so on
    unreadable: list[str]  # the channels whose secrets were sealed with another key, and are blank here


def _stored(connection: Connection) -> dict[str, dict[str, Any]]:
    found = site_values.starting_with(connection, "webhook", or_named="mail")
    return {
        channel: found[channel]
        for channel in sorted(found, key=lambda each: (len(each), each))
        if found[channel]
    }


def _put(connection: Connection, channel: str, values: dict[str, Any]) -> None:
    sealed = {name: sealing.seal(connection, values[name]) for name in _SECRET_FIELDS if name in values}
    site_values.put(connection, channel, values | sealed)


def stored_channels(connection: Connection, settings: Settings | None = None) -> Channels:
    opened, mail, webhooks, unreadable = sealing.opener(connection, settings), None, {}, []
    for channel, values in _stored(connection).items():
        secrets = {name: opened(values[name]) for name in _SECRET_FIELDS if name in values}
        if None in secrets.values():
            unreadable.append(channel)
        values |= {name: secret or "" for name, secret in secrets.items()}
        if channel == "mail":
            mail = MailServer(**values)
        else:
            webhooks[channel] = Webhook(**values)
    return Channels(site_values.get(connection, "site address") or "", mail, webhooks, unreadable)


def channels_for(connection: Connection, topic: str, pipeline_id: int | None) -> list[str]:
    return [
        channel
        for channel, values in _stored(connection).items()
        if channel == "mail" or Webhook(**values).takes(topic, pipeline_id)
    ]


def seal_plain_secrets(store: Store) -> None:
    """Those of release 0.1.0, whether its store was upgraded or its backup restored."""
    sealing.check_key(store.settings)

    def plain(connection: Connection) -> list[str]:
        return [
            channel
            for channel, values in _stored(connection).items()
            if any(values.get(name) and isinstance(values[name], str) for name in _SECRET_FIELDS)
        ]

    with store.read() as connection:
        if not plain(connection):
            return
    with store.write() as connection:
        lock(connection, "channels")
        if not is_postgis(connection):
            connection.exec_driver_sql("PRAGMA secure_delete=ON")  # or the text would stay in a free page
        for channel in plain(connection):
            _put(connection, channel, site_values.get(connection, channel))


def show_channels(caller: Caller) -> Channels:
    """Without the secrets. Of a webhook's address only the host is given."""
    caller.require("admin")
    with caller.store.read() as connection:
        found = stored_channels(connection)
    return found._replace(
        mail=replace(found.mail, password="") if found.mail else None,
        webhooks={
            channel: replace(each, url=urlsplit(each.url).netloc, secret="")
            for channel, each in found.webhooks.items()
        },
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
            if old is None or not old.password or _recipient_of(old) != _recipient_of(server):
                raise Refusal.at("password", msg("give the password for this server and user"))
            server = replace(server, password=old.password)
        _put(connection, "mail", asdict(server))
        forget_status(connection, "mail")
        shown = {key: value for key, value in asdict(server).items() if key not in _NOT_AUDITED}
        caller.audit(connection, "set_mail", "site", None, **shown)


def _recipient_of(server: MailServer) -> tuple[object, ...]:
    return server.host, server.port, server.user, server.token_url


def set_webhook(caller: Caller, webhook: Webhook, channel: str | None = "webhook") -> str:
    """A blank address or secret keeps the stored one. Without a channel it is added. Returns its channel."""
    caller.require("admin")
    check_choice("language", webhook.language, LANGUAGES)
    check_choice("format", webhook.format, ("auto", *FORMATS))
    for topic in webhook.topics:
        check_choice("topics", topic, caller.store.features.merged(lambda feature: feature.notice_topics))
    with caller.store.write() as connection:
        lock(connection, "channels")
        stored = stored_channels(connection).webhooks
        if channel is None:
            numbered = (f"webhook {number}" for number in range(2, len(stored) + 2))
            channel = next(each for each in ("webhook", *numbered) if each not in stored)
        elif old := stored.get(channel):
            webhook = replace(webhook, url=webhook.url or old.url, secret=webhook.secret or old.secret)
        elif channel != "webhook":
            raise NotFound(msg("this webhook has been turned off; add it again"))
        _check_url("url", webhook.url)
        _check_plain("secret", webhook.secret)
        if format_at(webhook.url, webhook.format) == "json" and len(webhook.secret) < SHORTEST_SECRET:
            raise Refusal.at(
                "secret", msg("give a secret of %(count)s characters or more", count=SHORTEST_SECRET)
            )
        host = urlsplit(webhook.url).netloc
        name = optional_text("name", webhook.name, MAX_NAME_LENGTH) or host
        names = [pipelines.with_id(caller, connection, each).name for each in webhook.pipeline_ids]
        _put(connection, channel, asdict(replace(webhook, name=name)))
        forget_status(connection, channel)
        caller.audit(
            connection, "set_webhook", "site", None, host=host, pipelines=names, topics=list(webhook.topics)
        )
    return channel


def turn_off(caller: Caller, channel: str) -> None:
    caller.require("admin")
    if not re.fullmatch("mail|webhook( [0-9]+)?", channel):
        raise NotFound(msg("this webhook has been turned off; add it again"))
    with caller.store.write() as connection:
        site_values.remove(connection, channel)
        outbox.drop_unsent(connection, channel)  # a later webhook may get its number
        forget_status(connection, channel)
        caller.audit(connection, f"turn_off_{channel.split()[0]}", "site", None)


def _check_server(server: MailServer) -> None:
    if not re.fullmatch(HOST_PATTERN, server.host):
        raise Refusal.at("host", msg("give the server's name alone, such as smtp.example.com"))
    check_range("port", server.port, 1, 65535)
    check_choice("security", server.security, SECURITIES)
    check_mail_address("sender", server.sender)
    _check_plain("user", server.user)
    _check_plain("password", server.password)
    if server.token_url:
        _check_url("token_url", server.token_url)
        if not server.token_url.startswith("https://"):
            raise Refusal.at("token_url", msg("a secret is never sent unencrypted; give an https address"))
        _check_plain("scope", server.scope)
        for name, text in (("user", server.user), ("client_id", server.client_id)):
            _check_plain(name, text)
            if not text:
                raise Refusal.at(name, msg("must be filled in"))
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
