"""The register as a GeoPackage 1.2: one layer, `points`, written a row at a time."""

import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from pathlib import Path

from pyproj import CRS

from geohazard.features.exchange.files.export.columns import Columns
from geohazard.features.exchange.files.export.contents import SYNTHETIC_NOTICE, Export
from geohazard.features.rules.model.catalogue import PARTS
from geohazard.files.plain_csv import cell_text

_WGS84 = 4326
_BLOB_HEADER = struct.pack("<2sBBi", b"GP", 0, 1, _WGS84)  # little-endian, without an envelope
_POINT_WKB = struct.Struct("<BIdd")
_TYPES = {
    **dict.fromkeys(("lon", "lat", "chainage_km", "offset_m", "p_r", "p_r_min", "e", *PARTS), "REAL"),
    **dict.fromkeys(("inspected_on", "next_due", "mitigate_by", "work_deadline", "accepted_until"), "DATE"),
    "provisional": "BOOLEAN",
}
_REQUIRED_TABLES = """
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
PRAGMA journal_mode = OFF;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
"""


def write_geopackage(export: Export, path: Path) -> None:
    columns = Columns(export)
    types = [_TYPES.get(header, "TEXT") for header in columns.headers]
    fields = ", ".join(f"{_quoted(name)} {kind}" for name, kind in zip(columns.headers, types, strict=True))
    shape = "GEOMETRY" if export.has_outlines else "POINT"
    try:
        with closing(sqlite3.connect(path)) as package:
            package.executescript(_REQUIRED_TABLES)
            _describe_layer(package, shape, str(SYNTHETIC_NOTICE) if export.synthetic else "")
            key = "fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL"
            package.execute(f"CREATE TABLE points ({key}, geom {shape}, {fields})")
            insert = f"INSERT INTO points VALUES (NULL, ?{', ?' * len(types)})"
            package.executemany(insert, _rows(export, columns, types))
            package.commit()
    except sqlite3.OperationalError as error:  # a full disk, or too many columns
        raise OSError(None, str(error)) from error


def _describe_layer(package: sqlite3.Connection, shape: str, description: str) -> None:
    system = {"id": _WGS84, "wkt": CRS.from_epsg(_WGS84).to_wkt("WKT1_GDAL")}
    package.execute(
        "INSERT INTO gpkg_spatial_ref_sys VALUES ('WGS 84', :id, 'EPSG', :id, :wkt, NULL)", system
    )
    package.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id) "
        "VALUES ('points', 'features', 'points', ?, ?)",
        (description, _WGS84),
    )
    package.execute(
        "INSERT INTO gpkg_geometry_columns VALUES ('points', 'geom', ?, ?, 0, 0)", (shape, _WGS84)
    )


def _rows(export: Export, columns: Columns, types: list[str]) -> Iterator[list[object]]:
    for point in export.points:
        wkb = point.outline_wkb or _POINT_WKB.pack(1, 1, point.lon, point.lat)
        # SQLite would keep only 15 digits of a number that it turned into text itself.
        values = (
            cell_text(cell) if cell is not None and (kind == "TEXT" or isinstance(cell, date)) else cell
            for cell, kind in zip(columns.cells(point), types, strict=True)
        )
        yield [_BLOB_HEADER + wkb, *values]


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
