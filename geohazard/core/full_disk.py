"""Telling a full disk from other failures, however a library has wrapped it."""

import errno
import sqlite3

from geohazard.refusal import msg

DISK_IS_FULL = msg("the server's disk is full; tell the administrator, then try again")


def came_of_a_full_disk(error: BaseException | None) -> bool:
    while error is not None:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            return True
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL:
            return True
        error = error.__cause__ or error.__context__
    return False
