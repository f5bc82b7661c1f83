"""The pipeline and the country that the demo's points are drawn for."""

from geohazard.common.frozen_model import Document


class Station(Document):
    name: str
    lon: float
    lat: float


class Zone(Document):
    """A stretch of one terrain. `answers` are the regional ones, which all its sites share."""

    from_lon: float
    density: float
    settlement: float
    answers: dict[str, str]
    kinds: dict[str, float]


class Tie(Document):
    """Where `index` has one of `states`, `other` has one of `allowed`, which are neighbours in score."""

    index: str
    states: tuple[str, ...]
    other: str
    allowed: tuple[str, ...]


class Layout(Document):
    """Name parts are pairs of pinyin and characters."""

    pipeline: str
    product: str
    diameter_mm: float
    wall_mm: float
    pressure_mpa: float
    route: tuple[tuple[float, float], ...]
    stations: tuple[Station, ...]
    name_stems: tuple[tuple[str, str], ...]
    landforms: dict[str, tuple[tuple[str, str], ...]]
    zones: tuple[Zone, ...]
    ties: tuple[Tie, ...]
