"""An InSAR table: a row for each scatterer, with a displacement under each date, or else a velocity."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.core.import_summary import ImportSummary
from geohazard.features.monitoring.files.layouts import unit_in
from geohazard.features.monitoring.files.readings import NumberColumn, unwanted_rows
from geohazard.features.monitoring.model.instruments import factor_of, unit_named
from geohazard.files.columns import Faults
from geohazard.files.coordinates.position_fields import coordinate_columns
from geohazard.files.coordinates.positions import PositionReader
from geohazard.files.headers import find_column, ranked, stem
from geohazard.files.numerals import plain, readings
from geohazard.files.options import ReadOptions
from geohazard.files.records import Field, missing_column, open_table
from geohazard.files.table import Table
from geohazard.methods._movement_series import YEAR_DAYS
from geohazard.refusal import Refusal, msg

FIELDS = {"velocity": Field(ranked("meanvelocity velocity vel losvelocity pntlinear 速率 形变速率 平均速率"))}
# Other prefixes mark amplitudes and the like.
_DATE = re.compile(r"(?:d|disp|def)?_?((?:19|20)\d\d)[-/]?(\d\d)[-/]?(\d\d)", re.IGNORECASE)
_LEAST_DATES = 3


class Scatterers(NamedTuple):
    lon: Floats
    lat: Floats
    velocity_mm_year: Floats  # along the line of sight, negative away from the satellite
    last_on: date | None
    years: float | None  # that the dates span


def read_scatterers(
    path: Path, options: ReadOptions, unit: str | None, summary: ImportSummary
) -> Iterator[Scatterers]:
    table = open_table(path, FIELDS, options, positioned=True)
    if not set(options.columns) <= {"lon", "lat", "velocity"}:
        raise Refusal.at("--column", msg("must be one of: %(choices)s", choices="lon, lat, velocity"))
    columns = {name: find_column(table.headers, header) for name, header in options.columns.items()}
    days = {} if "velocity" in columns else _dated_columns(table)
    stems = list(map(stem, table.headers))
    for name, spellings in (
        ("lon", ["pntlon"]),
        ("lat", ["pntlat"]),
        ("velocity", list(FIELDS["velocity"].names)),
    ):
        if found := [stems.index(each) for each in spellings if each in stems]:
            columns.setdefault(name, found[0])
    columns |= coordinate_columns(table.headers, columns, options.crs)
    for name in ([] if table.has_geometry else ["lon", "lat"]) + ([] if days else ["velocity"]):
        if name not in columns:
            raise missing_column(name, table)
    used = list(days) or [columns["velocity"]]
    said = (
        ""
        if days
        else unit_in("of " + re.sub(r"(?i)velocity|速率|/\s*(?:y\w*|a|年)", "", table.headers[used[0]]))
    )
    if not (said or unit):
        raise Refusal.at("unit", msg("the table gives no unit: choose one, with --unit mm, cm or m"))
    factor = factor_of("gnss", said or unit_named(unit or ""))
    positions = PositionReader(
        table, {name: columns[name] for name in ("lon", "lat") if name in columns}, options
    )
    numbers = [NumberColumn(table, column, options) for column in used]
    summary.warnings += table.warnings
    years = (max(days.values()) - min(days.values())).days / YEAR_DAYS if days else None
    for rows in table.batches():
        faults = Faults(rows.numbers)
        for place, cause in rows.faults.items():
            faults.add(place, None, cause)
        places = positions.read(rows, faults)
        summary.warnings += rows.warnings + places.warnings
        values = np.column_stack(
            [read(rows.columns[at], faults) for at, read in zip(used, numbers, strict=True)]
        )
        velocity = factor * (_slopes(values, list(days.values())) if days else values[:, 0])
        is_wanted = np.ones(len(velocity), dtype=bool)
        is_wanted[list(unwanted_rows(table, options, rows, faults))] = False
        bad = [place for place in faults.by_place if is_wanted[place]]
        is_wanted[bad] = False
        is_wanted &= np.isfinite(velocity)
        summary.rejected += len(bad)
        summary.outside += int((~is_wanted).sum()) - len(bad)
        summary.note_problems(problem for place in bad for problem in faults.by_place[place])
        lon, lat = (np.array(each, dtype=float)[is_wanted] for each in (places.lon, places.lat))
        yield Scatterers(lon, lat, velocity[is_wanted], max(days.values(), default=None), years)


def _dated_columns(table: Table) -> dict[int, date]:
    found = {}
    for column, header in enumerate(table.headers):
        if match := _DATE.fullmatch(_as_typed(header)):
            with suppress(ValueError):
                found[column] = date(*map(int, match.groups()))
    return found if len(found) >= _LEAST_DATES else {}


def _as_typed(header: str) -> str:
    """A spreadsheet takes 20240115 for a number, and may write it as 20240115.0 or 2.0240115E+07."""
    whole = [number for number in readings(plain(header), 1e8).values() if number >= 1e7 and number % 1 == 0]
    return f"{whole[0]:.0f}" if whole else plain(header)


def _slopes(values: Floats, days: list[date]) -> Floats:
    """A least-squares line through each row's known values, per year."""
    is_known = np.isfinite(values)
    counts, years = is_known.sum(axis=1), np.array([(day - days[0]).days / YEAR_DAYS for day in days])
    with np.errstate(divide="ignore", invalid="ignore"):
        across = (years - ((years * is_known).sum(axis=1) / counts)[:, None]) * is_known
        slopes = (across * np.nan_to_num(values)).sum(axis=1) / (across**2).sum(axis=1)
    return np.where(counts >= _LEAST_DATES, slopes, np.nan)
