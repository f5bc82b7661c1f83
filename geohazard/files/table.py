"""What every format becomes: headers, and batches of text cells held by column."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

BATCH_ROWS = 5000
MAX_COLUMNS = 2000
# A batch of very wide rows ends early, so that its size is bounded too.
BATCH_CHARACTERS = 8_000_000

Geometry = dict[str, Any]
MEASURES = "measures"  # a line's further member: x, y and M of each vertex that has an M
# How many of a row's cells are headers that the caller knows.
Recogniser = Callable[[Sequence[str]], int]


@dataclass
class Rows:
    """Cells are trimmed, storable text; a blank one is the empty string."""

    numbers: list[int]  # as a spreadsheet numbers rows; features count from 1
    columns: list[list[str]]
    fraction_read: float
    geometries: list[Geometry | None] | None = None
    faults: dict[int, str] = field(default_factory=dict)  # place in the batch -> why it is no proper row
    warnings: list[str] = field(default_factory=list)
    sheet: str = ""  # its name, where the rows are a workbook's
    absent: frozenset[int] = frozenset()  # the columns that only other sheets or layers have

    def cells(self, column: int | None) -> list[str]:
        """A column's cells, or blanks for a column that the file lacks."""
        return [""] * len(self.numbers) if column is None else self.columns[column]


@dataclass
class Table:
    headers: list[str]
    batches: Callable[[], Iterator[Rows]]  # each call reads the file again
    has_geometry: bool = False
    crs: str | None = None
    may_use_decimal_commas: bool = False  # semicolons are the sign of such a locale
    warnings: list[str] = field(default_factory=list)
    is_delimited: bool = False

    def sample(self, column: int) -> list[str]:
        """The filled cells of a column in the first batch."""
        return list(filter(None, self._top.columns[column])) if self._top else []

    @cached_property
    def _top(self) -> Rows | None:
        return next(self.batches(), None)

    def distinct_cells(self, columns: Sequence[int]) -> Iterator[str]:
        """Every filled cell of some columns, without the repeats within a batch."""
        for rows in self.batches():
            for column in columns:
                yield from filter(None, dict.fromkeys(rows.columns[column]))
