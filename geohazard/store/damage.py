"""Saying what is wrong with a file of the embedded store, or with its disk."""

import os
import shutil
import sqlite3
import time
from pathlib import Path

from geohazard.refusal import Refusal, msg
from geohazard.settings import Settings
from geohazard.store.engines import EMBEDDED_FILE, SIGN_IN_FILE

_NO_ROOM_BYTES = 2**20
_CREATING_S = 2.0  # another process may be between making the file and writing its first page


def refuse_emptied_store(settings: Settings) -> None:
    """SQLite would take an empty file for a new store, and delete the log beside it."""
    file = settings.home / EMBEDDED_FILE
    while not settings.database_url and file.is_file() and (state := file.stat()).st_size == 0:
        if abs(time.time() - state.st_mtime) > _CREATING_S:
            raise Refusal(
                msg(
                    "the store %(path)s has zero bytes, so its data is gone; move it and any -wal and -shm file away, "
                    "then give `geohazard restore` the newest backup in %(backups)s",
                    path=file,
                    backups=settings.backup_place or "your own backups",
                )
            )
        time.sleep(0.05)


def explained(error: sqlite3.Error, file: Path) -> str:
    code, cause = error.sqlite_errorcode & 0xFF, str(error).partition("\n")[0]
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        if file.name == SIGN_IN_FILE:
            return damaged_sign_ins(file)
        return msg("%(path)s is damaged (%(cause)s); restore a backup", path=file, cause=cause)
    if code == sqlite3.SQLITE_BUSY or not file.parent.is_dir():
        return cause
    if code == sqlite3.SQLITE_FULL or shutil.disk_usage(file.parent).free < _NO_ROOM_BYTES:
        return msg("the disk is full at %(folder)s", folder=file.parent)
    if code == sqlite3.SQLITE_READONLY or not os.access(file.parent, os.W_OK):
        return msg("the folder %(folder)s, or the store in it, is read-only", folder=file.parent)
    return msg(
        "%(cause)s in %(folder)s; its disk may be full, over a quota or failing",
        cause=cause,
        folder=file.parent,
    )


def damaged_sign_ins(file: Path) -> str:
    return msg(
        "%(path)s is damaged; stop the server and delete that file, which only signs everyone out", path=file
    )
