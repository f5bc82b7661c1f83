"""Coordinate systems: whatever PROJ knows, and the two shifted systems of Chinese web maps."""

import re
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from geohazard.common.arrays import Floats
from geohazard.files.headers import fold
from geohazard.refusal import Refusal, msg

_SHIFTED = {"gcj02": "gcj02", "bd09": "bd09", "bd09ll": "bd09"}
_NICKNAMES = {"wgs84": "EPSG:4326", "cgcs2000": "EPSG:4490"}
# A definition may name a grid or an init file; only those that PROJ finds by a bare name are allowed.
_NAMES_A_PATH = re.compile(r"(?:grids|init|file)\s*=\s*\S*[/\\]|PARAMETERFILE|EXTENSION", re.IGNORECASE)
_KRASOVSKY_RADIUS_M = 6378245.0
_KRASOVSKY_ECCENTRICITY_SQUARED = 0.00669342162296594323
_AREA_MARGIN_DEG = 3.0


def to_wgs84(crs: str, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """`x` runs east and `y` north, whatever the system's own order. What fails to convert is not finite."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    shifted = _SHIFTED.get(fold(crs))
    if shifted is None:
        if x.size == 1:  # pyproj would take an array of one for a scalar
            lon, lat = _transformer(crs).transform(x.item(), y.item())
            return np.full(x.shape, lon), np.full(y.shape, lat)
        lon, lat = _transformer(crs).transform(x, y)
        return lon, lat
    with np.errstate(invalid="ignore", over="ignore"):
        if shifted == "bd09":
            x, y = _invert(_gcj02_to_bd09, x, y)
        lon, lat = _invert(_wgs84_to_gcj02, x, y)
    is_shifted = (x >= 72.004) & (x <= 137.8347) & (y >= 0.8293) & (y <= 55.8271)
    return np.where(is_shifted, lon, x), np.where(is_shifted, lat, y)


def is_projected(crs: str) -> bool:
    """Refuses a system that is not known."""
    return fold(crs) not in _SHIFTED and _system(crs).is_projected


def definition_of(crs: str) -> str:
    """As WKT. Refuses a system that PROJ does not know."""
    _transformer(crs)
    return _system(crs).to_wkt()


def calls_north_x(crs: str) -> bool:
    return any(axis.abbrev == "X" and axis.direction == "north" for axis in _system(crs).axis_info)


def share_in_area(crs: str, x: Floats, y: Floats) -> float:
    """The share of some projected positions that fall in or near the area for which the system is meant."""
    lon, lat = to_wgs84(crs, x, y)
    with np.errstate(invalid="ignore"):
        inside = np.isfinite(lon) & np.isfinite(lat)
        if area := _system(crs).area_of_use:
            span = (area.east - area.west) % 360 or 360
            inside &= (lon - area.west + _AREA_MARGIN_DEG) % 360 <= span + 2 * _AREA_MARGIN_DEG
            inside &= (lat >= area.south - _AREA_MARGIN_DEG) & (lat <= area.north + _AREA_MARGIN_DEG)
    return float(inside.mean())


def projected_refusal(x: Floats, y: Floats) -> Refusal:
    """For coordinates that cannot be degrees. A Gauss-Krüger easting starts with its zone's number."""
    zone = int(max(np.median(np.abs(x)), np.median(np.abs(y))) // 1_000_000)
    if 25 <= zone <= 45 or 13 <= zone <= 23:
        width, code = (3, 4488 + zone) if zone >= 25 else (6, 4478 + zone)
        return Refusal(
            msg(
                "the coordinates are projected; they look like %(width)s-degree zone %(zone)s, "
                "so try --crs EPSG:%(code)s if their datum is CGCS2000",
                width=width,
                zone=zone,
                code=code,
            )
        )
    return Refusal(
        msg("the coordinates are projected, not degrees: name their system with --crs, such as EPSG:32649")
    )


@lru_cache(maxsize=16)
def _system(crs: str) -> CRS:
    name = _NICKNAMES.get(fold(crs), crs.strip())
    try:
        system = None if _NAMES_A_PATH.search(name) else CRS(f"EPSG:{name}" if name.isdigit() else name)
    except (ProjError, ValueError, TypeError):
        system = None
    if system is None or not (system.is_geographic or system.is_projected):
        raise _unknown(crs)
    return system


@lru_cache(maxsize=16)
def _transformer(crs: str) -> Transformer:
    try:
        return Transformer.from_crs(_system(crs), "EPSG:4326", always_xy=True)
    except ProjError:
        raise _unknown(crs) from None


def _unknown(crs: str) -> Refusal:
    return Refusal(
        msg(
            "%(crs)s is not a known coordinate system: give --crs a code such as EPSG:4490, or gcj02 or bd09",
            crs=crs[:80],
        )
    )


def _invert(
    shift: Callable[[Floats, Floats], tuple[Floats, Floats]], x: Floats, y: Floats
) -> tuple[Floats, Floats]:
    """The shifts are published one way only. They change slowly, so each round gains about two digits."""
    lon, lat = x, y
    for _ in range(5):
        shifted_lon, shifted_lat = shift(lon, lat)
        lon, lat = lon + x - shifted_lon, lat + y - shifted_lat
    return lon, lat


def _wgs84_to_gcj02(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    u, v = lon - 105, lat - 35

    def waves(of: Floats, *terms: tuple[float, float]) -> Floats:
        return np.sum([size * np.sin(np.pi * of * rate) for size, rate in terms], axis=0) * 2 / 3  # type: ignore[no-any-return]

    ripple = waves(u, (20, 6), (20, 2))
    east_m = 300 + u + 2 * v + 0.1 * u * u + 0.1 * u * v + 0.1 * np.sqrt(np.abs(u)) + ripple
    east_m += waves(u, (20, 1), (40, 1 / 3), (150, 1 / 12), (300, 1 / 30))
    north_m = -100 + 2 * u + 3 * v + 0.2 * v * v + 0.1 * u * v + 0.2 * np.sqrt(np.abs(u)) + ripple
    north_m += waves(v, (20, 1), (40, 1 / 3), (160, 1 / 12), (320, 1 / 30))
    flattened = 1 - _KRASOVSKY_ECCENTRICITY_SQUARED * np.sin(np.radians(lat)) ** 2
    parallel_radius_m = _KRASOVSKY_RADIUS_M / np.sqrt(flattened) * np.cos(np.radians(lat))
    meridian_radius_m = _KRASOVSKY_RADIUS_M * (1 - _KRASOVSKY_ECCENTRICITY_SQUARED) / flattened**1.5
    return lon + np.degrees(east_m / parallel_radius_m), lat + np.degrees(north_m / meridian_radius_m)


def _gcj02_to_bd09(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    rate = np.pi * 3000 / 180
    radius = np.hypot(lon, lat) + 0.00002 * np.sin(lat * rate)
    angle = np.arctan2(lat, lon) + 0.000003 * np.cos(lon * rate)
    return radius * np.cos(angle) + 0.0065, radius * np.sin(angle) + 0.006
