"""The answers that a survey offers for a point."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import product

import numpy as np
from sqlalchemy import Connection

from geohazard.common.geodesy import ELLIPSOID
from geohazard.common.route import Route
from geohazard.core.caller import Caller
from geohazard.features.register.services.inspections.offers import Offer
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.model.catalogue import Kind
from geohazard.features.screening.model.measured_states import LOESS_CELL_M, LOESS_FACE, SCALES, loess_state
from geohazard.features.screening.services.hillsides import CLIFF_RANGE_M, cliffs_above
from geohazard.features.terrain.services.catchments import basin_at
from geohazard.features.terrain.services.ground import Ground, Survey, grounds_in
from geohazard.features.terrain.services.profiles import Plane, moved, plane_at
from geohazard.refusal import Message, Unavailable, msg

_LEAST_FALL_LINE_DEG = 5  # on flatter ground, its direction is noise
_BESIDE_PIPE_M = 20
_FARTHEST_REACH_DEG = 22
_CHANNEL_WITHIN_M = 60
_LEAST_BASIN_KM2 = 0.02
_FACE_DEG = 10

# An index, its value, the survey that gave it, and whether the true value may be larger.
_Measurement = tuple[str, float, Survey, bool]


def measured_answers(
    caller: Caller, connection: Connection, sites: Sequence[tuple[PointRow, Kind]]
) -> list[list[Offer]]:
    found: list[list[Offer]] = [[] for _ in sites]
    for ground in grounds_in(caller, connection, {point.pipeline_id for point, _ in sites}):
        with ground, suppress(Unavailable):  # an inspection must not wait for a survey's storage
            for offers, (point, kind) in zip(found, sites, strict=True):
                if point.pipeline_id == ground.pipeline.id:
                    offers += _offers(ground, point, kind)
    return found


def _source(what: Message, figure: str, survey: Survey) -> Message:
    return msg(
        "%(what)s: %(figure)s, from the %(cell)s m survey of %(day)s",
        what=what,
        figure=figure,
        cell=f"{survey.cell_m:.3g}",
        day=str(survey.row.surveyed_on),
    )


def _offers(ground: Ground, point: PointRow, kind: Kind) -> Iterator[Offer]:
    indexes = kind.indexes_by_id
    if not indexes.keys() & {*SCALES, LOESS_FACE} or not (
        survey := next(ground.covering(point.lon, point.lat), None)
    ):
        return
    wanted = {
        name for name, scale in SCALES.items() if name in indexes and survey.cell_m <= scale.coarsest_cell_m
    }
    plane = plane_at(survey, point.lon, point.lat)
    for name, value, used, is_least in _measurements(ground, survey, point, plane, wanted):
        scale = SCALES[name]
        value = round(value, 2 if scale.unit in (" ha", " km²") else 0)  # as it is shown
        if name in wanted and not (is_least and value < scale.limits[-1]):
            figure = f"{'≥ ' if is_least else ''}{value:g}{scale.unit}"
            # States that an operator has added mean nothing to the scale.
            ruled_out = {*scale.states, "out_of_reach"} - scale.possible(value, is_least)
            if name == "fall_reach" and value < _FARTHEST_REACH_DEG + scale.error:
                ruled_out.discard("out_of_reach")
            yield Offer(
                name, scale.state_of(value), _source(scale.measure, figure, used), tuple(sorted(ruled_out))
            )
    if LOESS_FACE in indexes and plane and survey.cell_m <= LOESS_CELL_M:
        yield from _loess_face(survey, point, plane)


def _measurements(
    ground: Ground, survey: Survey, point: PointRow, plane: Plane | None, wanted: Collection[str]
) -> Iterator[_Measurement]:
    route, km = ground.route, point.chainage_km
    if plane:
        yield "ground_angle", plane.slope_deg, survey, False
        is_beside = point.offset_m is not None and point.offset_m <= _BESIDE_PIPE_M
        if route and km is not None and is_beside and plane.slope_deg >= _LEAST_FALL_LINE_DEG:
            angle_deg = abs((_bearing_deg(route, km) - plane.downhill_deg + 90) % 180 - 90)
            yield from ((name, angle_deg, survey, False) for name in ("crossing_angle", "trench_alignment"))
    if "upslope_catchment" in wanted and (
        found := basin_at(ground, point.lon, point.lat, 10, enough_km2=0.1)
    ):
        yield "upslope_catchment", found[1].area_km2 * 100, found[0], found[1].is_cut_off
    if "catchment_area" in wanted and (found := basin_at(ground, point.lon, point.lat, _CHANNEL_WITHIN_M)):
        used, basin = found
        if basin.area_km2 >= _LEAST_BASIN_KM2:
            yield "catchment_area", basin.area_km2, used, basin.is_cut_off
            yield "catchment_relief", basin.relief_m, used, basin.is_cut_off
            if not basin.is_cut_off:
                yield "channel_gradient", basin.channel_deg, used, False
                yield "valley_sides", basin.side_slope_deg, used, False
    if "fall_reach" in wanted and route and km is not None:
        lon, lat = route.position(np.array([km]))
        if np.isfinite(survey.heights_at(lon, lat)[0]):
            patch = survey.around(lon, lat, CLIFF_RANGE_M, survey.level_for(2))
            cliff = cliffs_above(patch, lon, lat, _FARTHEST_REACH_DEG)
            # Finding none says little: a grid misses small outcrops.
            found_all = (
                ("fall_reach", cliff.angle_deg),
                ("fall_drop", cliff.drop_m),
                ("face_angle", cliff.face_deg),
            )
            yield from ((name, float(values[0]), survey, False) for name, values in found_all if values[0])


def _bearing_deg(route: Route, km: float) -> float:
    lon, lat = route.position(np.clip([km - 0.015, km + 0.015], route.start_km, route.end_km))
    return float(ELLIPSOID.inv(lon[0], lat[0], lon[1], lat[1])[0])


def _loess_face(survey: Survey, point: PointRow, plane: Plane) -> Iterator[Offer]:
    """From toe to crest: as far up and down the fall line as the ground stays a slope."""
    step_m = max(survey.cell_m, 5)
    middle = round(400 / step_m)
    heights_m = survey.heights_at(
        *moved(point.lon, point.lat, plane.downhill_deg, np.arange(-middle, middle + 1) * step_m)
    )
    ends = np.flatnonzero(~(-np.diff(heights_m) > step_m * math.tan(math.radians(_FACE_DEG))))
    crest, toe = ends[ends <= middle].max(initial=-1) + 1, ends[ends >= middle].min(initial=2 * middle)
    if toe <= crest:
        return
    height_m = round(float(heights_m[crest] - heights_m[toe]))
    angle_deg = round(math.degrees(math.atan2(height_m, (toe - crest) * step_m)))
    every = {loess_state(*each) for each in product((0, 99), (0, 90))}
    possible = {
        loess_state(*each)
        for each in product((height_m / 1.5, height_m * 1.5), (angle_deg - 7, angle_deg + 12))
    }
    source = _source(msg("Height and angle of the face"), f"{height_m} m, {angle_deg}°", survey)
    yield Offer(LOESS_FACE, loess_state(height_m, angle_deg), source, tuple(sorted(every - possible)))
