"""The best use of a budget: a multiple-choice knapsack, solved exactly.

Money is counted in whole units of the costs' greatest common divisor, so no rounding puts a plan over budget.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

import highspy
import numpy as np

from geohazard.common.arrays import Floats
from geohazard.methods._money import as_written, check_amount, total_cost
from geohazard.refusal import Refusal, msg


class Candidate(NamedTuple):
    """A point, with the cost and the risk reduction of each of its options."""

    options: Sequence[tuple[float, float]]
    must_treat: bool = False


@dataclass(frozen=True, slots=True)
class Allocation:
    """`chosen` holds each point's option, counted from 0. No choice removes more than `upper_bound`."""

    chosen: tuple[int | None, ...]
    cost: float
    risk_reduction: float
    upper_bound: float
    is_optimal: bool

    @property
    def gap(self) -> float:
        return 1 - self.risk_reduction / self.upper_bound if self.upper_bound else 0.0


class _Pick(NamedTuple):
    units: int
    reduction: float
    option: int | None  # None leaves the point alone


class _Step(NamedTuple):
    reduction_per_unit: float
    point: int
    start: _Pick
    end: _Pick


def least_cost(points: Sequence[Candidate]) -> Fraction:
    """The cheapest cover of the points that must be treated."""
    return total_cost([min(cost for cost, _ in point.options) for point in points if point.must_treat])


def allocate(points: Sequence[Candidate], budget: float, time_limit_s: float = math.inf) -> Allocation:
    """At most one option a point, and one where it must be treated, for the greatest reduction."""
    deadline = time.monotonic() + time_limit_s
    menus, unit = _menus(points)
    room = _room(points, budget, unit)
    picks, price = _greedy(menus, room)
    found = _reduction(picks)
    # At any price of money this sum bounds every plan. A pick that costs more of it than the
    # greedy plan falls short by cannot be part of a better one, and the solver need not see it.
    best_net = [max(pick.reduction - price * pick.units for pick in menu) for menu in menus]
    bound = math.fsum(best_net) + price * room
    slack = bound - found + 1e-9 * (found + price * room)
    open_menus = [
        [pick for pick in menu if net - (pick.reduction - price * pick.units) <= slack]
        for menu, net in zip(menus, best_net, strict=True)
    ]
    is_optimal = price == 0
    if not is_optimal:
        better, solver_bound, is_optimal = _search(open_menus, room, deadline)
        picks = better if better and _reduction(better) > found else picks
        bound = min(bound, solver_bound)
    return _allocation(picks, unit, bound, is_optimal)


def down_the_list(points: Sequence[Candidate], budget: float) -> float:
    """The reduction when each point in turn takes the strongest option that the money left will buy.

    The cheapest cover of those that must be treated is set aside first, so both plans keep the same rules.
    """
    menus, unit = _menus(points)
    left = _room(points, budget, unit) - sum(menu[0].units for menu in menus)
    picks = []
    for menu in menus:
        picks.append([pick for pick in menu if pick.units - menu[0].units <= left][-1])
        left -= picks[-1].units - menu[0].units
    return _reduction(picks)


def frontier(points: Sequence[Candidate]) -> list[tuple[float, float]]:
    """Rising (cost, reduction) pairs. Each is the optimum for its cost; none lies above the line they make."""
    menus, unit = _menus(points)
    steps = _steps(menus)
    cheapest = [menu[0] for menu in menus]
    units = accumulate((s.end.units - s.start.units for s in steps), initial=sum(p.units for p in cheapest))
    reductions = accumulate(
        (s.end.reduction - s.start.reduction for s in steps), initial=_reduction(cheapest)
    )
    return [(float(count * unit), reduction) for count, reduction in zip(units, reductions, strict=True)]


def _menus(points: Sequence[Candidate]) -> tuple[list[list[_Pick]], Fraction]:
    """Each point's picks by rising cost, without any that costs more and removes no more; and the unit."""
    for point in points:
        if point.must_treat and not point.options:
            raise Refusal(msg("a point that must be treated has no option"))
        for cost, reduction in point.options:
            check_amount(cost)
            check_amount(reduction)
    exact = {cost: as_written(cost) for cost in {cost for point in points for cost, _ in point.options}}
    denominator = math.lcm(*(cost.denominator for cost in exact.values()))
    unit = Fraction(math.gcd(*(int(cost * denominator) for cost in exact.values())) or 1, denominator)
    if exact and max(exact.values()) / unit > 1e100:
        raise Refusal(msg("the costs differ too much in size"))
    units = {cost: int(value / unit) for cost, value in exact.items()}
    menus = []
    for point in points:
        picks = [] if point.must_treat else [_Pick(0, 0.0, None)]
        picks += [_Pick(units[cost], reduction, at) for at, (cost, reduction) in enumerate(point.options)]
        menu: list[_Pick] = []
        for pick in sorted(picks, key=lambda pick: (pick.units, -pick.reduction)):
            if not menu or pick.reduction > menu[-1].reduction:
                menu.append(pick)
        menus.append(menu)
    return menus, unit


