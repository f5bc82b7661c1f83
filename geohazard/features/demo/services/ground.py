"""The demo's synthetic terrain: its region, the corridor at 30 m, and two fine surveys with slumps between."""

from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from geohazard.common import clock
from geohazard.common.arrays import Floats
from geohazard.common.route import Route
from geohazard.core.caller import Caller
from geohazard.features.demo.model.landscape import Landform, heights_m, slump_m
from geohazard.features.demo.model.region import region_m
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import inspections, points
from geohazard.features.screening.model.processes import SLIDE_KINDS
from geohazard.features.screening.services import change, screening
from geohazard.features.screening.store import findings
from geohazard.features.screening.store.findings import Site
from geohazard.features.terrain.services.survey_import import SurveyOptions, import_survey
from geohazard.files.rasters.grid import Box, Cells, Grid, converted
from geohazard.files.rasters.pyramid import write_raster

_CRS = "+proj=lcc +lat_1=38 +lat_2=39.6 +lat_0=38.8 +lon_0=112.5 +ellps=WGS84"
_CORRIDOR_M, _CORRIDOR_CELL_M = 1400, 30.0
_REGION_M, _REGION_CELL_M = 120_000, 245.0
_FINE_M, _FINE_CELL_M = 360, 2.0
_KM_FOR_EACH_POINT = 0.3  # a small demo gets a short corridor
_MAX_SHAPED_POINTS = 5000
_SLOPES_DEG = {
    "ground_angle": {"gentle": 6, "moderate": 15, "steep": 26, "very_steep": 38},
    "loess_face": {"low_gentle": 14, "high_gentle": 28, "low_steep": 38, "high_steep": 44},
    "face_angle": {"moderate": 42, "steep": 50, "very_steep": 55, "sheer": 58},
}
_CANDIDATE_SLOPE_DEG = 44  # the corridor's cells flatten it, and screening must still list it
_TO_THE_PIPE_DEG = {"along": 12, "oblique": 45}
_VALLEY_KINDS = ("river_washout", "debris_flow")
_SHIFT_M = (0.6, -0.4, 0.15)

Surface = Callable[[Floats, Floats], Floats]


