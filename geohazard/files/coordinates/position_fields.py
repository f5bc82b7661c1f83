"""Which columns of any table hold a position: the names of coordinates and of chainage."""

from collections.abc import Sequence

from geohazard.files.coordinates.axes import X_NAMES, Y_NAMES
from geohazard.files.coordinates.crs import is_projected
from geohazard.files.headers import best_column, free_columns, joined, ranked

THINGS_ZH = "灾害点 灾害 地质灾害 地质灾害点 地灾 地灾点 隐患点 隐患 风险点 灾害体 点位 点"
_DATUMS = "dd deg decimal wgs84 84 cgcs2000 gcj02 bd09 doubleprec"
DEGREE_NAMES = (
    ranked(
        "lon longitude 经度 lng long 东经 西经 中心经度 longitud längengrad",
        joined("lon lng long longitude", _DATUMS),
        joined("gps decimal point site wgs84", "longitude lon"),
        joined(THINGS_ZH + " 坐标", "经度"),
    ),
    ranked(
        "lat latitude 纬度 北纬 南纬 中心纬度 latitud breitengrad",
        joined("lat latitude", _DATUMS),
        joined("gps decimal point site wgs84", "latitude lat"),
        joined(THINGS_ZH + " 坐标", "纬度"),
    ),
)
_GRID_NAMES = (
    (ranked("easting east 东坐标 横坐标 utme utmx"), ranked("northing north 北坐标 纵坐标 utmn utmy")),
    (ranked(X_NAMES), ranked(Y_NAMES)),
)
CHAINAGE_NAMES = ranked(
    "chainage chainagekm chainagem 里程 桩号 里程桩号 管道里程 里程桩 里程km 里程m",
    "kp pk kilometrepost kilometerpost km",
    "stationft chainageft milepost mp milemarker 英里桩 stationing engineeringstation station sta",
)
COORDINATE_NAMES = {name for pair in (DEGREE_NAMES, *_GRID_NAMES) for names in pair for name in names}


def coordinate_columns(headers: Sequence[str], taken: dict[str, int], crs: str | None) -> dict[str, int]:
    pairs = (*_GRID_NAMES, DEGREE_NAMES) if crs and is_projected(crs) else (DEGREE_NAMES, *_GRID_NAMES)
    for pair in pairs:
        found = {
            field: taken[field]
            if field in taken
            else best_column(headers, free_columns(headers, taken), field, names)
            for field, names in zip(("lon", "lat"), pair, strict=True)
        }
        if found["lon"] is not None and found["lat"] is not None:
            return {"lon": found["lon"], "lat": found["lat"]}
    return {}
