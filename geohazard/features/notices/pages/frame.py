"""The count of unread notices on the navigation bar."""

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.notices.services import notices


def unread_notices(caller: Caller | None, connection: Connection) -> str:
    count = notices.unread_in(caller, connection) if caller else 0
    return f"{count - 1}+" if count == notices.MAX_COUNTED else str(count or "")
