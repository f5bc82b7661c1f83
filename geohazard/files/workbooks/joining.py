"""Several sheets as one table, whose rows are numbered on from sheet to sheet."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from geohazard.files.coordinates.split_angles import with_whole_angles
from geohazard.files.headers import fold, unique_names
from geohazard.files.limits import check_columns
from geohazard.files.table import Rows, Table
from geohazard.refusal import msg


def joined_sheets(sheets: Mapping[str, Table]) -> Table:
    tables = {name: with_whole_angles(table) for name, table in sheets.items()}
    headers: dict[str, str] = {}
    columns_of: dict[str, dict[str, int]] = {}
    for name, table in tables.items():
        own = columns_of[name] = {}
        for column, header in enumerate(unique_names(table.headers)):
            # H and h may be different things.
            key = fold(header) if len(header) > 2 and fold(header) not in own else header
            own[key] = column
            headers.setdefault(key, header)
        check_columns(len(headers))

    def batches() -> Iterator[Rows]:
        last_row = 0
        for done, (name, table) in enumerate(tables.items()):
            # From the next thousand, so that the sheet's own numbers can still be read.
            above = -(-last_row // 1000) * 1000
            columns = [columns_of[name].get(key) for key in headers]
            for rows in table.batches():
                last_row = above + rows.numbers[-1]
                if above:
                    rows.warnings.append(
                        msg(
                            "the rows of the sheet %(sheet)s are numbered from %(row)s",
                            sheet=name,
                            row=above + 1,
                        )
                    )
                yield replace(
                    rows,
                    numbers=[above + number for number in rows.numbers],
                    columns=list(map(rows.cells, columns)),
                    fraction_read=(done + rows.fraction_read) / len(tables),
                    sheet=name,
                    absent=frozenset(place for place, column in enumerate(columns) if column is None),
                )

    return Table(list(headers.values()), batches)
