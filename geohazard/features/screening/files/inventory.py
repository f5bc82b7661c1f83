"""An inventory of slides, as points or outlines, with stable places if it has a column `landslide`."""

from pathlib import Path

from geohazard.files.columns import Parser
from geohazard.files.headers import ranked
from geohazard.files.options import ReadOptions
from geohazard.files.records import ColumnReader, Field, read_records
from geohazard.files.table import Table
from geohazard.refusal import Refusal, msg

MAX_PLACES = 20_000
_TRUE, _FALSE = ["true", "t", "yes", "y", "1", "1.0", "是"], ["false", "f", "no", "n", "0", "0.0", "否"]


def _truths(table: Table, column: int, _: ReadOptions) -> ColumnReader:
    def truth(cell: str) -> bool:
        if cell.casefold() not in _TRUE + _FALSE:
            raise Refusal(msg("must be one of: %(choices)s", choices="true, false"))
        return cell.casefold() in _TRUE

    return Parser(table.headers[column], truth)


_FIELDS = {"landslide": Field(ranked("landslide islandslide 是否滑坡"), _truths, required=False)}


def read_inventory(path: Path, crs: str | None = None) -> tuple[list[tuple[float, float, bool]], list[str]]:
    """Each place's longitude and latitude and whether it is a slide, and warnings. An outline gives one place."""
    found = read_records(path, _FIELDS, ReadOptions(crs=crs), positioned=True)
    if found.problems:
        raise Refusal.of(found.problems)
    if len(found.records) > MAX_PLACES:
        raise Refusal(msg("this import takes at most %(most)s rows", most=MAX_PLACES))
    is_labelled = any(record.values["landslide"] is not None for record in found.records)
    places = []
    for record in found.records:
        if record.lon is None or record.lat is None:
            raise Refusal(
                msg("an inventory needs coordinates: a chainage does not say where on the slope a slide is")
            )
        if is_labelled and record.values["landslide"] is None:
            cause = msg("is blank, but every row needs it")
            raise Refusal(
                msg("row %(row)s, %(column)s: %(cause)s", row=record.row, column="landslide", cause=cause)
            )
        places.append((record.lon, record.lat, record.values["landslide"] is not False))
    return places, found.warnings
