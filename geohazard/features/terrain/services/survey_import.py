"""Turning a user's files into a survey: checking them, and making the tiled copy that is kept."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from geohazard.common import clock
from geohazard.common.arrays import Floats
from geohazard.common.route import Route
from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice
from geohazard.core.stored_messages import packed, unpacked
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.terrain.services import survey_files, surveys
from geohazard.features.terrain.services.ground import runs_of, values_at
from geohazard.features.terrain.store import surveys as survey_table
from geohazard.files.rasters.grid import Grid
from geohazard.files.rasters.mosaic import Mosaic
from geohazard.files.rasters.pyramid import Raster, write_pyramid
from geohazard.files.rasters.sources import METRES_IN, find_sources
from geohazard.refusal import NotFound, Refusal, msg

Files = Sequence[tuple[str, Path]]  # each with its sender's name for it
Progress = Callable[[float], None]
_STEP_KM = 0.02


class SurveyOptions(NamedTuple):
    surveyed_on: date | None = None
    height_unit: str | None = None
    crs: str | None = None


def name_of(files: Files) -> str:
    return files[0][0][:200] + (f" +{len(files) - 1}" if len(files) > 1 else "")


def checked_mosaic(files: Files, options: SurveyOptions, route: Route | None, folder: Path) -> Mosaic:
    """All that the headers can tell."""
    if options.surveyed_on and options.surveyed_on > clock.today() + timedelta(days=1):
        raise Refusal.at("surveyed_on", msg("lies in the future"))
    if options.height_unit:
        check_choice("height_unit", options.height_unit, METRES_IN)
    mosaic = Mosaic(find_sources(files, folder, options.crs), METRES_IN.get(options.height_unit or ""))
    if route and not mosaic.grid.holds(*mosaic.grid.cells_at(*route.position(stations_km(route)))).any():
        raise _missed(route, mosaic.grid)
    return mosaic


def stations_km(route: Route) -> Floats:
    """The middles of short, equal steps."""
    ends = np.linspace(route.start_km, route.end_km, int(route.length_km / _STEP_KM) + 2)
    return (ends[1:] + ends[:-1]) / 2


def covered_stretches(route: Route, raster: Raster) -> list[tuple[float, float]]:
    km = stations_km(route)
    is_covered = np.isfinite(values_at(raster, *route.position(km)))
    edges = np.flatnonzero(np.diff(is_covered, prepend=False, append=False))
    ends_km = (route.start_km + edges * (route.end_km - route.start_km) / len(km)).round(3).tolist()
    return list(zip(ends_km[::2], ends_km[1::2], strict=True))


def _missed(route: Route, grid: Grid) -> Refusal:
    lon, lat = grid.lon_lat([grid.height / 2], [grid.width / 2])
    return Refusal(
        msg(
            "the survey misses the route: its middle is at longitude %(lon)s, latitude %(lat)s, %(km)s km away. "
            "Check the pipeline and the coordinate system",
            lon=f"{lon[0]:.4f}",
            lat=f"{lat[0]:.4f}",
            km=f"{route.locate(lon, lat)[1][0] / 1000:.1f}",
        )
    )


def convert(
    files: Files, options: SurveyOptions, route: Route | None, folder: Path, on_progress: Progress
) -> tuple[list[Path], dict[str, Any]]:
    """The files to keep, finest first, and the survey's facts."""
    mosaic = checked_mosaic(files, options, route, folder)
    grid = mosaic.grid
    paths, blocks = write_pyramid(folder, grid, mosaic.blocks(lambda share: on_progress(0.8 * share)))
    if not blocks:
        raise Refusal(msg("the file holds no heights: every cell is empty"))
    raster = Raster(paths[0], grid)
    try:
        stretches = covered_stretches(route, raster) if route else []
    finally:
        raster.close()
    if route and not stretches:
        raise _missed(route, grid)
    lon, lat = grid.lon_lat(*grid.outline(grid.whole))
    lon = np.unwrap(lon, period=360)
    return paths, {
        "grid": asdict(grid),
        "runs": runs_of(blocks),
        "bounds": [lon.min(), lat.min(), lon.max(), lat.max()],
        "cell_m": round(grid.cell_m(), 3),
        "height_range_m": [round(mosaic.low_m, 2), round(mosaic.high_m, 2)],
        "cells": mosaic.cells,
        "size_bytes": sum(path.stat().st_size for path in paths),
        "route_covered_km": round(sum(end - start for start, end in stretches), 3),
        "stretches_km": stretches,
        "fingerprint": _fingerprint(mosaic),
        "warnings": packed(_warnings(mosaic, options, route)),
    }


