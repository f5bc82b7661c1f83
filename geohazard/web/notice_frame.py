"""The count of unread notices on the navigation bar."""

from sqlalchemy import Connection

from geohazard.services import notices
from geohazard.services.caller import Caller


def unread_notices(caller: Caller | None, connection: Connection) -> str:
    count = notices.unread_in(caller, connection) if caller else 0
    return f"{count - 1}+" if count == notices.MOST_COUNTED else str(count or "")
