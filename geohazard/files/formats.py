"""The formats that can be read, each told from a file's content, since its name may be a temporary one."""

import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from geohazard.files.archives import open_archive
from geohazard.files.decoding import find_encoding, open_bytes
from geohazard.files.delimited import read_delimited
from geohazard.files.gis import shapefile
from geohazard.files.gis.archived import LayerFile, Members, ending_in, geodatabases
from geohazard.files.gis.geojson import read_geojson
from geohazard.files.gis.geopackage import geopackage_layers
from geohazard.files.gis.gpx import gpx_layer
from geohazard.files.gis.kml import kml_layer
from geohazard.files.gis.layers import Layer, chosen_layers, table_of
from geohazard.files.gis.wkt_column import with_wkt_geometry
from geohazard.files.headers import fold, listed
from geohazard.files.limits import check_layers, check_rows
from geohazard.files.sniffing import (
    DXF_START,
    EXCEL_XML_START,
    HTML_START,
    JSON_START,
    MARKUP_START,
    ZIP_START,
    Sample,
)
from geohazard.files.table import Recogniser, Rows, Table
from geohazard.files.unpacking import Scratch, members_of
from geohazard.files.workbooks.tables import WorkbookFormat, read_workbook
from geohazard.refusal import Refusal, msg

_VAGUE_ENDINGS = (".txt", ".json")


def read_table(
    path: Path,
    encoding_name: str | None,
    recognise: Recogniser,
    sheet: str | None = None,
    *,
    wants_lines: bool = False,
    all_sheets: bool = False,
    max_rows: int | None = None,
) -> Table:
    """`sheet` chooses one sheet, layer, KML folder, or file of an archive."""
    table = with_wkt_geometry(
        _Reader(encoding_name, recognise, sheet, wants_lines, all_sheets, max_rows).table(path)
    )

    def counted() -> Iterator[Rows]:
        count = 0
        for rows in table.batches():
            count += len(rows.numbers)
            check_rows(count, max_rows)
            yield rows

    return replace(table, batches=counted)


@dataclass(frozen=True)
class _Reader:
    encoding_name: str | None
    recognise: Recogniser
    sheet: str | None
    wants_lines: bool
    all_sheets: bool
    max_rows: int | None
    is_unpacked: bool = False

    def table(self, path: Path) -> Table:
        sample = Sample.of(path)
        format = next(each for each in _FORMATS if each.matches(sample))
        if format.read is None:
            raise Refusal(
                msg(
                    "this kind of file (%(format)s) cannot be read: save it as CSV or GeoJSON",
                    format=format.name,
                )
            )
        return format.read(self, path)

    def shapefile(self, path: Path) -> Table:
        return table_of(
            [shapefile.shapefile_layer(path.stem, shapefile.parts_beside(path), self.encoding_name)]
        )

    def delimited(self, path: Path) -> Table:
        _check_lines(path, self.max_rows)
        return read_delimited(path, find_encoding(path, self.encoding_name), self.recognise)

    def archive(self, path: Path) -> Table:
        with open_archive(path) as archive:
            scratch = Scratch()
            table = self._unpacked(archive, members_of(archive), scratch)

        # Holding the scratch folder keeps it for as long as the table can be read.
        def batches(_held: Scratch = scratch) -> Iterator[Rows]:
            yield from table.batches()

        return replace(table, batches=batches)

    def _unpacked(self, archive: zipfile.ZipFile, members: Members, scratch: Scratch) -> Table:
        if not self.is_unpacked and (layers := geodatabases(archive, members, scratch)):
            return table_of(chosen_layers(layers, self.sheet))
        # Only a workbook or a KMZ may lie in another archive.
        endings = (".kml",) if self.is_unpacked else _ENDINGS
        files = ending_in(members, endings) or ending_in(members, _VAGUE_ENDINGS)
        wanted = fold(self.sheet or "")
        named = [name for name in files if wanted in (fold(name.stem), fold(name.name), fold(str(name)))]
        reader = replace(self, is_unpacked=True, sheet=None if named else self.sheet)
        files = named or files
        if layer_files := [name for name in files if name.suffix.lower() in _LAYER_READERS]:
            table = reader._layers(archive, members, layer_files, scratch)
            if others := [str(name) for name in files if name not in layer_files]:
                table.warnings.append(
                    msg("these files were not read: %(names)s; --sheet chooses one", names=listed(others))
                )
            return table
        if not files:
            raise Refusal(msg("the archive holds no shapefile, GeoPackage, KML, GPX, GeoJSON or table"))
        if len(files) > 1:
            names = listed([str(name) for name in files])
            raise Refusal(
                msg("the archive holds several tables (%(names)s): choose with --sheet", names=names)
            )
        return reader.table(scratch.unpack(archive, members[files[0]]))

    def _layers(
        self, archive: zipfile.ZipFile, members: Members, files: list[PurePosixPath], scratch: Scratch
    ) -> Table:
        check_layers(len(files))
        folder = self.sheet if len(files) == 1 and files[0].suffix.lower() == ".kml" else None
        layers: list[Layer] = []
        for name in files:
            label = name.stem if len(files) > 1 else ""
            file = LayerFile(name, label, folder, archive, members, scratch)
            layers += _LAYER_READERS[name.suffix.lower()](self, file)
            check_layers(len(layers))
        return table_of(layers if folder else chosen_layers(layers, self.sheet))


