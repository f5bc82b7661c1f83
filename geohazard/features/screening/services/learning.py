"""Fitting susceptibility to the operator's own slides."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from geohazard.common import clock, geodesy
from geohazard.common.arrays import Floats
from geohazard.core.caller import Caller
from geohazard.core.stored_messages import packed
from geohazard.features.screening.model.processes import SLIDE_KINDS
from geohazard.features.screening.services.findings import hold_unchanged
from geohazard.features.screening.services.hillsides import WORKING_CELL_M
from geohazard.features.screening.store import findings
from geohazard.features.terrain.services import survey_files, surveys
from geohazard.features.terrain.services.catchments import flow_of
from geohazard.features.terrain.services.ground import Ground, Survey, by_block, open_ground, slope_deg
from geohazard.features.terrain.store import surveys as survey_table
from geohazard.files.rasters.grid import Box, Cells
from geohazard.files.rasters.pyramid import blocks_over, write_pyramid
from geohazard.methods.ground_shape import curvature
from geohazard.methods.susceptibility import Susceptibility, fit_susceptibility
from geohazard.refusal import Refusal, msg

_SIDE_CELLS, _RIM_CELLS = 512, 96
_LARGEST_CATCHMENT_CELLS = 2000  # beyond this it is a stream, and a window's edge would show
_STABLE_FOR_EACH_SLIDE = 3
_CLEAR_OF_SLIDES_M, _MAPPED_AROUND_M = 50.0, 1000.0


def learn(
    caller: Caller,
    on_progress: Callable[[float], None],
    pipeline_id: int,
    places: Sequence[Sequence[float]] | None = None,
) -> dict[str, Any]:
    """`places` are longitude, latitude and whether it is a slide. Without them, the register's slides are used.

    The model serves the survey that holds most of the slides, and only if it beats slope alone.
    """
    caller.require("planner")
    with open_ground(caller, pipeline_id) as ground, TemporaryDirectory(prefix="geohazard-") as folder:
        ground.newest()
        given = np.array(_registered(caller, pipeline_id) if places is None else places, float).reshape(-1, 3)
        lon, lat, is_slide = given[:, 0], given[:, 1], given[:, 2] > 0
        survey = max(
            ground.preferred, key=lambda each: np.isfinite(each.heights_at(lon, lat))[is_slide].sum()
        )
        level = survey.level_for(WORKING_CELL_M)
        warnings: list[str] = []
        if is_slide.all():
            stable = _background(ground, survey, lon, lat, along_route=places is None)
            lon, lat = np.append(lon, stable[0]), np.append(lat, stable[1])
            is_slide = np.arange(len(lon)) < len(given)
            warnings.append(
                msg("no stable ground was given, so random places near the slides stand in for it")
            )
        predictors = _predictors_at(survey, level, lon, lat, lambda share: on_progress(0.4 * share))
        is_used = np.asarray(np.isfinite(predictors).all(axis=1))
        if outside := int((~is_used[: len(given)]).sum()):
            warnings.append(msg("places outside the survey, which were left out: %(count)s", count=outside))
        positions_m = geodesy.in_space_m(lon[is_used], lat[is_used]).T
        fit = fit_susceptibility(predictors[is_used], is_slide[is_used], positions_m)
        paths: list[Path] = []
        if fit.better_than_slope:
            blocks = _predicted(survey, level, fit, lambda share: on_progress(0.4 + 0.6 * share))
            paths = write_pyramid(Path(folder), survey.grid.coarsened(level), blocks)[0]
        else:
            warnings.append(msg("the model is no better than slope alone, so screening goes by slope"))
        result = {
            "auc": round(fit.auc, 4),
            "auc_slope_alone": round(fit.auc_slope_alone, 4),
            "better_than_slope": fit.better_than_slope,
            "slides": int(is_slide[is_used].sum()),
            "stable": int((~is_slide[is_used]).sum()),
        }
        facts = result | {
            "roc": fit.roc,
            "roc_slope_alone": fit.roc_slope_alone,
            "warnings": packed(warnings),
        }
        with (
            survey_files.kept(caller.store, paths, level) as files,
            surveys.changing(caller.store) as (connection, freed),
        ):
            hold_unchanged(caller, connection, pipeline_id, [survey])
            facts["on"] = clock.today().isoformat()
            freed += survey_table.put_layer(connection, survey.row.id, "susceptibility", files, facts)
            caller.audit(connection, "learn_susceptibility", "pipeline", pipeline_id, count=result["slides"])
    return result | {"warnings": warnings}


def _registered(caller: Caller, pipeline_id: int) -> list[tuple[float, float, bool]]:
    """Not candidates: a model must not learn from its own guesses."""
    with caller.store.read() as connection:
        sites = findings.sites_of(connection, pipeline_id)
    slides = [
        (each.lon, each.lat, True) for each in sites if each.kind in SLIDE_KINDS and each.status == "active"
    ]
    if not slides:
        raise Refusal(msg("the register holds no landslides to learn from; give an inventory"))
    return slides


def _background(ground: Ground, survey: Survey, lon: Floats, lat: Floats, *, along_route: bool) -> Floats:
    """Ground where somebody has presumably looked: near the slides, and for the register as near the pipe."""
    random, wanted = np.random.default_rng(0), _STABLE_FOR_EACH_SLIDE * len(lon)
    count = min(20 * wanted, 200_000)
    seeds = random.integers(len(lon), size=count)
    from_lon, from_lat, reach_m = lon[seeds], lat[seeds], _MAPPED_AROUND_M
    if along_route and (route := ground.route):
        km, offset_m = route.locate(lon, lat)
        from_lon, from_lat = route.position(
            (km[seeds] + random.uniform(-2, 2, count)).clip(route.start_km, route.end_km)
        )
        reach_m = max(float(np.quantile(offset_m, 0.9)), 1)
    away_m = reach_m * np.sqrt(random.random(count))
    places = np.array(geodesy.ELLIPSOID.fwd(from_lon, from_lat, random.uniform(0, 360, count), away_m)[:2])
    is_clear = (
        KDTree(geodesy.in_space_m(lon, lat).T).query(geodesy.in_space_m(*places).T)[0] > _CLEAR_OF_SLIDES_M
    )
    return np.asarray(places[:, is_clear & np.isfinite(survey.heights_at(places[0], places[1]))][:, :wanted])


def _predictors(survey: Survey, level: int, box: Box) -> Cells:
    patch = survey.patch(box.padded(_RIM_CELLS), level)
    cell_km2 = (survey.cell_m * 2**level / 1000) ** 2
    catchment = np.log10((flow_of(patch)[1] / cell_km2).clip(1, _LARGEST_CATCHMENT_CELLS))
    curved = curvature(patch.rimmed_m, patch.dx_m, patch.dy_m)
    layers = (slope_deg(*patch.gradient()), *curved, catchment, patch.heights_m)
    return np.stack([each[box.slices_in(patch.box)] for each in layers], axis=-1)


def _predictors_at(
    survey: Survey, level: int, lon: Floats, lat: Floats, on_progress: Callable[[float], None]
) -> Floats:
    grid = survey.grid.coarsened(level)
    rows, columns = (np.floor(each + 0.5) for each in grid.cells_at(lon, lat))
    found, groups = np.full((len(lon), 5), np.nan), list(by_block(grid, rows, columns, _SIDE_CELLS))
    for done, group in enumerate(groups):
        box = Box.around(rows[group], columns[group])
        cells = (rows[group] - box.row).astype(int), (columns[group] - box.column).astype(int)
        found[group] = _predictors(survey, level, box)[cells]
        on_progress(done / len(groups))
    return found


def _predicted(
    survey: Survey, level: int, fit: Susceptibility, on_progress: Callable[[float], None]
) -> Iterator[tuple[Box, Cells]]:
    boxes = blocks_over(survey.blocks, level, _SIDE_CELLS)
    for done, box in enumerate(boxes):
        values = fit.predict(_predictors(survey, level, box)).round(3)
        yield from ((each, values[each.slices_in(box)]) for each in box.blocks())
        on_progress(done / len(boxes))
