"""A new password by a mailed link. Nothing is stored: the link is signed, and void once the password changes."""

import logging
import threading
from contextlib import suppress
from datetime import timedelta
from uuid import uuid4

from itsdangerous import BadData, URLSafeSerializer
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.translation import in_language
from geohazard.features.accounts.services import accounts, credentials, throttle
from geohazard.features.accounts.services.sign_in import caller_of
from geohazard.features.accounts.store import users
from geohazard.features.accounts.store.users import UserRow
from geohazard.features.notices.services.chat_formats import Letter
from geohazard.features.notices.services.notice_channels import stored_channels
from geohazard.features.notices.services.notice_sending import send_mail
from geohazard.features.notices.store import notices
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.store.database import Store

LASTS = timedelta(hours=1)

_log = logging.getLogger(__name__)


def is_offered(store: Store) -> bool:
    with store.read() as connection:
        channels = stored_channels(connection)
    return bool(channels.mail and (channels.site_address or store.settings.public_url))


def ask_for_link(store: Store, key: bytes, name: str, address: str | None) -> None:
    """The answer, and the time that it takes, are the same whether or not there is such a user."""
    throttle.count_attempt(store, f"(reset) {name}", address)
    threading.Thread(target=_mail_link, args=(store, key, name), daemon=True).start()


def check_link(store: Store, key: bytes, secret: str) -> None:
    with store.read() as connection:
        _user_of(connection, key, secret)


def set_password(store: Store, key: bytes, secret: str, password: str) -> None:
    """It signs nobody in, so a second step is still asked for."""
    password_hash = accounts.checked_hash(password)
    with store.write() as connection:
        users.lock_accounts(connection)
        user = _user_of(connection, key, secret)
        accounts.store_password(caller_of(store, user), connection, user, password_hash)
    throttle.lift(store, user.name)


def secret_for(key: bytes, user: UserRow) -> str:
    return _signer(key).dumps([user.id, credentials.digest(user.session_key), int(clock.now().timestamp())])


def _signer(key: bytes) -> URLSafeSerializer:
    return URLSafeSerializer(key, salt="password reset")


def _user_of(connection: Connection, key: bytes, secret: str) -> UserRow:
    with suppress(BadData):
        user_id, proof, made_s = _signer(key).loads(secret)
        user = users.by_id(connection, user_id)
        is_fresh = abs(clock.now().timestamp() - made_s) < LASTS.total_seconds()
        if user and is_fresh and not user.disabled_at and proof == credentials.digest(user.session_key):
            return user
    raise NotFound(msg("this link was used already, or is more than an hour old; ask for another"))


def _mail_link(store: Store, key: bytes, name: str) -> None:
    try:
        with store.read() as connection:
            user, channels = accounts.row_named(connection, name), stored_channels(connection)
            found = notices.recipients(connection, user_ids=[user.id]) if user and user.password_hash else []
        # Never the request's own host, which its sender chooses.
        site = channels.site_address or (store.settings.public_url or "").rstrip("/")
        if not (user and found and found[0].address and channels.mail and site):
            return
        secret = secret_for(key, user)
        words = msg(
            "Set a new password for %(name)s within an hour. If you did not ask to, ignore this.",
            name=user.name,
        )
        text = in_language(words, found[0].language or "en")
        letter = Letter(str(uuid4()), "password", text, text, None, f"{site}/reset/{secret}", clock.now())
        send_mail(channels.mail, found[0].address, letter)
    except Refusal as refusal:
        _log.error("the link for a new password was not sent: %s", refusal)
