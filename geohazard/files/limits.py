"""Limits that hold for every format. Those of archives are in archives.py."""

from geohazard.files.table import MAX_COLUMNS
from geohazard.refusal import Refusal, msg

MAX_FILE_BYTES = 4 * 10**9
MAX_ROWS = 5_000_000
MAX_LAYERS = 1000
MAX_NESTING = 64
MAX_FEATURE_BYTES = 64 * 10**6


def check_file_size(size_bytes: int) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise Refusal(msg("the file is larger than %(most)s MB: split it", most=MAX_FILE_BYTES // 10**6))


def check_rows(count: int, max_rows: int | None = None) -> None:
    if count > (most := max_rows or MAX_ROWS):
        raise Refusal(msg("the file has more than %(most)s rows: split it", most=most))


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise Refusal(msg("the file has more than %(most)s columns", most=MAX_COLUMNS))


def check_layers(count: int) -> None:
    if count > MAX_LAYERS:
        raise Refusal(msg("the file has more than %(most)s layers", most=MAX_LAYERS))


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise Refusal(msg("the file is nested more than %(most)s levels deep", most=MAX_NESTING))


def check_feature_size(size_bytes: int) -> None:
    if size_bytes > MAX_FEATURE_BYTES:
        raise Refusal(
            msg("one feature is larger than %(most)s MB: simplify it", most=MAX_FEATURE_BYTES // 10**6)
        )
