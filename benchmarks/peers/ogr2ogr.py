"""GDAL's ogr2ogr: it loads a register without locating or scoring it, and exports one flat table."""

from pathlib import Path


def command(register: Path, database_url: str) -> list[str]:
    """By COPY and in one transaction. The GiST index is built after the rows are in."""
    return [
        *("ogr2ogr", "-f", "PostgreSQL", f"PG:{database_url}", str(register), "-nln", "hazards"),
        *("-oo", "X_POSSIBLE_NAMES=lon", "-oo", "Y_POSSIBLE_NAMES=lat", "-oo", "EMPTY_STRING_AS_NULL=YES"),
        *("-a_srs", "EPSG:4326", "-lco", "SPATIAL_INDEX=GIST"),
        *("--config", "PG_USE_COPY", "YES", "-gt", "unlimited"),
    ]


def flat_table(package: Path, database_url: str) -> list[str]:
    return [
        "ogr2ogr",
        "-f",
        "PostgreSQL",
        f"PG:{database_url}",
        str(package),
        "--config",
        "PG_USE_COPY",
        "YES",
    ]


def export(source: str, path: Path) -> list[str]:
    """In the order in which the rows are stored, so it sorts and joins nothing."""
    return ["ogr2ogr", str(path), source, "points"]
