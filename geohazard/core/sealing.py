"""Secrets at rest. Their key is in no backup."""

import base64
import hashlib
import secrets
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection

from geohazard.core.key_file import SHORTEST_KEY, key_in
from geohazard.refusal import Refusal, msg
from geohazard.settings import Settings
from geohazard.store import site_values
from geohazard.store.dialects import lock
from geohazard.store.transaction import transaction_of

if TYPE_CHECKING:
    from cryptography.fernet import Fernet

KEY_FILE = "secrets_key"


def check_key(settings: Settings) -> None:
    if settings.secrets_key and len(settings.secrets_key) < SHORTEST_KEY:
        raise Refusal(msg("GEOHAZARD_SECRETS_KEY needs at least 32 random characters"))


def keeps_key_in_database(settings: Settings) -> bool:
    """Machines that may share no folder, and were given no key, have nowhere else to agree on one."""
    return bool(settings.database_url and settings.attachments_url and not settings.secrets_key)


def seal(connection: Connection, secret: str) -> dict[str, str] | str:
    """In a transaction that writes. A blank stays blank."""
    if not secret:
        return ""
    settings = transaction_of(connection).store.settings
    if keeps_key_in_database(settings):
        lock(connection, site_values.SEALING_KEY)
        if not (key := site_values.get(connection, site_values.SEALING_KEY)):
            site_values.put(connection, site_values.SEALING_KEY, key := secrets.token_hex(32))
    else:
        key = settings.secrets_key or key_in(settings.home / KEY_FILE).decode()
    return {"sealed": _cipher(key).encrypt(secret.encode()).decode()}


def opener(connection: Connection, settings: Settings | None = None) -> Callable[[Any], str | None]:
    """It gives None for a secret whose key is not here. Release 0.1.0 stored plain text, which passes."""
    settings = settings or transaction_of(connection).store.settings

    def opened(stored: Any) -> str | None:
        if isinstance(stored, str):
            return stored
        from cryptography.fernet import InvalidToken

        file = settings.home / KEY_FILE
        in_file = file.read_text().strip() if file.is_file() else None
        for key in (settings.secrets_key, in_file, site_values.get(connection, site_values.SEALING_KEY)):
            with suppress(InvalidToken):
                if key:
                    return _cipher(key).decrypt(stored["sealed"]).decode()
        return None

    return opened


def _cipher(key: str) -> "Fernet":
    from cryptography.fernet import Fernet

    return Fernet(base64.urlsafe_b64encode(hashlib.sha256(key.encode()).digest()))
