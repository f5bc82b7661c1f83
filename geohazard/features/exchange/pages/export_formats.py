"""The formats that points are written in, for pages and for the command."""

from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Literal, NamedTuple

from geohazard.features.exchange.files.export.contents import Export, Legend
from geohazard.features.exchange.services.export import Writer
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.refusal import Message, Refusal, msg
from geohazard.web.downloads import XLSX_TYPE
from geohazard.web.grades import GRADES
from geohazard.web.language import Language, translate


class Format(NamedTuple):
    name: str
    purpose: Message
    media_type: str
    writer: str  # named, not imported: no format should pay for the libraries of the others
    takes: tuple[
        Literal["legend", "language"], ...
    ] = ()  # the writer's arguments after the export and the path
    other_endings: tuple[str, ...] = ()


FORMATS = {
    "xlsx": Format(
        "XLSX",
        msg("Excel workbook"),
        XLSX_TYPE,
        "geohazard.features.exchange.files.export.sheets:write_xlsx",
        ("legend", "language"),
    ),
    "csv": Format(
        "CSV",
        msg("Any spreadsheet"),
        "text/csv",
        "geohazard.features.exchange.files.export.sheets:write_csv",
        ("legend", "language"),
    ),
    "gpkg": Format(
        "GeoPackage",
        msg("Desktop GIS"),
        "application/geopackage+sqlite3",
        "geohazard.features.exchange.files.export.geopackage:write_geopackage",
    ),
    "geojson": Format(
        "GeoJSON",
        msg("Web maps and scripts"),
        "application/geo+json",
        "geohazard.features.exchange.files.export.geojson:write_geojson",
        other_endings=("json",),
    ),
    "kml": Format(
        "KML",
        msg("Google Earth"),
        "application/vnd.google-earth.kml+xml",
        "geohazard.features.exchange.files.export.markup:write_kml",
        takes=("legend",),
    ),
    "gpx": Format(
        "GPX",
        msg("GPS receivers"),
        "application/gpx+xml",
        "geohazard.features.exchange.files.export.markup:write_gpx",
        takes=("legend",),
    ),
    "html": Format(
        "HTML",
        msg("A map that works offline"),
        "text/html",
        "geohazard.features.exchange.pages.export_map:write_map",
        takes=("legend", "language"),
        other_endings=("htm",),
    ),
}


def writer_for(ending: str, language: Language) -> Writer:
    ending = ending.lower().removeprefix(".")
    for usual, format in FORMATS.items():
        if ending in (usual, *format.other_endings):
            return partial(_write, format, language)
    endings = ", ".join(f".{known}" for known in FORMATS)
    raise Refusal(msg("the file's name must end in one of: %(endings)s", endings=endings))


def _write(format: Format, language: Language, export: Export, path: Path) -> None:
    extras = [_legend(export, language) if name == "legend" else language for name in format.takes]
    resolve_name(format.writer)(export, path, *extras)


def _legend(export: Export, language: Language) -> Legend:
    say = partial(translate, language=language)
    kinds = {kind.id: kind.label.pick(language) for kind in export.catalogue.kinds}
    return Legend(
        say,
        kinds | {UNCLASSIFIED: say(msg("Unclassified"))},
        {grade: say(look.label) for grade, look in GRADES.items()},
        {grade: look.colour for grade, look in GRADES.items()},
    )
