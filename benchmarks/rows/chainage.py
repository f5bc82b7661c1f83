"""Chainage along a real route, against PostGIS."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psycopg
import shapely
from sqlalchemy import make_url

from benchmarks.bench import Bench
from benchmarks.measuring import Row, median_seconds, versus
from geohazard.common.arrays import Floats
from geohazard.common.route import Route
from geohazard.features.pipelines.files.routes import read_route
from tests.support import postgis

_ROUTE_FILE = Path(__file__).parents[3] / "shared/data/routes/ocp-ecuador.geojson"
_VERTICES, _LENGTH_DEG = 41_347, 4.3  # those of that route
_SCATTER_DEG = 0.005
_LOCATE = """
    SELECT ST_LineLocatePoint(ST_GeomFromWKB(%b, 4326), ST_SetSRID(ST_MakePoint(lon, lat), 4326))
    FROM unnest(%b::float8[], %b::float8[]) AS place (lon, lat)
"""


def _line(random: np.random.Generator) -> tuple[str, Floats]:
    if _ROUTE_FILE.exists():
        return _ROUTE_FILE.name, read_route(_ROUTE_FILE).coordinates
    heading = np.sin(random.normal(0, 0.1, _VERTICES).cumsum())
    steps = np.column_stack([np.cos(heading), np.sin(heading)]) * _LENGTH_DEG / _VERTICES
    return "a synthetic route", steps.cumsum(axis=0) + np.array([-80, 0])


def rows(bench: Bench) -> Iterator[Row]:
    if "PostGIS" not in bench.stores:
        return
    random, count = np.random.default_rng(1), round(33_000 * bench.scale)
    name, line = _line(random)
    route = Route(line)
    on_route = np.array(route.position(random.uniform(0, route.length_km, count)))
    lon, lat = on_route + random.normal(0, _SCATTER_DEG, (2, count))
    (ours_s,) = median_seconds(lambda: Route(line).locate(lon, lat), turns=5)
    arguments = shapely.to_wkb(shapely.linestrings(line)), lon.tolist(), lat.tolist()
    with postgis.database_url(bench.postgis_server) as url:
        address = make_url(url).set(drivername="postgresql").render_as_string(hide_password=False)
        with psycopg.connect(address) as connection:
            connection.execute("CREATE EXTENSION IF NOT EXISTS postgis")
            connection.execute("SET jit = off")
            connection.execute(_LOCATE, (arguments[0], [0.0], [0.0]))  # loads the library
            started = time.perf_counter()
            shares: Floats = np.array(connection.execute(_LOCATE, arguments).fetchall())[:, 0]
            theirs_s = time.perf_counter() - started
    # PostGIS measures in degrees, which near the equator are nearly square.
    if np.median(np.abs(shares * route.length_km - route.locate(lon, lat)[0])) > 0.002 * route.length_km:
        raise RuntimeError("PostGIS gave other chainages, so the times do not compare")
    work = f"Chainage of {count:,} points on {name}: ST_LineLocatePoint against ours"
    yield Row(work, "PostGIS", versus(theirs_s, ours_s), theirs_s / ours_s, at_least=15)
