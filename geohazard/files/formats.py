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
from geohazard.files.gis.geodatabase import TABLE_FILE, geodatabase_layers
from geohazard.files.gis.geojson import read_geojson
from geohazard.files.gis.geopackage import geopackage_layers
from geohazard.files.gis.gpx import gpx_layer
from geohazard.files.gis.kml import kml_layer
from geohazard.files.gis.layers import Layer, chosen_layers, table_of
from geohazard.files.gis.wkt_column import with_wkt_geometry
from geohazard.files.headers import fold, listed
from geohazard.files.limits import check_file_size, check_layers, check_rows
from geohazard.files.table import Recogniser, Rows, Table
from geohazard.files.unpacking import Scratch, members_of
from geohazard.files.workbooks.tables import WorkbookFormat, read_workbook
from geohazard.refusal import Refusal, msg

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_MARKS = b"\x00\xef\xbb\xbf\xfe\xff"  # without them, markup reads as ASCII in any Unicode encoding
_JSON = re.compile(rb'[\s\x1e]*(?:\{\s*(?:["}]|\Z)|\[\s*[\[\]{])')
_MARKUP = re.compile(rb"\s*<(?:\?xml|!doctype|!--|(?:\w+:)?(?:kml|gpx)|html)", re.IGNORECASE)
_ROOT = re.compile(rb"<(?:\w+:)?(kml|gpx|Document|Folder|Placemark)[\s>]")
_PROLOGUE = rb"(?s)\s*(?>(?:<!--.*?-->|<[?!][^>]*>)\s*)*+"
_EXCEL_XML = re.compile(_PROLOGUE + rb"<(?:\w+:)?Workbook\b")
# A web system may send only a part of a page, with a heading over its table.
_HTML = re.compile(
    _PROLOGUE
    + rb"<(?:html|head|meta|style|body|div|table|(?:title|h[1-6]|center|p|span|font|form)\b.*<table)\b",
    re.IGNORECASE,
)
_DXF = re.compile(rb"\s*(?:999\s*\n.*\n\s*)*0\s+SECTION\s|AutoCAD Binary DXF")
_VAGUE_ENDINGS = (".txt", ".json")
_Members = dict[PurePosixPath, zipfile.ZipInfo]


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
    table = with_wkt_geometry(_Reader(encoding_name, recognise, sheet, wants_lines, all_sheets).table(path))

    def counted() -> Iterator[Rows]:
        count = 0
        for rows in table.batches():
            count += len(rows.numbers)
            check_rows(count, max_rows)
            yield rows

    return replace(table, batches=counted)


class _Sample(NamedTuple):
    """As much of a file as tells its format."""

    start: bytes
    members: set[str]  # if it is an archive, in lower case

    @classmethod
    def of(cls, path: Path) -> "_Sample":
        with open_bytes(path) as stream:
            start = stream.read(16_384)
        check_file_size(path.stat().st_size)
        if not start.startswith(_ZIP):
            return cls(start, set())
        with open_archive(path) as archive:
            return cls(start, {str(name).lower() for name in members_of(archive)})

    @property
    def text(self) -> bytes:
        return self.start.translate(None, _MARKS)

    @property
    def root(self) -> bytes | None:
        """The element that names a kind of markup that can be read."""
        found = _ROOT.search(self.text) if _MARKUP.match(self.text) else None
        return found[1] if found else None


class _LayerFile(NamedTuple):
    """A file of layers in an archive."""

    name: PurePosixPath
    label: str
    folder: str | None
    archive: zipfile.ZipFile
    members: _Members
    scratch: Scratch

    def unpacked(self) -> Path:
        return self.scratch.unpack(self.archive, self.members[self.name])

    def unpacked_beside(self, endings: Iterable[str]) -> dict[str, Path]:
        by_name = {str(name).lower(): member for name, member in self.members.items()}
        beside = {ending: by_name.get(str(self.name.with_suffix(ending)).lower()) for ending in endings}
        return {
            ending: self.scratch.unpack(self.archive, member) for ending, member in beside.items() if member
        }


