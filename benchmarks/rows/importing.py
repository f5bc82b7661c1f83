"""Importing, locating and scoring a register."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psycopg

from benchmarks.bench import PIPELINE, Bench
from benchmarks.measuring import Cost, Row, command_cost, process_cost, versus
from benchmarks.peers import ogr2ogr
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.model.standard import GRADE_ORDER

_TARGET_POINTS, _RUNS = 330_000, 3
_SAME_PLACE_M = 1.0


def rows(bench: Bench) -> Iterator[Row]:
    for store in bench.stores:
        small, large = (bench.filled(store, points).import_cost for points in (33_000, 330_000))
        times = versus(large.seconds, small.seconds)
        yield Row("Import 330,000 against 33,000", store, times, large.seconds / small.seconds, at_most=12)
        yield Row("Import 330,000", store, "peak memory", large.peak_mb, "MB", at_most=300)
    if "PostGIS" in bench.stores:
        bench.settled("PostGIS", _TARGET_POINTS)
        yield from _against_peers(bench)


def _against_peers(bench: Bench) -> Iterator[Row]:
    for points in (3300, _TARGET_POINTS):
        file = bench.register_file(points)
        for run in range(1, _RUNS + 1):
            with _imported(bench, file) as (ours, our_url):
                script = _geopandas_cost(bench, points, our_url)
                yield _ratio(f"Import {points:,} against a geopandas script, run {run}", ours, script, 0.8)
                if points == _TARGET_POINTS and run == _RUNS:
                    yield _ratio(
                        "Import 330,000 against ogr2ogr", ours, _ogr2ogr_cost(bench, file, our_url), 4
                    )
    peaks = f"{script.peak_mb:.0f} MB against {ours.peak_mb:.0f} MB"
    work = "Peak memory for 330,000: the geopandas script against ours"
    yield Row(work, "PostGIS", peaks, script.peak_mb / ours.peak_mb, at_least=6)
    file = bench.narrow_file(_TARGET_POINTS)
    with _imported(bench, file) as (ours, our_url):
        loader = _ogr2ogr_cost(bench, file, our_url)
    yield _ratio("Import 330,000 from a narrow file against ogr2ogr", ours, loader, 3.5)


def _ratio(work: str, ours: Cost, peer: Cost, at_most: float) -> Row:
    times = versus(ours.seconds, peer.seconds)
    return Row(work, "PostGIS", times, ours.seconds / peer.seconds, at_most=at_most)


@contextmanager
def _imported(bench: Bench, file: Path) -> Iterator[tuple[Cost, str]]:
    """The database is then vacuumed, so that autovacuum does not set in while a peer runs."""
    with bench.empty_database() as url:
        settings = bench.with_route(url)
        cost = command_cost(settings, "import", "points", file, "--pipeline", PIPELINE)
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute("VACUUM ANALYZE")
        yield cost, url


def _geopandas_cost(bench: Bench, points: int, our_url: str) -> Cost:
    rules = bench.folder / "rules.json"
    documents = {"catalogue": starting_catalogue(), "standard": starting_standard()}
    rules.write_text(json.dumps({name: each.model_dump(mode="json") for name, each in documents.items()}))
    script = Path(ogr2ogr.__file__).with_name("geopandas_import.py")
    with bench.empty_database() as url:
        cost = process_cost(sys.executable, script, bench.register_file(points), bench.route_file, rules, url)
        _check_agreement(our_url, url)
    return cost


def _ogr2ogr_cost(bench: Bench, file: Path, our_url: str) -> Cost:
    with bench.empty_database() as url:
        cost = process_cost(*ogr2ogr.command(file, url))
        loaded = _columns(url, "SELECT count(wkb_geometry) FROM hazards")
    if loaded != _columns(our_url, "SELECT count(*) FROM points"):
        raise RuntimeError("ogr2ogr did not load every point")
    return cost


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
