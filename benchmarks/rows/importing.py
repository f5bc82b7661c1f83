"""Importing, locating and scoring a register."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psycopg

from benchmarks.bench import Bench
from benchmarks.measuring import Cost, Row, process_cost, versus
from benchmarks.peers import ogr2ogr
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.model.standard import GRADE_ORDER
from tests.support import postgis

_TARGET_POINTS = 330_000
_SAME_PLACE_M = 1.0


def rows(bench: Bench) -> Iterator[Row]:
    for store in bench.stores:
        small, large = (bench.filled(store, points).import_cost for points in (33_000, 330_000))
        times = versus(large.seconds, small.seconds)
        yield Row("Import 330,000 against 33,000", store, times, large.seconds / small.seconds, at_most=12)
        yield Row("Import 330,000", store, "peak memory", large.peak_mb, "MB", at_most=300)
    if "PostGIS" in bench.stores:
        for points in (3300, 33_000, _TARGET_POINTS):
            yield from _against_peers(bench, points)


def _against_peers(bench: Bench, points: int) -> Iterator[Row]:
    ours = bench.filled("PostGIS", points).import_cost
    our_url = str(bench.settled("PostGIS", points).database_url)
    script, loader = _geopandas_cost(bench, points, our_url), _ogr2ogr_cost(bench, points, our_url)
    has_targets = points == _TARGET_POINTS
    for peer, cost, at_most in (
        ("a geopandas script", script, 0.8),
        ("ogr2ogr, which only loads", loader, 4),
    ):
        work, times = f"Import {points:,} against {peer}", versus(ours.seconds, cost.seconds)
        yield Row(
            work,
            "PostGIS",
            times,
            ours.seconds / cost.seconds,
            at_most=at_most if has_targets or (points == 3300 and cost is script) else None,
        )
    yield Row(
        f"Peak memory for {points:,}: the geopandas script against ours",
        "PostGIS",
        f"{script.peak_mb:.0f} MB against {ours.peak_mb:.0f} MB",
        script.peak_mb / ours.peak_mb,
        at_least=6 if has_targets else None,
    )


def _geopandas_cost(bench: Bench, points: int, our_url: str) -> Cost:
    rules = bench.folder / "rules.json"
    documents = {"catalogue": starting_catalogue(), "standard": starting_standard()}
    rules.write_text(json.dumps({name: each.model_dump(mode="json") for name, each in documents.items()}))
    script = Path(ogr2ogr.__file__).with_name("geopandas_import.py")
    with _empty_database(bench) as url:
        cost = process_cost(sys.executable, script, bench.register_file(points), bench.route_file, rules, url)
        _check_agreement(our_url, url)
    return cost


def _ogr2ogr_cost(bench: Bench, points: int, our_url: str) -> Cost:
    with _empty_database(bench) as url:
        cost = process_cost(*ogr2ogr.command(bench.register_file(points), url))
        loaded = _columns(url, "SELECT count(wkb_geometry) FROM hazards")
    if loaded != _columns(our_url, "SELECT count(*) FROM points"):
        raise RuntimeError("ogr2ogr did not load every point")
    return cost


@contextmanager
def _empty_database(bench: Bench) -> Iterator[str]:
    with postgis.database_url(bench.postgis_server) as url:
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute("CREATE EXTENSION postgis")
            connection.execute("CHECKPOINT")  # so that the peer does not pay for our writes
        yield url


def _columns(url: str, query: str) -> list[tuple[Any, ...]]:
    with psycopg.connect(url) as connection:
        return list(zip(*connection.execute(query), strict=True))


def _check_agreement(our_url: str, peer_url: str) -> None:
    codes, ranks, chainage_km, offset_m = _columns(
        our_url,
        "SELECT p.code, grade_rank, p.chainage_km, offset_m FROM points p JOIN scores ON point_id = id ORDER BY 1",
    )
    peer_codes, grades, peer_km, peer_offset_m = _columns(
        peer_url, 'SELECT code, grade, chainage_km, offset_m FROM hazards ORDER BY code COLLATE "C"'
    )
    if peer_codes != codes or list(grades) != [GRADE_ORDER[rank] for rank in ranks]:
        raise RuntimeError("the geopandas script gives other grades than ours")
    if not (np.abs(np.subtract(offset_m, peer_offset_m)) <= _SAME_PLACE_M).all():
        raise RuntimeError("the geopandas script gives other offsets than ours")
    if not (np.abs(np.subtract(chainage_km, peer_km)) * 1000 <= _SAME_PLACE_M).all():
        raise RuntimeError("the geopandas script gives other chainages than ours")