def _fingerprint(mosaic: Mosaic) -> str:
    digests = []
    for source in mosaic.sources:
        with source.path.open("rb") as content:
            place = source.path.name if source.driver == "SRTMHGT" else ""  # which only its name tells
            digests.append(place + hashlib.file_digest(content, "sha256").hexdigest())
    return hashlib.sha256("".join(sorted(digests)).encode()).hexdigest()


def _warnings(mosaic: Mosaic, options: SurveyOptions, route: Route | None) -> list[str]:
    warnings: list[str] = []
    if not options.height_unit and any(source.unit_m is None for source in mosaic.sources):
        warnings.append(
            msg(
                "the file states no unit of height, so metres were taken: %(low)s to %(high)s m. "
                "If they are feet, import it again and say so (--height-unit ft)",
                low=f"{mosaic.low_m:.0f}",
                high=f"{mosaic.high_m:.0f}",
            )
        )
    if mosaic.dropped_cells:
        warnings.append(msg("values such as -9999, which are no heights, were taken as gaps"))
    if route is None:
        warnings.append(msg("the pipeline has no route yet, so the survey's position could not be checked"))
    if options.surveyed_on is None:
        warnings.append(msg("no date was given, so the survey is dated by its first import"))
    return warnings


def day_of(rows: Sequence[survey_table.SurveyRow], facts: dict[str, Any], given: date | None) -> date:
    """Files that come again without a date keep the one that they have."""
    same = (
        row for row in rows if row.state == "applied" and row.facts["fingerprint"] == facts["fingerprint"]
    )
    return given or next((row.surveyed_on for row in same), clock.today())


def import_survey(
    caller: Caller,
    pipeline_name: str,
    files: Files,
    options: SurveyOptions,
    on_progress: Progress = lambda _: None,
    *,
    dry_run: bool = False,
) -> dict[str, Any]:
    """Checks and applies in one go. Safe to repeat."""
    caller.require("planner")
    with caller.store.read() as connection:
        try:
            pipeline_id = pipelines.named(caller, connection, pipeline_name).id
            route = linear_referencing.route_of(caller.store, connection, pipeline_id)
        except NotFound:
            route = None
    with TemporaryDirectory(prefix="geohazard-") as folder:
        paths, facts = convert(files, options, route, Path(folder), on_progress)
        warnings = list(unpacked(facts["warnings"]))
        if not dry_run:
            _store(caller, pipeline_name, name_of(files), paths, facts, options.surveyed_on, warnings)
    shown = ("cell_m", "height_range_m", "route_covered_km", "stretches_km")
    return {name: facts[name] for name in shown} | {"warnings": warnings}


def _store(
    caller: Caller,
    pipeline_name: str,
    file_name: str,
    paths: list[Path],
    facts: dict[str, Any],
    surveyed_on: date | None,
    warnings: list[str],
) -> None:
    with (
        survey_files.kept(caller.store, paths) as files,
        surveys.changing(caller.store) as (connection, freed),
    ):
        pipeline_id = pipelines.named_or_new(caller, connection, pipeline_name, warnings).id
        rows = surveys.hold(caller, connection, pipeline_id)
        day = day_of(rows, facts, surveyed_on)
        same = ("fingerprint", "grid", "height_range_m")
        if any(
            row.state == "applied" and row.surveyed_on == day and all(row.facts[k] == facts[k] for k in same)
            for row in rows
        ):
            warnings.append(msg("this survey is already stored, so nothing was changed"))
            freed += files.values()
            return
        survey_id = survey_table.add(
            connection,
            pipeline_id=pipeline_id,
            state="checked",
            file_name=file_name,
            surveyed_on=day,
            author=caller.name,
            created_at=clock.now(),
            facts=facts,
        )
        survey_table.put_layer(connection, survey_id, "height", files)
        freed += surveys.apply_in(caller, connection, pipeline_id, survey_id)
        if freed:
            warnings.append(msg("it replaces the survey that was made from the same files"))
