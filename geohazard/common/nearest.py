"""The nearest place on a line in space, for many points at once.

A planar index needs a projection, and none is true along a route of thousands of kilometres. Here each
run of segments is bounded by its chord and by how far it strays from it, and runs that cannot win are dropped.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geohazard.common.arrays import Floats

Indexes = NDArray[np.intp]

_BRANCHES = 4
_POINTS_AT_ONCE = 2048  # keeps the working arrays in the processor's cache
_TIE_M = 1e-6


class _Runs(NamedTuple):
    start_m: Floats
    chord_m: Floats
    inverse_length_squared: Floats
    stray_m: Floats

    def project(self, points_m: Floats, runs: Indexes) -> tuple[Floats, Floats]:
        """How far along its run's chord each point falls, from 0 to 1, and its distance from there."""
        away_m = points_m - self.start_m.take(runs, axis=1)
        chord_m = self.chord_m.take(runs, axis=1)
        share = (np.einsum("ij,ij->j", away_m, chord_m) * self.inverse_length_squared[runs]).clip(0, 1)
        away_m -= share * chord_m
        return share, np.sqrt(np.einsum("ij,ij->j", away_m, away_m))


class NearestOnLine:
    def __init__(self, vertices_m: Floats) -> None:
        """`vertices_m` has three rows and at least two columns."""
        self._levels = [_runs_of(vertices_m, 1)]
        while len(self._levels[0].stray_m) > _BRANCHES:
            self._levels.insert(0, _runs_of(vertices_m, _BRANCHES ** len(self._levels)))

    def find(self, points_m: Floats) -> tuple[Indexes, Floats]:
        """Each point's segment, the lowest on a tie, and the share of that segment which lies before it."""
        count = points_m.shape[1]
        segments, shares = np.empty(count, dtype=np.intp), np.empty(count)
        for start in range(0, count, _POINTS_AT_ONCE):
            some = slice(start, start + _POINTS_AT_ONCE)
            segments[some], shares[some] = self._descend(points_m[:, some])
        return segments, shares

    def _descend(self, points_m: Floats) -> tuple[Indexes, Floats]:
        everyone = np.arange(points_m.shape[1])
        owners, runs = everyone, np.zeros_like(everyone)
        for level in self._levels:
            owners = owners.repeat(_BRANCHES)
            runs = (runs[:, None] * _BRANCHES + np.arange(_BRANCHES)).ravel()
            exists = runs < len(level.stray_m)
            owners, runs = owners[exists], runs[exists]
            shares, distance_m = level.project(points_m.take(owners, axis=1), runs)
            stray_m = level.stray_m[runs]
            at_most_m = np.minimum.reduceat(distance_m + stray_m, owners.searchsorted(everyone))
            may_win = distance_m - stray_m <= at_most_m[owners] + _TIE_M
            owners, runs, shares = owners[may_win], runs[may_win], shares[may_win]
        first = owners.searchsorted(everyone)
        return runs[first], shares[first]


def _runs_of(vertices_m: Floats, segments_each: int) -> _Runs:
    last = vertices_m.shape[1] - 1
    starts = np.arange(0, last, segments_each)
    start_m = vertices_m.take(starts, axis=1)
    chord_m = vertices_m.take(np.minimum(starts + segments_each, last), axis=1) - start_m
    length_squared = np.maximum((chord_m**2).sum(axis=0), 1e-18)  # a run may end where it began
    runs = _Runs(start_m, chord_m, 1 / length_squared, np.zeros(len(starts)))
    _, stray_m = runs.project(vertices_m[:, :last], np.arange(last) // segments_each)
    return runs._replace(stray_m=np.maximum.reduceat(stray_m, starts))
