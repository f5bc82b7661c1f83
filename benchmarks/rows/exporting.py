"""Exporting a large register, against ogr2ogr writing the same columns from one flat table."""

from collections.abc import Iterator

from benchmarks.bench import Bench
from benchmarks.measuring import Row, command_cost, process_cost, versus
from benchmarks.peers import ogr2ogr

_POINTS = 330_000


def rows(bench: Bench) -> Iterator[Row]:
    package = bench.folder / "flat.gpkg"
    command_cost(bench.settled(bench.stores[0], _POINTS), "export", package)
    for store in bench.stores:
        settings, source = bench.settled(store, _POINTS), str(package)
        if store == "PostGIS":
            url = bench.enter_context(bench.empty_database())
            process_cost(*ogr2ogr.flat_table(package, url))
            source = f"PG:{url}"
        for name in ("CSV", "GeoJSON"):
            path = bench.folder / f"export.{name.lower()}"
            ours = command_cost(settings, "export", path)
            path.unlink()
            peer = process_cost(*ogr2ogr.export(source, path))
            path.unlink()
            work, times = f"Export 330,000 to {name}", versus(ours.seconds, peer.seconds)
            yield Row(f"{work}, against ogr2ogr", store, times, ours.seconds / peer.seconds, at_most=3)
            yield Row(work, store, "peak memory", ours.peak_mb, "MB", at_most=300)