@dataclass(frozen=True)
class _Reader:
    encoding_name: str | None
    recognise: Recogniser
    sheet: str | None
    wants_lines: bool
    all_sheets: bool
    is_unpacked: bool = False

    def table(self, path: Path) -> Table:
        sample = _Sample.of(path)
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
        _check_lines(path)
        return read_delimited(path, find_encoding(path, self.encoding_name), self.recognise)

    def archive(self, path: Path) -> Table:
        with open_archive(path) as archive:
            scratch = Scratch()
            table = self._unpacked(archive, members_of(archive), scratch)

        # Holding the scratch folder keeps it for as long as the table can be read.
        def batches(_held: Scratch = scratch) -> Iterator[Rows]:
            yield from table.batches()

        return replace(table, batches=batches)

    def _unpacked(self, archive: zipfile.ZipFile, members: _Members, scratch: Scratch) -> Table:
        if not self.is_unpacked and (layers := _geodatabases(archive, members, scratch)):
            return table_of(chosen_layers(layers, self.sheet))
        # Only a workbook or a KMZ may lie in another archive.
        endings = (".kml",) if self.is_unpacked else _ENDINGS
        files = _ending_in(members, endings) or _ending_in(members, _VAGUE_ENDINGS)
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
        self, archive: zipfile.ZipFile, members: _Members, files: list[PurePosixPath], scratch: Scratch
    ) -> Table:
        check_layers(len(files))
        folder = self.sheet if len(files) == 1 and files[0].suffix.lower() == ".kml" else None
        layers: list[Layer] = []
        for name in files:
            label = name.stem if len(files) > 1 else ""
            file = _LayerFile(name, label, folder, archive, members, scratch)
            layers += _LAYER_READERS[name.suffix.lower()](self, file)
            check_layers(len(layers))
        return table_of(layers if folder else chosen_layers(layers, self.sheet))


class _Format(NamedTuple):
    """One without `read` is refused by its name."""

    name: str
    matches: Callable[[_Sample], object]
    read: Callable[[_Reader, Path], Table] | None = None
    endings: tuple[str, ...] = ()  # by which it is picked out of an archive
    read_layers: Callable[[_Reader, _LayerFile], Iterable[Layer]] | None = (
        None  # if several may be read as one
    )


def _starts(*marks: bytes) -> Callable[[_Sample], bool]:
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
    _Format("ZIP", _starts(*_ZIP), _Reader.archive, (".kmz",)),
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
    _Format("XML 2003", lambda sample: _EXCEL_XML.match(sample.text), _workbook("xml")),
    _Format("HTML", lambda sample: _HTML.match(sample.text), _workbook("html")),
    _Format("DXF", lambda sample: _DXF.match(sample.text)),
    _Format("DWG", lambda sample: re.match(rb"AC10\d\d\0", sample.start)),
    _Format("XML", lambda sample: _MARKUP.match(sample.text)),
    _Format(
        "GeoJSON",
        lambda sample: _JSON.match(sample.text),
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


def _geodatabases(archive: zipfile.ZipFile, members: _Members, scratch: Scratch) -> list[Layer]:
    numbers: dict[PurePosixPath, int] = {}
    folders: dict[Path, None] = {}
    for name, member in members.items():
        if TABLE_FILE.fullmatch(name.name.lower()):
            number = numbers.setdefault(name.parent, len(numbers))
            folders[scratch.unpack(archive, member, f"{number}.gdb/{name.name.lower()}").parent] = None
    return [layer for folder in folders for layer in geodatabase_layers(folder)]


def _ending_in(members: _Members, endings: tuple[str, ...]) -> list[PurePosixPath]:
    return sorted(name for name in members if name.suffix.lower() in endings)


def _check_lines(path: Path) -> None:
    """Counting lines is far quicker than parsing them, so too long a table is refused at once."""
    count = -1  # the header
    with open_bytes(path) as stream:
        while block := stream.read(1 << 20):
            count += block.count(b"\n")
            check_rows(count)
