"""Campbell TOA5 and Nevada tenv3 files, as plain tables."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path

from geohazard.files.decoding import open_bytes
from geohazard.files.numerals import stored_number
from geohazard.files.table import BATCH_ROWS, Rows, Table
from geohazard.refusal import Problem, Refusal, msg

_TOP_BYTES = 4096
_TENV3_HEADERS = ["instrument", "time", "east", "north", "up", "unit"]
_NOON_OF_DAY_ZERO = datetime(1858, 11, 17, 12, tzinfo=UTC)


def top_line(path: Path) -> str:
    with open_bytes(path) as stream:
        return stream.readline(_TOP_BYTES).decode("utf-8-sig", "replace")


def toa5_station(line: str) -> str | None:
    """Its name, model and serial number, which tell one logger's files from another's."""
    cells = [cell.strip('" ') for cell in line.split(",")]
    return ",".join(cells[1:4]) if cells[0] == "TOA5" else None


def is_tenv3(line: str) -> bool:
    return line.split()[:3] == ["site", "YYMMMDD", "yyyy.yyyy"]


def without_toa5_headers(table: Table, path: Path) -> tuple[Table, list[str]]:
    """Also gives each column's unit. Downloads joined end to end repeat all four lines of the header."""
    top = next(table.batches(), None)
    if top is None or top.columns[0][0] != "TS":
        raise Refusal(msg("this logger's file has no line of units below its header"))
    units = [cells[0] for cells in top.columns]
    with open_bytes(path) as stream:
        stream.seek(-1, 2)
        is_cut = stream.read(1) not in b"\r\n"

    def batches() -> Iterator[Rows]:
        source, before = table.batches(), ""
        rows = next(source, None)
        while rows:
            following, kept = next(source, None), []
            for place, cell in enumerate(rows.columns[0]):
                if cell == "TIMESTAMP" or (cell == "TS" and [each[place] for each in rows.columns] != units):
                    cause = msg("the logger's columns change here: split the file at this header")
                    raise Refusal.of([Problem(cause, rows.numbers[place])])
                if cell not in ("TOA5", "TS") and (cell or before != "TS"):
                    kept.append(place)
                before = cell
            if is_cut and not following and kept:
                _drop_cut_cell(rows, kept)
            if kept:
                yield _only(rows, kept)
            rows = following

    return replace(table, batches=batches), units


def _drop_cut_cell(rows: Rows, kept: list[int]) -> None:
    """The end of the last line may be part of a number."""
    last = kept[-1]
    rows.warnings.append(
        msg("row %(row)s may be cut short, so its last cell was left out", row=rows.numbers[last])
    )
    filled = [cells for cells in rows.columns if cells[last]]
    if len(filled) > 1:
        filled[-1][last] = ""
    else:
        kept.pop()


def _only(rows: Rows, kept: list[int]) -> Rows:
    if len(kept) == len(rows.numbers):
        return rows
    return replace(
        rows,
        numbers=[rows.numbers[place] for place in kept],
        columns=[[cells[place] for place in kept] for cells in rows.columns],
        faults={new: rows.faults[old] for new, old in enumerate(kept) if old in rows.faults},
    )


def read_tenv3(path: Path) -> Table:
    """A day's position is dated at noon UTC. Each coordinate is the sum of a whole and a fractional column."""

    def batches() -> Iterator[Rows]:
        with open_bytes(path) as stream:
            lines = (
                line.decode("ascii", "replace") for line in iter(lambda: stream.readline(_TOP_BYTES), b"")
            )
            body = (
                (n, line) for n, line in enumerate(lines, 1) if n > 1 and line.strip() and not is_tenv3(line)
            )
            while some := list(islice(body, BATCH_ROWS)):
                rows, cells = Rows([number for number, _ in some], [], 0), []
                for place, (_, line) in enumerate(some):
                    try:
                        cells.append(_tenv3_cells(line.split()))
                    except (ValueError, OverflowError):
                        cells.append([""] * len(_TENV3_HEADERS))
                        rows.faults[place] = msg("is not a whole line of daily positions")
                rows.columns = [list(column) for column in zip(*cells, strict=True)]
                yield rows

    return Table(_TENV3_HEADERS, batches)


def _tenv3_cells(words: list[str]) -> list[str]:
    site, _, _, day, _, _, _, east_whole, east, north_whole, north, up_whole, up, _, *_ = words
    pairs = (east_whole, east), (north_whole, north), (up_whole, up)
    place = [stored_number(round(int(whole) + float(part), 6)) for whole, part in pairs]
    return [site, f"{_NOON_OF_DAY_ZERO + timedelta(days=int(day)):%Y-%m-%dT%H:%M}Z", *place, "m"]