def add_terrain(author: Caller, pipeline: PipelineRow, story_point_id: int | None) -> None:
    """The story's point gets its ground too, wherever the corridor lies."""
    route = pipelines.show_line(author, pipeline.id).route
    with author.store.read() as connection:
        sites = findings.sites_of(connection, pipeline.id)
    if route is None or not sites:
        return
    told = [site for site in sites if site.id == story_point_id]
    slides = [site for site in sites if site.kind in SLIDE_KINDS and site not in told] or sites
    slid, half_km = slides[len(slides) // 2], max(len(sites) * _KM_FOR_EACH_POINT / 2, 2)
    middle_km = slid.chainage_km or 0
    ends_km = (
        (route.start_km, route.end_km)
        if 2 * half_km > route.length_km
        else (middle_km - half_km, middle_km + half_km)
    )
    nearest = sorted(
        sites, key=lambda site: (site != slid, site not in told, abs((site.chainage_km or 0) - middle_km))
    )
    forms = _landforms(author, route, nearest[:_MAX_SHAPED_POINTS])
    centres, main = np.array([form[:2] for form in forms]), forms[0]

    def ground(x: Floats, y: Floats) -> Floats:
        is_near = (np.abs(centres - (x.mean(), y.mean())) < np.ptp(x) / 2 + 2500).all(axis=1)
        lon = converted(_CRS, "EPSG:4326", x, np.full(x.shape, main.y))[0]
        return heights_m(x, y, lon, [forms[at] for at in np.flatnonzero(is_near)])

    def flown(seed: int, surface: Surface) -> Surface:
        random = np.random.default_rng(seed)
        return lambda x, y: surface(x, y) + random.normal(0, 0.04, (len(y), len(x)))

    def slumped(x: Floats, y: Floats) -> Floats:
        x, y = x - _SHIFT_M[0], y - _SHIFT_M[1]
        unlogged = main._replace(x=main.x - 130, y=main.y + 170)
        return ground(x, y) + _SHIFT_M[2] + slump_m(x, y, main, 2.4) + slump_m(x, y, unlogged, 1.5)

    km = np.arange(max(ends_km[0], route.start_km), min(ends_km[1], route.end_km), 0.25)
    km = np.append(km, [site.chainage_km or 0 for site in told])
    corridor = converted("EPSG:4326", _CRS, *route.position(km))
    spot = np.array([main.x]), np.array([main.y])
    _import(
        author, pipeline, "Synthetic corridor 合成廊道", 1500, ground, corridor, _CORRIDOR_M, _CORRIDOR_CELL_M
    )
    _import(
        author, pipeline, "Synthetic lidar 合成激光雷达 1", 370, flown(1, ground), spot, _FINE_M, _FINE_CELL_M
    )
    _import(
        author, pipeline, "Synthetic lidar 合成激光雷达 2", 1, flown(2, slumped), spot, _FINE_M, _FINE_CELL_M
    )
    if 2 * half_km > route.length_km:  # a small demo is made quickly, and goes without
        add_region(author, pipeline, route)
    screening.screen(author, lambda _: None, pipeline.id)
    change.compare(author, lambda _: None, pipeline.id)


def add_region(author: Caller, pipeline: PipelineRow, route: Route) -> None:
    lon, lat = route.position(np.arange(route.start_km, route.end_km, 0.5))
    x, y = converted("EPSG:4326", _CRS, lon, lat)
    east, north = np.meshgrid(*(np.linspace(each.min(), each.max(), 6) for each in (x, y)))
    surface, places = region_m((x, y), lon), (east.ravel(), north.ravel())
    _import(author, pipeline, "Synthetic region 合成区域", 3000, surface, places, _REGION_M, _REGION_CELL_M)


def _landforms(author: Caller, route: Route, sites: Sequence[Site]) -> list[Landform]:
    ids = [site.id for site in sites]
    with author.store.read() as connection:
        rows, histories = points.by_ids(connection, ids), inspections.of_points(connection, ids)
    in_force = {row.id: current_score.scoring_inspection(row, histories[row.id]) for row in rows}
    x, y = converted("EPSG:4326", _CRS, [site.lon for site in sites], [site.lat for site in sites])
    km = np.array([site.chainage_km or 0 for site in sites])
    behind, ahead = (
        np.array(
            converted("EPSG:4326", _CRS, *route.position((km + step).clip(route.start_km, route.end_km)))
        )
        for step in (-0.02, 0.02)
    )
    forms = []
    for number, (site, heading) in enumerate(zip(sites, np.arctan2(*(ahead - behind)[::-1]), strict=True)):
        visit = in_force[site.id]
        answers = {key: str(answer) for key, answer in visit.answers.items()} if visit else {}
        slopes = [
            by_state[answers[key]] for key, by_state in _SLOPES_DEG.items() if answers.get(key) in by_state
        ]
        turn_deg = _TO_THE_PIPE_DEG.get(
            answers.get("crossing_angle") or answers.get("trench_alignment", ""), 85
        )
        slope_deg = slopes[0] if slopes else 27 if site.kind in SLIDE_KINDS else None
        slope_deg = _CANDIDATE_SLOPE_DEG if site.status == "candidate" else slope_deg
        if slope_deg or site.kind in _VALLEY_KINDS or not number:
            forms.append(Landform(x[number], y[number], slope_deg, heading + np.radians(turn_deg)))
    return forms


def _import(
    author: Caller,
    pipeline: PipelineRow,
    name: str,
    days_ago: int,
    surface: Surface,
    places: tuple[Floats, Floats],
    margin_m: float,
    cell_m: float,
) -> None:
    """The surface within a margin of some places, through the same import as a user's file."""
    east, north = places
    height, width = (int((np.ptp(each) + 2 * margin_m) / cell_m) for each in (north, east))
    grid = Grid(_CRS, east.min() - margin_m, north.max() + margin_m, cell_m, cell_m, height, width)
    rows, columns = grid.cells_of_xy(east, north)
    squares: dict[Box, list[Box]] = {}
    for square in (Box.around(*cell, margin_m / cell_m) for cell in zip(rows, columns, strict=True)):
        for block in square.within(grid.whole).blocks():
            squares.setdefault(block, []).append(square.within(block))

    def blocks() -> Iterator[tuple[Box, Cells]]:
        for block, parts in sorted(squares.items()):
            x, y = grid.xy_of(
                block.row + np.arange(block.height)[:, None], block.column + np.arange(block.width)
            )
            whole_m, kept_m = surface(x, y), np.full(block[2:], np.nan, np.float32)
            for part in parts:
                kept_m[part.slices_in(block)] = whole_m[part.slices_in(block)]
            yield block, kept_m

    with TemporaryDirectory(prefix="geohazard-") as folder:
        write_raster(path := Path(folder, "survey.tif"), grid, blocks())
        options = SurveyOptions(clock.today() - timedelta(days=days_ago), "m")
        import_survey(author, pipeline.name, [(name, path)], options)
