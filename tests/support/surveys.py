"""Made-up surveys in UTM zone 49, and a route that runs 2 km east through their middle."""

from datetime import date

import numpy as np
import rasterio
from rasterio.transform import Affine

from geohazard.features.terrain.services.ground import open_ground
from geohazard.features.terrain.services.survey_import import SurveyOptions, import_survey
from geohazard.files.rasters.grid import converted

CRS, EAST, NORTH = "EPSG:32649", 500_000, 4_200_000


def lon_lat(x, y):
    """`x` and `y` are metres east and north of the route's start."""
    return tuple(each.tolist() for each in converted(CRS, "EPSG:4326", np.add(x, EAST), np.add(y, NORTH)))


ROUTE = [lon_lat(0, 0), lon_lat(2000, 0)]


def write(path, values, transform, crs=CRS, driver="GTiff", **options):
    values = values.reshape(-1, *values.shape[-2:])
    count, height, width = values.shape
    with rasterio.open(
        path, "w", driver, width, height, count, crs, transform, values.dtype, **options
    ) as file:
        file.write(values)
    return path


def survey_file(path, surface, cell=10, x=(-200, 2200), y=(-800, 800), **options):
    east, north = np.meshgrid(np.arange(x[0] + cell / 2, x[1], cell), np.arange(y[1] - cell / 2, y[0], -cell))
    heights = (surface(east, north) + 0 * east).astype("float32")
    return write(path, heights, Affine(cell, 0, EAST + x[0], 0, -cell, NORTH + y[1]), **options)


def plane(x, y):
    """It falls to the south at 25°."""
    return 1000 + y * np.tan(np.radians(25))


def hills(x, y):
    return 800 + 30 * np.sin(x / 90) * np.cos(y / 70) + 12 * np.sin((x + 2 * y) / 55)


def add(caller, *paths, on="2026-01-01", unit="m", crs=None, pipeline="Line"):
    options = SurveyOptions(on and date.fromisoformat(on), unit, crs)
    return import_survey(caller, pipeline, [(path.name, path) for path in paths], options)


def ground_of(caller):
    return open_ground(caller, "Line")


def stored_files(store):
    return [path for path in (store.settings.home / "attachments").rglob("*") if path.is_file()]