def _room(points: Sequence[Candidate], budget: float, unit: Fraction) -> int:
    check_amount(budget)
    if (needed := least_cost(points)) > as_written(budget):
        amounts = {"needed": f"{float(needed):.15g}", "budget": f"{budget:.15g}"}
        raise Refusal(
            msg("the points that must be treated need %(needed)s, and the budget is %(budget)s", **amounts)
        )
    return min(int(as_written(budget) / unit), 10**200)


def _steps(menus: Sequence[Sequence[_Pick]]) -> list[_Step]:
    """The edges of each menu's upper convex hull, best value first."""
    steps: list[_Step] = []
    for point, menu in enumerate(menus):
        hull: list[_Step] = []
        for start, end in pairwise(menu):
            while True:
                value = (end.reduction - start.reduction) / (end.units - start.units)
                if not hull or value < hull[-1].reduction_per_unit:
                    break
                start = hull.pop().start
            hull.append(_Step(value, point, start, end))
        steps += hull
    return sorted(steps, key=lambda step: -step.reduction_per_unit)


def _greedy(menus: Sequence[Sequence[_Pick]], room: int) -> tuple[list[_Pick], float]:
    """A plan within the budget, and the value of the first step that did not fit: 0 if all did."""
    picks = [menu[0] for menu in menus]
    left, price = room - sum(pick.units for pick in picks), 0.0
    for step in _steps(menus):
        extra = step.end.units - picks[step.point].units
        if extra <= left:
            picks[step.point], left = step.end, left - extra
        else:
            price = price or step.reduction_per_unit
    return picks, price


def _search(
    menus: Sequence[Sequence[_Pick]], room: int, deadline: float
) -> tuple[list[_Pick] | None, float, bool]:
    """The best picks found, a bound on any, and whether they are proven best."""
    cheapest = [menu[0] for menu in menus]
    left = room - sum(pick.units for pick in cheapest)
    upgrades = [
        (point, pick)
        for point, menu in enumerate(menus)
        for pick in menu[1:]
        if pick.units - menu[0].units <= left
    ]
    if not upgrades:
        return cheapest, _reduction(cheapest), True
    gains = np.array([pick.reduction - cheapest[point].reduction for point, pick in upgrades])
    extras = [pick.units - cheapest[point].units for point, pick in upgrades]
    # The solver's tolerances are absolute, so it is given numbers of one size whatever the units.
    gain_scale = gains.max() / 1e6
    solver = _model([point for point, _ in upgrades], extras, gains / gain_scale, left)
    bound = math.inf
    while (seconds := deadline - time.monotonic()) > 0:
        solver.setOptionValue("time_limit", seconds)
        solver.run()
        status, info = solver.getModelStatus(), solver.getInfo()
        is_optimal = status == highspy.HighsModelStatus.kOptimal
        if not is_optimal and status != highspy.HighsModelStatus.kTimeLimit:
            raise RuntimeError(f"HiGHS ended with {status}")
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            break
        bound = _reduction(cheapest) + info.mip_dual_bound * gain_scale
        taken = np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5).astype(np.int32)
        if sum(extras[column] for column in taken) <= left:
            chosen = dict(upgrades[column] for column in taken)
            return [chosen.get(point, pick) for point, pick in enumerate(cheapest)], bound, is_optimal
        # Over budget within the solver's tolerance: forbid this set, and go on.
        solver.addRow(-math.inf, len(taken) - 1, len(taken), taken, np.ones(len(taken)))
    return None, bound, False


def _model(points: list[int], extras: list[int], gains: Floats, room: int) -> highspy.Highs:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("mip_abs_gap", 0.0)
    count, columns = len(points), np.arange(len(points), dtype=np.int32)
    solver.addVars(count, np.zeros(count), np.ones(count))
    solver.changeColsCost(count, columns, gains)
    solver.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    # Where money is finer than the solver can tell, it is rounded down: that shuts out no plan, and
    # whatever it lets in is checked in full afterwards.
    coarse = max(1, max(extras) // 10**7)
    solver.addRow(
        -math.inf, room // coarse, count, columns, np.array([each // coarse for each in extras], float)
    )
    for same_point in np.split(columns, np.flatnonzero(np.diff(points)) + 1):
        if len(same_point) > 1:
            solver.addRow(-math.inf, 1, len(same_point), same_point, np.ones(len(same_point)))
    return solver


def _reduction(picks: Sequence[_Pick]) -> float:
    return math.fsum(pick.reduction for pick in picks)


def _allocation(picks: Sequence[_Pick], unit: Fraction, bound: float, is_optimal: bool) -> Allocation:
    reduction = _reduction(picks)
    cost = float(sum(pick.units for pick in picks) * unit)
    bound = reduction if is_optimal else max(float(bound), reduction)
    return Allocation(tuple(pick.option for pick in picks), cost, reduction, bound, is_optimal)
