"""Reading the fields of a request. A text that cannot be read is refused at its own field."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from flask import request
from werkzeug.datastructures import FileStorage
from werkzeug.utils import secure_filename

from geohazard.common.text import MAX_FILE_NAME_LENGTH, optional_text, required_text
from geohazard.files.numerals import parse_amount, parse_money, readings
from geohazard.refusal import Message, Problem, Refusal

_NO_VERSION = -1  # not 0, which is the version of a thing that is yet to be stored
_LARGEST_VERSION = 2**31 - 2
_LAST_PAGE = 1_000_000
_MAX_CRS_CHARACTERS = 4000  # room for WKT

Value = TypeVar("Value")


def parsed_fields(parser_by_field: Mapping[str, Callable[[str], Value]]) -> dict[str, Value | None]:
    """A blank field is None. Every field that cannot be read is refused at once."""
    values, problems = {}, []
    for field, parse in parser_by_field.items():
        text = request.form.get(field, "").strip()
        try:
            values[field] = parse(text) if text else None
        except Refusal as refusal:
            problems.append(Problem(refusal.cause, column=field))
    if problems:
        raise Refusal.of(problems)
    return values


def parsed(field: str, parse: Callable[[str], Value]) -> Value | None:
    return parsed_fields({field: parse})[field]


def number(field: str) -> float | None:
    """Pages print numbers with a decimal point, so 1,200 is twelve hundred. 0,5 can only be a half."""
    return parsed(field, lambda text: parse_amount(text, "point" if "point" in readings(text) else None))


def amount(field: str) -> float | None:
    return parsed(field, parse_money)


def sent_crs() -> str | None:
    return optional_text("crs", request.form.get("crs"), _MAX_CRS_CHARACTERS)


def sent_version() -> int:
    """The version that the form started from. A missing or impossible one is stale."""
    version = request.form.get("version", _NO_VERSION, type=int)
    return version if 0 <= version <= _LARGEST_VERSION else _NO_VERSION


def page_asked(last_page: int = _LAST_PAGE) -> int:
    return max(1, min(request.args.get("page", 1, type=int), last_page))


def chosen_file(if_missing: Message) -> tuple[FileStorage, str]:
    """The field `file`, and the sender's name for it."""
    upload = request.files.get("file")
    if upload is None or not upload.filename:
        raise Refusal.at("file", if_missing)
    return upload, upload.filename


@contextmanager
def file_on_disk(if_missing: Message, stem: str, usual_ending: str) -> Iterator[tuple[Path, str]]:
    """A copy of the chosen file, and the sender's name for it. Of that name only the ending reaches the disk."""
    upload, sent_name = chosen_file(if_missing)
    name = required_text("file", sent_name, MAX_FILE_NAME_LENGTH)
    with TemporaryDirectory() as folder:
        path = Path(folder, f"{stem}.{secure_filename(Path(name).suffix)[:16] or usual_ending}")
        upload.save(path)
        yield path, name
