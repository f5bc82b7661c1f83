"""A zipped file geodatabase, read by GDAL. It sees only the tables, so none of its other drivers can take them."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from geohazard.files.gis.layers import Feature, Layer
from geohazard.files.gis.wkb import from_wkb
from geohazard.files.limits import check_feature_size, check_layers
from geohazard.files.numerals import stored_number
from geohazard.files.table import BATCH_ROWS
from geohazard.refusal import Refusal, msg

TABLE_FILE = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]")


def geodatabase_layers(folder: Path) -> list[Layer]:
    """Tables without geometry hold attachments and look-ups, and are left out."""
    with _gdal() as pyogrio:
        names = [str(name) for name, geometry in pyogrio.list_layers(folder) if geometry]
        check_layers(len(names))
        layers = []
        for name in names:
            about = pyogrio.read_info(folder, layer=name, force_feature_count=True)
            headers = [str(header) for header in about["fields"]]
            features = partial(_features, folder, name, about["features"])
            layers.append(Layer(name, headers, features, about["features"], about["crs"]))
    return layers


@contextmanager
def _gdal() -> Iterator[Any]:
    import pyogrio.raw

    try:
        with warnings.catch_warnings(action="ignore"):  # that M values are dropped
            yield pyogrio
    except Refusal:
        raise
    except (RuntimeError, ValueError):
        raise Refusal(msg("the file geodatabase is damaged or compressed: export its layer again")) from None


def _features(folder: Path, name: str, count: int) -> Iterator[Feature]:
    for first in range(0, count, BATCH_ROWS):
        with _gdal() as pyogrio:
            about, _, shapes, columns = pyogrio.raw.read(
                folder, layer=name, skip_features=first, max_features=BATCH_ROWS, datetime_as_string=True
            )
        for shape, *values in zip(shapes, *columns, strict=True):
            cells = dict(zip(map(str, about["fields"]), map(_cell, values), strict=True))
            size_bytes = len(shape or b"") + sum(map(len, cells.values()))
            check_feature_size(size_bytes)
            yield Feature(from_wkb(shape) if shape else None, cells, size_bytes)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None or isinstance(value, bytes) or value != value:
        return ""
    if getattr(value, "dtype", None) is not None and value.dtype.kind in "iuf":
        return stored_number(float(str(value)))  # by its text, or a single's 0.2 would be 0.200000003
    return str(value)
