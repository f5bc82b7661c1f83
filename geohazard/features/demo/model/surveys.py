"""Made-up answers for the sites of one kind, at their latest visit and as they may have been before.

Each answer is a hidden normal variable cut into the index's states. The variables of one site share its
severity, so that bad signs come together.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from geohazard.common.arrays import Floats
from geohazard.features.demo.model.layout import Layout, Tie
from geohazard.features.demo.model.terrain import Sites
from geohazard.features.rules.model.answers import prefill
from geohazard.features.rules.model.catalogue import WORKS_PARTS, Catalogue, Index, Kind
from geohazard.features.rules.model.records import Answers

# The conditions of a site: as last seen, a little before, before it worsened, and before it was treated.
CONDITIONS = LATEST, RECENT, CALM, UNTREATED = range(4)

# Conditions × sites: a state's place among its index's states, by rising score.
Ranks = NDArray[np.intp]

# Where the second, third and fourth states begin, in standard deviations.
_CUTS = {
    "H": (-0.5, 0.7, 1.7),
    "S": (-1.3, 0.6, 1.7),
    "V": (0.0, 1.1, 2.1),
    "H_prime": (0.9, 1.2, 1.6),
    "V_prime": (1.2, 1.45, 1.8),
}
_FACTOR_CUTS = {"SP": (-9.0, -9.0, 0.8, 9.0), "DI": (-0.6, 0.5, 1.3), "RC": (-0.6, 0.7, 1.7, 2.6)}
_WELD_CONDITION = "weld_condition"
_RARER = {"pipe_strain": -0.7}  # a wrinkle is far rarer than a bad slope
# Patrols record every small washout, but a slide or a rockfall only once it is plain to see.
_SEVERITY_SHIFT = {"plain": 0.45, "bracketed": -0.3}


def survey(
    catalogue: Catalogue, layout: Layout, kind: Kind, sites: Sites, rng: np.random.Generator
) -> list[NDArray[np.object_]]:
    """Conditions × sites arrays of state ids: one for each index of the kind, then one for each factor."""
    ranks: dict[str, Ranks] = {}
    for part, indexes in kind.indexes_by_part.items():
        ranks |= _part_ranks(part, indexes, sites.severity + _SEVERITY_SHIFT[kind.limits], rng)
    _follow_position(kind, ranks)
    for tie in layout.ties:
        _apply_tie(kind, tie, ranks)
    states = {index.id: np.array(_rising(index), dtype=object)[ranks[index.id]] for index in kind.indexes}
    states |= _factor_states(catalogue, kind, sites, rng)

    from_records: Answers = prefill(catalogue, layout.product, layout.diameter_mm, layout.wall_mm)
    for number, zone in enumerate(layout.zones):
        for key, state in {**zone.answers, **from_records}.items():
            if key in states:
                states[key][:, sites.zone == number] = state
    return [states[key] for key in question_ids(catalogue, kind)]


def question_ids(catalogue: Catalogue, kind: Kind) -> list[str]:
    return [*kind.indexes_by_id, *catalogue.factors_by_id]


def _part_ranks(
    part: str, indexes: Sequence[Index], severity: Floats, rng: np.random.Generator
) -> dict[str, Ranks]:
    count = len(severity)
    # Works stand where the site is bad, but only loosely so.
    share = 0.4 if part in WORKS_PARTS else 0.75
    level = share * severity + np.sqrt(1 - share**2) * rng.normal(size=count)
    small, large = np.abs(rng.normal(0.25, 0.45, size=(2, count))) + np.array([[0.5], [1.5]])
    none = np.zeros(count)
    drift = np.array(
        [none, none, 2 * large, -2 * large] if part in WORKS_PARTS else [none, -small, -large, 0.8 * large]
    )
    heaviest = max(indexes, key=lambda index: index.weight)
    ranks = {}
    for index in indexes:
        own = rng.normal(size=count)
        hidden = own if index.id == _WELD_CONDITION else 0.8 * level + 0.6 * own
        hidden = hidden + _RARER.get(index.id, 0.0)
        # Works, signs of activity and harm to the pipe change; the lie of the land does not.
        changes = part in WORKS_PARTS or (part in ("H", "V") and index is heaviest)
        ranks[index.id] = _cut(hidden + drift * changes, _CUTS[part], len(index.states))
    return ranks


def _cut(hidden: Floats, cuts: Sequence[float], states: int) -> Ranks:
    ranks: Ranks = np.minimum(np.searchsorted(cuts, hidden), states - 1)
    return ranks


def _follow_position(kind: Kind, ranks: dict[str, Ranks]) -> None:
    """The indexes of S are out of reach together or not at all."""
    if kind.position_index is not None:
        in_reach = ranks[kind.position_index] > 0
        for index in kind.indexes_by_part["S"]:
            ranks[index.id] = np.maximum(ranks[index.id], 1) * in_reach


def _apply_tie(kind: Kind, tie: Tie, ranks: dict[str, Ranks]) -> None:
    if tie.index in ranks and tie.other in ranks:
        applies = np.isin(_rising(kind.indexes_by_id[tie.index]), tie.states)[ranks[tie.index]]
        allowed = [_rising(kind.indexes_by_id[tie.other]).index(state) for state in tie.allowed]
        other = ranks[tie.other]
        ranks[tie.other] = np.where(applies, other.clip(min(allowed), max(allowed)), other)


def _factor_states(
    catalogue: Catalogue, kind: Kind, sites: Sites, rng: np.random.Generator
) -> dict[str, NDArray[np.object_]]:
    count = len(sites.zone)
    in_a_channel = kind.id in ("river_washout", "debris_flow")
    hidden = {
        "PH": np.zeros(count),
        # Valves stand further apart, and so hold more gas between them, in empty country.
        "SP": -sites.settlement,
        "DI": rng.normal(1.2 if in_a_channel else -0.2, 0.8, size=count),
        "RC": 0.8 * sites.settlement + 0.6 * rng.normal(size=count),
    }
    states = {}
    for factor in catalogue.consequence:
        rising = [state.id for state in sorted(factor.states, key=lambda state: state.value)]
        ranks = _cut(hidden[factor.id], _FACTOR_CUTS.get(factor.id, ()), len(rising))
        states[factor.id] = np.tile(np.array(rising, dtype=object)[ranks], (len(CONDITIONS), 1))
    return states


def _rising(index: Index) -> list[str]:
    return [state.id for state in sorted(index.states, key=lambda state: state.score)]
