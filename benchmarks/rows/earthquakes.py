"""Matching a week of earthquakes against the register."""

import csv
import json
import os
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from pyproj import Geod

from benchmarks.bench import Bench
from benchmarks.measuring import Row, command_cost, versus
from geohazard.common import clock
from geohazard.features.demo.files.demo import demo_route
from geohazard.features.events.model.events import EventSettings
from geohazard.settings import Settings

_POINTS = 330_000
_ON_ROUTE = (4.5, 5.0, 6.0)  # magnitudes


def _on_route() -> list[tuple[float, float, float]]:
    route = demo_route()
    places = (route[len(route) * quarter // 4] for quarter in (1, 2, 3))
    return [(lon, lat, magnitude) for (lon, lat), magnitude in zip(places, _ON_ROUTE, strict=True)]


def _write_week(path: Path, on_route: list[tuple[float, float, float]]) -> Path:
    """Synthetic, with the counts of the USGS week to 4 April 2022: 169 of M4 and over, 1,200 under, 36 others."""
    random = np.random.default_rng(1)
    magnitudes = [*4 + random.exponential(0.6, 169 - len(on_route)), *random.uniform(1, 3.9, 1236)]
    quakes = on_route + [(random.uniform(-180, 60), random.uniform(-60, 60), each) for each in magnitudes]
    time_ms = round(clock.now().timestamp() - 60) * 1000
    features = [
        {
            "id": f"synthetic{number}",
            "geometry": {"type": "Point", "coordinates": [lon, lat]},
            "properties": {
                "type": "earthquake" if number < 1369 else "explosion",
                "mag": mag,
                "time": time_ms,
            },
        }
        for number, (lon, lat, mag) in enumerate(quakes)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def _count_reached(register: Path) -> int:
    with register.open(encoding="utf-8") as text:
        lons, lats = np.array([(float(row["lon"]), float(row["lat"])) for row in csv.DictReader(text)]).T
    count = 0
    for lon, lat, magnitude in _on_route():
        metres = Geod(ellps="WGS84").inv(np.full_like(lons, lon), np.full_like(lats, lat), lons, lats)[2]
        count += int((metres / 1000 <= EventSettings().radius_km(magnitude)).sum())
    return count


def _feed_s(settings: Settings, week: Path) -> float:
    """Other rows use this store. PostGIS rolls back; a dry run on SQLite would time a copy of the whole store."""
    if settings.database_url:
        return command_cost(settings, "import", "earthquakes", week, "--dry-run").seconds
    with TemporaryDirectory() as folder:
        spare = replace(settings, home=shutil.copytree(settings.home, Path(folder, "home")))
        os.sync()
        return command_cost(spare, "import", "earthquakes", week).seconds


def rows(bench: Bench) -> Iterator[Row]:
    reached = _count_reached(bench.register_file(_POINTS))
    weeks = {
        "reaches no point": _write_week(bench.folder / "quiet.geojson", []),
        f"calls out {reached:,} points": _write_week(bench.folder / "shaken.geojson", _on_route()),
    }
    for store in bench.stores:
        settings, importing = bench.filled(store, _POINTS)
        for outcome, week in weeks.items():
            work = f"A week's earthquake feed that {outcome}, against importing 330,000"
            seconds = _feed_s(settings, week)
            times = versus(seconds, importing.seconds)
            yield Row(work, store, times, seconds / importing.seconds, at_most=0.1)
