"""The layers of a GIS file as one table."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import mapping, shape

from geohazard.common.arrays import Floats
from geohazard.files.coordinates.crs import to_wgs84
from geohazard.files.decoding import storable
from geohazard.files.headers import fold, listed
from geohazard.files.limits import check_columns, check_layers, check_rows
from geohazard.files.numerals import StoredNumber
from geohazard.files.table import BATCH_ROWS, Geometry, Rows, Table
from geohazard.refusal import Refusal, msg

# Its row is rejected as a bad geometry, where no geometry would let it fall back on a chainage.
INVALID_GEOMETRY: Geometry = {"type": "Invalid"}
# Parsed coordinates take about ten times the room that they have in a file.
_BATCH_BYTES = 3_000_000


class Feature(NamedTuple):
    geometry: Geometry | None
    cells: dict[str, str]
    size_bytes: int


@dataclass
class Layer:
    name: str
    headers: list[str]
    features: Callable[[], Iterator[Feature]]  # each call reads the file again
    count: int
    crs: str | None = None
    warnings: list[str] = field(default_factory=list)


def measured(vertices: Floats) -> list[list[float]]:
    """Rows of x, y and M, without those whose M stands for none."""
    rows: list[list[float]] = vertices[np.abs(vertices[:, 2]) < 1e37].tolist()
    return rows


def chosen_layers(layers: Sequence[Layer], name: str | None) -> list[Layer]:
    if name is None:
        return list(layers)
    found = [layer for layer in layers if layer.name == name]
    if found := found or [layer for layer in layers if fold(layer.name) == fold(name)]:
        return found
    raise no_such_layer(name, [layer.name for layer in layers])


def no_such_layer(name: str, names: Sequence[str]) -> Refusal:
    return Refusal(msg("the file has no layer %(name)s; it has: %(names)s", name=name, names=listed(names)))


def table_of(layers: Sequence[Layer]) -> Table:
    check_layers(len(layers))
    layers = [layer for layer in layers if layer.count]
    if not layers:
        raise Refusal(msg("the file holds no features"))
    check_rows(sum(layer.count for layer in layers))
    joined = _JoinedLayers(layers)
    warnings = [warning for layer in layers for warning in layer.warnings]
    if len(layers) > 1:
        names = listed([layer.name for layer in layers])
        warnings.append(msg("every layer was read (%(names)s); --sheet chooses one", names=names))
        if partial := [name for key, name in joined.headers.items() if joined.is_partial(key)]:
            warnings.append(msg("only some layers have these columns: %(names)s", names=listed(partial)))
    headers = [storable(name).strip() for name in joined.headers.values()]
    crs = None if joined.has_mixed_systems else layers[0].crs
    return Table(headers, joined.batches, True, crs, warnings=warnings)


class _JoinedLayers:
    def __init__(self, layers: Sequence[Layer]) -> None:
        self._layers = layers
        self._own_headers = [_by_key(layer.headers) for layer in layers]
        self.has_mixed_systems = len({layer.crs for layer in layers}) > 1
        self.headers: dict[str, str] = {}
        for own in self._own_headers:
            self.headers |= {key: name for key, name in own.items() if key not in self.headers}
            check_columns(len(self.headers))

    def is_partial(self, key: str) -> bool:
        return any(key not in own for own in self._own_headers)

    def batches(self) -> Iterator[Rows]:
        total, done = sum(layer.count for layer in self._layers), 0
        for layer, own in zip(self._layers, self._own_headers, strict=True):
            names = [own.get(key) for key in self.headers]
            for held in _in_batches(layer.features(), len(names)):
                geometries = [feature.geometry for feature in held]
                if self.has_mixed_systems and layer.crs:
                    geometries = [each and _in_wgs84(each, layer.crs) for each in geometries]
                columns = [
                    [_tidied(each.cells.get(name, "")) if name else "" for each in held] for name in names
                ]
                numbers = list(range(done + 1, done + len(held) + 1))
                done += len(held)
                absent = frozenset(column for column, name in enumerate(names) if name is None)
                yield Rows(numbers, columns, min(done / total, 1.0), geometries, absent=absent)


def _tidied(cell: str) -> str:
    # A number is known by its class, which `strip` would drop.
    return cell if isinstance(cell, StoredNumber) else storable(cell).strip()


def _by_key(headers: Sequence[str]) -> dict[str, str]:
    """NAME in one layer is name in another, but H and h may be different things."""
    found: dict[str, str] = {}
    for name in headers:
        key = name.casefold() if len(name) > 2 else name
        found[f"\0{name}" if key in found else key] = name
    return found


def _in_batches(features: Iterator[Feature], width: int) -> Iterator[list[Feature]]:
    held: list[Feature] = []
    size_bytes = 0
    for feature in features:
        held.append(feature)
        size_bytes += feature.size_bytes + width
        if len(held) == BATCH_ROWS or size_bytes > _BATCH_BYTES:
            yield held
            held, size_bytes = [], 0
    if held:
        yield held


def _in_wgs84(geometry: Geometry, crs: str) -> Geometry:
    def convert(positions: Floats) -> Floats:
        return np.column_stack(to_wgs84(crs, positions[:, 0], positions[:, 1]))

    try:
        parsed = shape(geometry)
    except (ShapelyError, ValueError, TypeError, LookupError, AttributeError):
        return INVALID_GEOMETRY
    return dict(mapping(shapely.transform(parsed, convert)))
