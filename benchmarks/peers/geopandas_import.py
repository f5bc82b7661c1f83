"""Locate, score and load a register with geopandas, and with none of our code.

python geopandas_import.py REGISTER.csv ROUTE.geojson RULES.json DATABASE_URL
"""

import json
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Geod
from sqlalchemy import create_engine, make_url

PARTS = ("H", "H_prime", "S", "V", "V_prime")
WORKS = ("H_prime", "V_prime")
CLASSES = ("low", "relatively_low", "moderate", "relatively_high", "high")
INDEXES = (
    "ALTER TABLE hazards ADD PRIMARY KEY (code)",
    "CREATE INDEX ON hazards (grade, risk DESC)",
    "ANALYZE hazards",
)  # to_postgis makes the spatial one


def read(path: str) -> gpd.GeoDataFrame:
    # As categories, the answers take a byte each, and each state is looked up once.
    types = defaultdict(lambda: "category", code="str", name="str", lon="float64", lat="float64")
    table = pd.read_csv(path, dtype=types)
    table["inspected_on"] = pd.to_datetime(table["inspected_on"].astype("str"))
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs=4326)


def locate(points: gpd.GeoDataFrame, route: gpd.GeoSeries) -> pd.DataFrame:
    """The nearest segment by a spatial index in a conformal projection, and lengths on the ellipsoid."""
    line = route.segmentize(0.005)
    lon, lat = line.get_coordinates().to_numpy().T
    lengths_m = np.array(Geod(ellps="WGS84").line_lengths(lon, lat))
    plane = f"+proj=tmerc +lon_0={lon.mean()} +lat_0={lat.mean()} +ellps=WGS84"
    corners = line.to_crs(plane).get_coordinates().to_numpy()
    segments = gpd.GeoSeries(shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1)))
    places = points.geometry.to_crs(plane).to_numpy()
    (_, nearest), offset_m = segments.sindex.nearest(places, return_all=False, return_distance=True)
    share = shapely.line_locate_point(segments.to_numpy()[nearest], places, normalized=True)
    chainage_m = lengths_m.cumsum()[nearest] - (1 - share) * lengths_m[nearest]
    return pd.DataFrame({"chainage_km": chainage_m / 1000, "offset_m": offset_m})


def score(points: gpd.GeoDataFrame, catalogue: dict[str, Any], standard: dict[str, Any]) -> pd.DataFrame:
    """An unanswered question takes its worst state, and a red flag sets a least grade."""
    e = np.ones(len(points))
    for factor in catalogue["consequence"]:
        values = {state["id"]: state["value"] for state in factor["states"]}
        e *= points[factor["id"]].map(values).astype(float).fillna(max(values.values())).to_numpy()
    p_r, probability = np.zeros(len(points)), np.zeros(len(points), dtype=int)
    for kind in catalogue["kinds"]:
        rows = (points["kind"] == kind["id"]).to_numpy()
        p_r[rows] = _p_r(points.loc[rows, [index["id"] for index in kind["indexes"]]], kind)
        probability[rows] = np.digitize(p_r[rows], standard["probability_limits"][kind["limits"]])
    matrix = np.array([standard["matrix"][name] for name in CLASSES], dtype=object)
    grades = matrix[probability, np.digitize(e.round(9), standard["consequence_limits"])]
    scores = pd.DataFrame({"p_r": p_r, "e": e, "risk": p_r * e, "grade": grades})
    asked = {index["id"] for kind in catalogue["kinds"] for index in kind["indexes"]}
    asked |= {factor["id"] for factor in catalogue["consequence"]}
    scores = scores.where(points[list(asked)].notna().any(axis=1)).fillna({"grade": "unassessed"})
    for flag in standard["red_flags"]:
        fires = np.logical_and.reduce([points[index].isin(states) for index, states in flag["when"].items()])
        rows = points.index[fires & points["kind"].isin(flag["kinds"] or points["kind"].cat.categories)]
        is_milder = scores.loc[rows, "grade"].isin(CLASSES[: CLASSES.index(flag["grade"])])
        scores.loc[rows[is_milder], "grade"] = flag["grade"]
    return scores


def _p_r(answers: pd.DataFrame, kind: dict[str, Any]) -> Any:
    p_r = np.ones(len(answers))
    for part in PARTS:
        indexes = [index for index in kind["indexes"] if index["part"] == part]
        total = np.zeros(len(answers))
        for index in indexes:
            scores = {state["id"]: state["score"] for state in index["states"]}
            worst = min(scores.values()) if part in WORKS else max(scores.values())
            total += index["weight"] * answers[index["id"]].map(scores).astype(float).fillna(worst).to_numpy()
        value = total / sum(index["weight"] for index in indexes) / 10
        p_r *= 1 - value if part in WORKS else value
    return p_r.round(12)


def main(register: str, route: str, rules: str, database_url: str) -> None:
    points = read(register)
    located = locate(points, gpd.read_file(route).geometry)
    scored = score(points, **json.loads(Path(rules).read_text(encoding="utf-8")))
    engine = create_engine(make_url(database_url).set(drivername="postgresql+psycopg"))
    with engine.begin() as connection:
        pd.concat([points, located, scored], axis=1).to_postgis("hazards", connection)  # by COPY
        for statement in INDEXES:
            connection.exec_driver_sql(statement)


if __name__ == "__main__":
    main(*sys.argv[1:])
