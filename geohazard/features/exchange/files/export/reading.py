"""What an import must know of our own exports."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from geohazard.features.exchange.files.export.contents import ExportedPoint
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.files.coordinates.positions import Positions
from geohazard.files.numerals import shown
from geohazard.files.plain_csv import unguarded
from geohazard.files.table import Rows, Table
from geohazard.refusal import Refusal, msg

SYNTHETIC = "synthetic"
FIELDS = ExportedPoint._fields[: ExportedPoint._fields.index(SYNTHETIC)]
ATTRIBUTE_MARK = "attribute:"
_MARKED = re.compile(r"attribute\d*:(.+)", re.DOTALL)
_SIGNATURE = {"code", "p_r", "grade"}


def is_ours(headers: Sequence[str]) -> bool:
    """Still true when someone has deleted some columns."""
    return _SIGNATURE.issubset(headers) and not {"kind_wording", "p_r_min"}.isdisjoint(headers)


def marked_attributes(headers: Sequence[str]) -> dict[int, str]:
    """Column -> name, for the attributes whose own names would be taken for fields."""
    matches = map(_MARKED.fullmatch, headers if is_ours(headers) else ())
    return {column: match[1] for column, match in enumerate(matches) if match}


def without_guards(table: Table) -> Table:
    """Only CSV needs guards around text, so in other formats an apostrophe is somebody's own."""
    if not (table.is_delimited and is_ours(table.headers)):
        return table

    def batches() -> Iterator[Rows]:
        for rows in table.batches():
            rows.columns = [[cell and unguarded(cell) for cell in cells] for cells in rows.columns]
            yield rows

    return replace(table, headers=list(map(unguarded, table.headers)), batches=batches)


class ExportReader:
    """Does nothing to a file that is no export."""

    def __init__(self, headers: Sequence[str], is_export: bool) -> None:
        self.is_ours = is_ours(headers)
        self._columns = {name: column for column, name in enumerate(headers)} if is_export else {}
        # `--where` matches this column whole, or Line would bring Line 2 with it.
        self.pipeline_column = self._columns.get("pipeline")
        self._pipelines: dict[str, None] = {}

    def with_wordings(self, kinds: list[str], rows: Rows) -> list[str]:
        """The cells of `kind`, with an unclassified one in the words that it first came in."""
        pairs = zip(kinds, rows.cells(self._columns.get("kind_wording")), strict=True)
        return [words if words and kind in (UNCLASSIFIED, "未分类") else kind for kind, words in pairs]

    def keep_positions(self, rows: Rows, positions: Positions) -> None:
        """A point need not be where its outline alone would put it: someone may have moved it."""
        if not (self.is_ours and positions.outlines):
            return
        lons, lats = (rows.cells(self._columns.get(name)) for name in ("lon", "lat"))
        for place in positions.outlines:
            try:
                lon, lat = float(lons[place]), float(lats[place])
            except ValueError:
                continue  # an outline that was added in a GIS
            if abs(lon) <= 180 and abs(lat) <= 90:
                positions.lon[place], positions.lat[place] = lon, lat

    def check(self, rows: Rows, places: Sequence[int]) -> list[str]:
        """Refuses to mix pipelines, in which one code may name different points. Returns warnings."""
        pipelines, notices = rows.cells(self.pipeline_column), rows.cells(self._columns.get(SYNTHETIC))
        self._pipelines |= {pipelines[p]: None for p in places if pipelines[p] and p not in rows.faults}
        if len(self._pipelines) > 1:
            raise Refusal(
                msg(
                    "the file holds points of several pipelines (%(names)s): "
                    'import one at a time, with --where "pipeline=NAME"',
                    names=", ".join(map(shown, list(self._pipelines)[:10])),
                )
            )
        if any(notices[place] for place in places):
            return [msg("the file holds synthetic data: these are not real hazards")]
        return []
