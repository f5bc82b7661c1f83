"""Each person's address and language for notices by e-mail."""

import re

from geohazard.common.roles import ROLES
from geohazard.common.text import optional_text
from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice
from geohazard.core.translation import LANGUAGES
from geohazard.features.notices.store import notices
from geohazard.features.notices.store.notices import Recipient
from geohazard.refusal import NotFound, Refusal, msg

HOST_PATTERN = r"[A-Za-z0-9_-]{1,63}(\.[A-Za-z0-9_-]{1,63})*"
_ADDRESS = re.compile(rf"[A-Za-z0-9_'+-]+(\.[A-Za-z0-9_'+-]+)*@{HOST_PATTERN}")
_MAX_ADDRESS_LENGTH = 254


def list_recipients(caller: Caller) -> list[Recipient]:
    caller.require("admin")
    with caller.store.read() as connection:
        return notices.recipients(connection, ROLES)


def show_recipient(caller: Caller, user_id: int) -> Recipient:
    caller.require("viewer" if user_id == caller.user_id else "admin")
    with caller.store.read() as connection:
        found = notices.recipients(connection, user_ids=[user_id])
    if not found:
        raise NotFound(msg("there is no such user"))
    return found[0]


def set_mail_address(caller: Caller, user_id: int, address: str, language: str) -> None:
    """One's own, or anybody's for an administrator. A blank address stops the mail."""
    show_recipient(caller, user_id)
    given = optional_text("address", address, _MAX_ADDRESS_LENGTH)
    if given is not None:
        check_mail_address("address", given)
    check_choice("language", language, LANGUAGES)
    with caller.store.write() as connection:
        notices.set_address(connection, user_id, given, language)
        caller.audit(connection, "set_mail_address", "user", user_id, address=given, language=language)


def check_mail_address(name: str, address: str) -> None:
    if len(address) > _MAX_ADDRESS_LENGTH or not _ADDRESS.fullmatch(address):
        raise Refusal.at(name, msg("give one e-mail address, such as name@example.com"))
