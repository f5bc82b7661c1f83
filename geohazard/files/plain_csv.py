"""Any table as a CSV file that Excel opens rightly: UTF-8 with a mark, and text that stays text."""

import csv
import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from pathlib import Path

Cell = str | float | bool | date | None

# Apostrophes count, so that text which already has one before its sign comes back with it.
_FORMULA = re.compile(r"'*[=+\-@＝＋－＠\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-\d+(?:\.\d+)?")
# What a spreadsheet would rewrite: 001, 6.1E+11 for a long code, 1.10, 12E3, and 3-1 as a date.
_REWRITTEN = re.compile(r"0\d+|\d{12,}|\d+\.\d*0|\d+[eE]\d+|\d{1,4}[-/]\d{1,2}|\d{1,2}[-/]\d{1,2}[-/]\d{1,3}")


def write_csv(path: Path, headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    with path.open("w", encoding="utf-8-sig", newline="") as text:
        writer = csv.writer(text)
        writer.writerow(map(guarded, headers))
        writer.writerows(
            [
                cell if cell is None else guarded(cell) if isinstance(cell, str) else cell_text(cell)
                for cell in row
            ]
            for row in rows
        )


@lru_cache(maxsize=4096)  # most cells are one of a few hundred states
def guarded(text: str) -> str:
    if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text):
        return "'" + text
    return f'="{text}"' if _REWRITTEN.fullmatch(text) else text


def unguarded(cell: str) -> str:
    """The text that `guarded` was given."""
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    if cell.startswith('="') and cell.endswith('"') and _REWRITTEN.fullmatch(cell[2:-1]):
        return cell[2:-1]
    return cell


def cell_text(cell: Cell) -> str:
    """A number keeps every digit, and has no exponent."""
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, float):
        text = repr(cell)
        return f"{Decimal(text):f}" if "e" in text else text.removesuffix(".0")
    return "" if cell is None else str(cell)
