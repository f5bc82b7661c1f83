"""Two surveys laid over each other: their difference block by block, and its connected areas."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from geohazard.common.arrays import Floats
from geohazard.features.terrain.services.ground import Patch, Survey
from geohazard.files.rasters.grid import BLOCK_CELLS, Box, Cells, converted, interpolated
from geohazard.files.rasters.pyramid import blocks_over
from geohazard.methods.survey_alignment import Alignment, align_surveys

LEAST_LIMIT_M = 0.05  # no survey is better, whatever the fit says
_SAMPLED_BLOCKS = 24
_LEAST_AREA_CELLS = 12
_LEAST_PEAK_LIMITS = 2.0


class Area(NamedTuple):
    volume_m3: float  # negative where it sank
    area_m2: float
    peak_m: float
    row: float  # of its centre of volume
    column: float
    box: Box


class Pair:
    """On the later survey's grid, coarsened to the earlier one's cells if those are much larger."""

    def __init__(self, later: Survey, earlier: Survey) -> None:
        self.later, self.earlier = later, earlier
        self.level = later.level_for(0.7 * earlier.cell_m)
        self.grid, self.cell_m = later.grid.coarsened(self.level), later.cell_m * 2**self.level
        self._earlier_level = earlier.level_for(0.7 * self.cell_m)

    def shared_blocks(self) -> list[Box]:
        known = {(box.row, box.column) for box in self.earlier.blocks}
        shared = []
        for box in blocks_over(self.later.blocks, self.level):
            rows, columns = self._in_earlier(*self.grid.outline(box.within(self.grid.whole)), 0)
            if np.isfinite([rows, columns]).all():
                under = Box.around(rows, columns).within(self.earlier.grid.whole)
                if not under.is_empty and any((each.row, each.column) in known for each in under.blocks()):
                    shared.append(box)
        return shared

    def _in_earlier(self, rows: Cells, columns: Cells, level: int) -> tuple[Floats, Floats]:
        grid = self.earlier.grid.coarsened(level)
        return grid.cells_of_xy(*converted(self.grid.crs, grid.crs, *self.grid.xy_of(rows, columns)))

    def rise_m(self, patch: Patch, east_m: float, north_m: float, every: int = 1) -> Cells:
        """The later heights less the earlier ones, which are first moved so far."""
        box, (dx_m, dy_m) = patch.box, patch.spacing_m
        rows, columns = np.mgrid[
            box.row : box.row + box.height : every, box.column : box.column + box.width : every
        ]
        moved = self._in_earlier(rows + north_m / dy_m, columns - east_m / dx_m, self._earlier_level)
        rows, columns = (each.round(4) for each in moved)
        under = Box.around(rows, columns)
        before_m = self.earlier.raster(self._earlier_level).read(under)
        return np.asarray(
            patch.heights_m[::every, ::every]
            - interpolated(before_m, rows - under.row, columns - under.column)
        )

    def aligned(self, blocks: list[Box], *, fit: bool) -> Alignment:
        """From blocks spread evenly over the shared ground."""
        picks = np.unique(np.linspace(0, len(blocks) - 1, _SAMPLED_BLOCKS).round().astype(int))
        patches = [self.later.patch(blocks[each].within(self.grid.whole), self.level) for each in picks]
        every = 1 if len(patches) <= 4 else 2
        east, north = np.hstack([[each[::every, ::every].ravel() for each in p.gradient()] for p in patches])

        def compare(east_m: float, north_m: float) -> tuple[Floats, Floats, Floats]:
            rises = [self.rise_m(patch, east_m, north_m, every).ravel() for patch in patches]
            return np.concatenate(rises).astype(float), east, north

        found = align_surveys(compare, self.cell_m, fit=fit)
        return Alignment(found.shift_m, max(found.detection_limit_m, LEAST_LIMIT_M))


class Changes:
    """Gathers the areas while `blocks` is read. A piece of an area is joined to those in the blocks beside it."""

    def __init__(self, pair: Pair, alignment: Alignment) -> None:
        self._pair, self._alignment = pair, alignment
        self._pieces: list[Floats] = []
        self._count = 0
        self._rims: dict[tuple[int, int, int], tuple[Cells, Cells]] = {}
        self._joins = [np.zeros((2, 0), int)]
        self.compared_m2 = self.net_m3 = 0.0

    def blocks(self, boxes: list[Box], on_progress: Callable[[float], None]) -> Iterator[tuple[Box, Cells]]:
        """The rise of each cell that changed, and 0 for the others. `boxes` must come row by row."""
        (east_m, north_m, up_m), limit_m = self._alignment.shift_m, self._alignment.detection_limit_m
        for done, box in enumerate(boxes):
            patch = self._pair.later.patch(box.padded(2), self._pair.level)
            rimmed_m = self._pair.rise_m(patch, east_m, north_m) - up_m
            rise_m, cell_m2 = rimmed_m[2:-2, 2:-2], float(np.prod(patch.spacing_m))
            self.compared_m2 += int(np.isfinite(rise_m).sum()) * cell_m2
            self.net_m3 += float(np.nansum(rise_m, dtype=float)) * cell_m2
            changed = np.zeros(rise_m.shape, bool)
            for sign in (1, -1):
                # Lone cells and threads over the limit are noise.
                over = ndimage.binary_opening(sign * rimmed_m > limit_m, np.ones((2, 2)))[2:-2, 2:-2]
                changed |= over
                self._gather(box, sign, over, rise_m, cell_m2)
            yield box, np.where(changed, rise_m.round(2), 0 * rise_m)
            on_progress(done / len(boxes))

    def _gather(self, box: Box, sign: int, over: Cells, rise_m: Cells, cell_m2: float) -> None:
        labels, count = ndimage.label(over)
        if not count:
            return
        rows, columns = np.nonzero(labels)
        which, depth_m = labels[rows, columns] - 1, np.abs(rise_m[rows, columns]).astype(float)
        rows, columns = rows + box.row, columns + box.column
        volume = sign * depth_m * cell_m2
        sums = [
            np.bincount(which, each)
            for each in (None, np.full(len(rows), cell_m2), volume, volume * rows, volume * columns)
        ]
        most = [
            ndimage.maximum(each, which, np.arange(count))
            for each in (depth_m, -rows, -columns, rows, columns)
        ]
        self._pieces.append(np.array([*sums, *most]))
        numbered = np.where(over, labels + self._count - 1, -1)
        self._count += count
        self._rims[sign, box.row, box.column] = numbered[-1].copy(), numbered[:, -1].copy()
        beside = (sign, box.row - BLOCK_CELLS, box.column), (sign, box.row, box.column - BLOCK_CELLS)
        for side, (key, own) in enumerate(zip(beside, (numbered[0], numbered[:, 0]), strict=True)):
            if key in self._rims:
                pairs = np.array([own, self._rims[key][side]])
                self._joins.append(pairs[:, (pairs >= 0).all(axis=0)])

    def areas(self) -> list[Area]:
        """Largest first."""
        if not self._count:
            return []
        pieces, joins = np.hstack(self._pieces), np.hstack(self._joins)
        graph = sparse.coo_matrix((np.ones(joins.shape[1]), tuple(joins)), (self._count, self._count))
        count, whole = csgraph.connected_components(graph, directed=False)
        sums = [np.bincount(whole, each) for each in pieces[:5]]
        joined = np.array([*sums, *(ndimage.maximum(each, whole, np.arange(count)) for each in pieces[5:])])
        is_real = (joined[0] >= _LEAST_AREA_CELLS) & (
            joined[5] >= _LEAST_PEAK_LIMITS * self._alignment.detection_limit_m
        )
        found = [
            Area(
                volume,
                area,
                peak,
                rows / volume,
                columns / volume,
                Box.around([-top, bottom], [-left, right]),
            )
            for _, area, volume, rows, columns, peak, top, left, bottom, right in joined[
                :, is_real
            ].T.tolist()
        ]
        return sorted(found, key=lambda area: -abs(area.volume_m3))
