"""A file of rows that waits while the user chooses its columns and rows."""

import re
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, NamedTuple

from geohazard.common import clock
from geohazard.common.text import MAX_FILE_NAME_LENGTH, required_text
from geohazard.core import blobs
from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.core.row_import import RowImport
from geohazard.files.headers import unique_names
from geohazard.files.options import ReadOptions
from geohazard.files.records import Field, open_table
from geohazard.refusal import Message
from geohazard.store import site_values

UPLOAD_KEY = "upload "  # with its hash, the site value that says when it came, so that it can be purged
MAX_UPLOAD_BYTES = 50 * 2**20


@dataclass(frozen=True)
class RowImporter:
    """All that the upload page needs to know of one sort of table."""

    title: Message
    help: Message
    fields: Mapping[str, Field]
    labels: Mapping[str, Message]  # of the fields whose column can be chosen
    run: Callable[[Caller, RowImport], ImportSummary]
    list_endpoint: str  # the page that shows what was imported
    is_positioned: bool = True
    form_template: str | None = None  # further fields of the form, which `run` reads
    filter_help: Message | None = None


class Upload(NamedTuple):
    file_name: str
    sha256: str


def upload(caller: Caller, stream: IO[bytes], file_name: str) -> Upload:
    caller.require("planner")
    file_name = required_text("file", file_name, MAX_FILE_NAME_LENGTH)
    sha256 = blobs.put_blob(caller.store, stream, MAX_UPLOAD_BYTES).sha256
    with caller.store.write() as connection:
        site_values.put(connection, UPLOAD_KEY + sha256, clock.now().isoformat())
    return Upload(file_name, sha256)


def headers_of(caller: Caller, importer: RowImporter, file: Upload, options: ReadOptions) -> list[str]:
    with on_disk(caller, file) as path:
        return unique_names(open_table(path, importer.fields, options, importer.is_positioned).headers)


@contextmanager
def on_disk(caller: Caller, file: Upload) -> Iterator[Path]:
    caller.require("planner")
    ending = re.sub("[^A-Za-z0-9]", "", Path(file.file_name).suffix)[:16] or "csv"
    with blobs.open_blob(caller.store, file.sha256) as stream, TemporaryDirectory() as folder:
        path = Path(folder, f"upload.{ending}")
        with path.open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        yield path
