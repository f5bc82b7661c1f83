"""OGC API - Features over loopback, against pygeoapi on the same PostGIS."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from benchmarks.bench import SIZES, Bench
from benchmarks.measuring import Row
from benchmarks.peers.pygeoapi_server import installed_in, pygeoapi_server
from benchmarks.serving import Server, our_server, requests_per_s
from geohazard.features.demo.files.demo import demo_route

_ITEMS = "/collections/points/items?f=json"
_PAGE_SIZES = (100, 1000)  # the second is our default, and GDAL's
_BOX_FEATURES = 100
_BOX_SIDES_DEG = (0.02, 0.1, 0.5, 2.5)  # from a hillside to a province


def _boxes() -> list[str]:
    route = demo_route()
    places = (route[len(route) * fifth // 5] for fifth in (1, 2, 3, 4))
    return [
        f"{_ITEMS}&limit={_BOX_FEATURES}&bbox={lon - side / 2},{lat - side / 2},{lon + side / 2},{lat + side / 2}"
        for (lon, lat), side in zip(places, _BOX_SIDES_DEG, strict=True)
    ]


def _features(server: Server, address: str) -> list[dict[str, Any]]:
    return [
        {"id": each["id"], "at": [round(axis, 6) for axis in each["geometry"]["coordinates"]]}
        | each["properties"]
        for each in json.loads(server.get(address))["features"]
    ]


def _check_same_features(ours: Server, peer: Server, addresses: Sequence[str]) -> None:
    found = 0
    for address in addresses:
        features = _features(ours, address)
        if features != _features(peer, address):
            raise RuntimeError(f"the two servers answer {address} with different features")
        found += len(features)
    if not found:
        raise RuntimeError(f"no feature at any of {addresses}")


def rows(bench: Bench) -> Iterator[Row]:
    if "PostGIS" not in bench.stores:
        return
    page_targets = {33_000: 2, 330_000: 10}
    works = [(f"A page of {n:,} features", [f"{_ITEMS}&limit={n}"], page_targets) for n in _PAGE_SIZES]
    works.append((f"Up to {_BOX_FEATURES} features in a box", _boxes(), {330_000: 4}))
    peer_programs = installed_in(bench.folder / "pygeoapi")
    for points in SIZES[:-1]:
        settings = bench.settled("PostGIS", points)
        with (
            our_server(settings, bench.token(settings)) as ours,
            pygeoapi_server(peer_programs, str(settings.database_url)) as peer,
        ):
            for work, addresses, targets in works:
                _check_same_features(ours, peer, addresses)
                our_rate, peer_rate = requests_per_s((ours, peer), addresses)
                yield Row(
                    f"{work} at {points:,}, against pygeoapi",
                    "PostGIS",
                    f"{our_rate:.0f} against {peer_rate:.0f} requests a second",
                    our_rate / peer_rate,
                    at_least=targets.get(points),
                )
