"""The synthetic demo: its pipeline, route, stations and points."""

import tomllib
from collections.abc import Iterator
from datetime import date
from functools import cache

from geohazard.features.demo.model.layout import Layout
from geohazard.features.demo.model.register import synthetic_points
from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.records import PointRecord
from geohazard.features.rules.model.scoring import Scorer
from geohazard.resources import SEED


@cache
def demo_layout() -> Layout:
    return Layout.read(tomllib.loads((SEED / "demo.toml").read_text(encoding="utf-8")))


def demo_route() -> list[tuple[float, float]]:
    """Longitudes and latitudes, from Jingbian to Beijing."""
    return list(demo_layout().route)


def demo_points(catalogue: Catalogue, count: int, seed: int, today: date) -> Iterator[list[PointRecord]]:
    """Each point's one to three visits, oldest first. An unassessed point has one, undated and empty."""
    return synthetic_points(demo_layout(), Scorer(catalogue, starting_standard()), count, seed, today)