class _Format(NamedTuple):
    """One without `read` is refused by its name."""

    name: str
    matches: Callable[[Sample], object]
    read: Callable[[_Reader, Path], Table] | None = None
    endings: tuple[str, ...] = ()  # by which it is picked out of an archive
    read_layers: Callable[[_Reader, LayerFile], Iterable[Layer]] | None = (
        None  # if several may be read as one
    )


def _starts(*marks: bytes) -> Callable[[Sample], bool]:
    return lambda sample: sample.start.startswith(marks)


def _workbook(format: WorkbookFormat) -> Callable[[_Reader, Path], Table]:
    return lambda reader, path: read_workbook(
        path,
        format,
        reader.recognise,
        reader.sheet,
        encoding_name=reader.encoding_name,
        all_sheets=reader.all_sheets,
    )


# The first that matches is taken.
_FORMATS = (
    _Format(
        "XLSX",
        lambda sample: sample.members & {"[content_types].xml", "xl/workbook.xml"},
        _workbook("xlsx"),
        (".xlsx",),
    ),
    _Format("ODS", lambda sample: sample.members >= {"mimetype", "content.xml"}, _workbook("ods"), (".ods",)),
    _Format("ZIP", _starts(*ZIP_START), _Reader.archive, (".kmz",)),
    _Format("XLS", _starts(b"\xd0\xcf\x11\xe0"), _workbook("xls"), (".xls",)),
    _Format(
        "GeoPackage",
        _starts(b"SQLite format 3"),
        lambda reader, path: table_of(chosen_layers(geopackage_layers(path), reader.sheet)),
        (".gpkg",),
        lambda _reader, file: geopackage_layers(file.unpacked()),
    ),
    _Format(
        "Shapefile",
        _starts(shapefile.SIGNATURE),
        _Reader.shapefile,
        (".shp",),
        lambda reader, file: [
            shapefile.shapefile_layer(
                file.name.stem, file.unpacked_beside(shapefile.PARTS), reader.encoding_name
            )
        ],
    ),
    _Format("gzip", _starts(b"\x1f\x8b")),
    _Format("RAR", _starts(b"Rar!\x1a")),
    _Format("7z", _starts(b"7z\xbc\xaf")),
    _Format("PDF", _starts(b"%PDF-")),
    _Format("PNG", _starts(b"\x89PNG")),
    _Format("JPEG", _starts(b"\xff\xd8\xff")),
    _Format(
        "GPX",
        lambda sample: sample.root == b"gpx",
        lambda reader, path: table_of([gpx_layer(path, reader.encoding_name, reader.wants_lines)]),
        (".gpx",),
        lambda reader, file: [
            gpx_layer(file.unpacked(), reader.encoding_name, reader.wants_lines, file.label)
        ],
    ),
    _Format(
        "KML",
        lambda sample: sample.root in (b"kml", b"Document", b"Folder", b"Placemark"),
        lambda reader, path: table_of([kml_layer(path, reader.encoding_name, reader.sheet)]),
        (".kml",),
        lambda reader, file: [kml_layer(file.unpacked(), reader.encoding_name, file.folder, file.label)],
    ),
    _Format("XML 2003", lambda sample: EXCEL_XML_START.match(sample.text), _workbook("xml")),
    _Format("HTML", lambda sample: HTML_START.match(sample.text), _workbook("html")),
    _Format("DXF", lambda sample: DXF_START.match(sample.text)),
    _Format("DWG", lambda sample: re.match(rb"AC10\d\d\0", sample.start)),
    _Format("XML", lambda sample: MARKUP_START.match(sample.text)),
    _Format(
        "GeoJSON",
        lambda sample: JSON_START.match(sample.text),
        lambda reader, path: read_geojson(path, find_encoding(path, reader.encoding_name)).table(),
        (".geojson",),
    ),
    # Delimited text has no mark of its own, so it comes last. Its reader refuses what is not text.
    _Format("CSV", lambda _sample: True, _Reader.delimited, (".csv", ".tsv")),
)
_ENDINGS = tuple(ending for each in _FORMATS for ending in each.endings)
_LAYER_READERS = {
    ending: each.read_layers for each in _FORMATS if each.read_layers for ending in each.endings
}


def _check_lines(path: Path, max_rows: int | None) -> None:
    """Counting lines is far quicker than parsing them, so too long a table is refused at once."""
    count = -1  # the header
    with open_bytes(path) as stream:
        while block := stream.read(1 << 20):
            count += block.count(b"\n")
            check_rows(count, max_rows)
