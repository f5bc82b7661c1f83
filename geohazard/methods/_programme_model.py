"""The integer model of a programme. Its relaxation is nearly whole, so most sites are settled without a search."""

import math
import time
from collections.abc import Collection, Hashable, Sequence
from typing import NamedTuple

import highspy
import numpy as np

from geohazard.common.arrays import Floats

_SITES_SEARCHED_FIRST = 40
_WHOLE = 1e-6


class Column(NamedTuple):
    """One option at one site in one year."""

    site: int
    option: int
    year: int
    group: Hashable
    cents: int
    value: float


class Model:
    def __init__(
        self, columns: Sequence[Column], room: Sequence[int], fees: Sequence[int], must: Collection[int]
    ) -> None:
        """`room` and `fees` are each year's budget and mobilisation in cents. The sites in `must` get a column."""
        self._room, self._fees, self._must = room, fees, must
        self._columns = [
            each
            for each in columns
            if each.cents + fees[each.year] <= room[each.year] and (each.value > 0 or each.site in must)
        ]
        # The solver's tolerances are absolute, so it is given numbers of one size whatever the units.
        self._value_unit = max((each.value for each in self._columns), default=0.0) / 1e4 or 1.0
        self._cent_unit = max(
            1.0, max((each.cents for each in self._columns), default=0) / 1e4, max(fees) / 1e4
        )

    def spent(self, taken: Sequence[Column]) -> list[int]:
        cents = [0] * len(self._room)
        for each in taken:
            cents[each.year] += each.cents
        for _, year in {(each.group, each.year) for each in taken}:
            cents[year] += self._fees[year]
        return cents

    def best(self, start: list[Column], gap: float, stop_at: float) -> tuple[list[Column], float]:
        """The best columns found, and a bound on any. `start` is known to keep every rule."""
        tops: dict[int, float] = {}
        for each in self._columns:
            tops[each.site] = max(each.value, tops.get(each.site, 0.0))
        found, bound = start, math.fsum(tops.values())
        if gap > 0 and len(tops) > _SITES_SEARCHED_FIRST:
            relaxed = self._solver(self._columns, self._must, stop_at)
            relaxed.run()
            if relaxed.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                bound = relaxed.getObjectiveValue() * self._value_unit
                near, settled = self._near(relaxed.getSolution())
                rounded, _ = self._search(near, {*self._must, *settled}, [], gap / 5, stop_at)
                found = max(found, rounded or found, key=_value)
        if _value(found) < bound * (1 - gap):
            searched, proven = self._search(self._columns, self._must, found, gap, stop_at)
            found, bound = max(found, searched or found, key=_value), min(bound, proven)
        return found, bound

    def _near(self, relaxed: highspy.HighsSolution) -> tuple[list[Column], set[int]]:
        """The columns of the sites that the relaxation is least sure of, and the one that it took elsewhere."""
        count = len(self._columns)
        shares, losses = np.array(relaxed.col_value[:count]), np.abs(relaxed.col_dual[:count])
        sites = np.array([each.site for each in self._columns])
        is_taken = shares > 1 - _WHOLE
        doubts = np.full(sites.max() + 1, np.inf)
        np.minimum.at(doubts, sites[~is_taken], losses[~is_taken])
        split = set(sites[(shares > _WHOLE) & ~is_taken].tolist())
        free = split | set(np.argsort(doubts, kind="stable")[:_SITES_SEARCHED_FIRST].tolist())
        near = [
            each for each, taken in zip(self._columns, is_taken, strict=True) if taken or each.site in free
        ]
        return near, set(sites[is_taken].tolist()) - free

    def _search(
        self,
        columns: Sequence[Column],
        must: Collection[int],
        start: list[Column],
        gap: float,
        stop_at: float,
    ) -> tuple[list[Column] | None, float]:
        if not columns:
            return [], 0.0
        solver = self._solver(columns, must, stop_at)
        count = solver.getNumCol()
        solver.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, dtype=np.uint8))
        solver.setOptionValue("mip_rel_gap", gap)
        solver.setOptionValue("mip_abs_gap", 0.0)
        if start:
            given = set(start)
            values = np.array([each in given for each in columns], float)
            solver.setSolution(len(columns), np.arange(len(columns), dtype=np.int32), values)
        while (seconds := stop_at - time.monotonic()) > 0:
            solver.setOptionValue("time_limit", seconds)
            solver.run()
            info = solver.getInfo()
            if info.primal_solution_status != highspy.kSolutionStatusFeasible:
                break
            places = np.flatnonzero(np.array(solver.getSolution().col_value[: len(columns)]) > 0.5).tolist()
            taken = [columns[at] for at in places]
            over = [year for year, cents in enumerate(self.spent(taken)) if cents > self._room[year]]
            if not over:
                return taken, info.mip_dual_bound * self._value_unit
            # Over budget within the solver's tolerance: forbid that year's set, and go on.
            cut = np.array([at for at in places if columns[at].year == over[0]], np.int32)
            solver.addRow(-math.inf, len(cut) - 1, len(cut), cut, np.ones(len(cut)))
        return None, math.inf

    def _solver(self, columns: Sequence[Column], must: Collection[int], stop_at: float) -> highspy.Highs:
        """Rows: each year's budget, each site's one choice, and no work in a year without its mobilisation."""
        lower = [-math.inf] * len(self._room)
        upper = [cents / self._cent_unit for cents in self._room]
        site_rows: dict[int, int] = {}
        crew_rows: dict[tuple[Hashable, int], dict[int, int]] = {}

        def new_row(least: float, most: float) -> int:
            lower.append(least)
            upper.append(most)
            return len(upper) - 1

        entries: list[list[tuple[int, float]]] = []
        for site, _, year, group, cents, _ in columns:
            if site not in site_rows:
                site_rows[site] = new_row(float(site in must), 1)
            entries.append([(year, cents / self._cent_unit), (site_rows[site], 1)])
            if self._fees[year]:
                rows = crew_rows.setdefault((group, year), {})
                if site not in rows:
                    rows[site] = new_row(-math.inf, 0)
                entries[-1].append((rows[site], 1))
        for (_, year), rows in crew_rows.items():
            entries.append(
                [(year, self._fees[year] / self._cent_unit), *((row, -1) for row in rows.values())]
            )

        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("time_limit", max(0.0, stop_at - time.monotonic()))
        solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
        none = np.zeros(0, np.int32)
        solver.addRows(len(upper), np.array(lower), np.array(upper), 0, none, none, np.zeros(0))
        count, flat = len(entries), np.array([each for column in entries for each in column])
        values: Floats = np.zeros(count)
        values[: len(columns)] = [each.value / self._value_unit for each in columns]
        starts = np.cumsum([0, *map(len, entries[:-1])], dtype=np.int32)
        rows_of, weights = flat[:, 0].astype(np.int32), flat[:, 1].copy()
        solver.addCols(count, values, np.zeros(count), np.ones(count), len(flat), starts, rows_of, weights)
        return solver


def _value(taken: Sequence[Column]) -> float:
    return math.fsum(each.value for each in taken)
