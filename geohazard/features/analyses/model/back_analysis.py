"""The strength at which a slope has a chosen factor of safety."""

from collections.abc import Callable
from math import atan, degrees, radians, tan

from geohazard.common.ranges import check_range
from geohazard.features.analyses.model.conditions import values_in
from geohazard.features.analyses.model.fields import COHESION, FRICTION, Values
from geohazard.features.analyses.model.inputs import Inputs
from geohazard.features.analyses.model.results import SCENARIOS, Figure, Strength
from geohazard.refusal import Refusal, msg

_COHESION, _FRICTION, _TENSILE = "cohesion_kpa", "friction_deg", "tensile_strength_kpa"
_HIGHEST = {_COHESION: COHESION.high, _TENSILE: COHESION.high, _FRICTION: tan(radians(FRICTION.high))}
_LABELS = {_COHESION: msg("Cohesion"), _FRICTION: msg("Friction angle"), _TENSILE: msg("Tensile strength")}
_CLOSE = 1e-4
_MAX_TRIALS = 40


def strengths_for(inputs: Inputs, scenario: str, factor: float) -> list[Strength]:
    """Layers and blocks keep the ratios between their strengths. Bishop's circle is searched for at each trial."""
    if inputs.problems:
        raise Refusal.of(inputs.problems)
    if scenario not in SCENARIOS:
        raise Refusal.at("scenario", msg("must be one of: %(choices)s", choices=", ".join(SCENARIOS)))
    check_range("factor", factor, 0.5, 5)
    if not inputs.analysis_type.strengths:
        raise Refusal(msg("no strength enters this method, so none can be back-calculated"))
    values, found = values_in(inputs, scenario), []
    for label, keys in inputs.analysis_type.strengths:
        try:
            found.append(Strength(label, _figures(inputs, values, keys, factor)))
        except Refusal as refusal:
            found.append(Strength(label, [], refusal.message))
    return found


def _figures(inputs: Inputs, values: Values, keys: tuple[str, ...], wanted: float) -> list[Figure]:
    rows_key = inputs.analysis_type.rows_key
    rows = values[rows_key] if rows_key else [values]
    starts = [{key: tan(radians(row[key])) if key == _FRICTION else row[key] for key in keys} for row in rows]
    if not any(value for start in starts for value in start.values()):
        starts = [dict.fromkeys(keys, 0.5) for _ in rows]  # nothing to scale: all get the same

    def scaled(by: float) -> list[Values]:
        return [
            row
            | {
                key: degrees(atan(by * value)) if key == _FRICTION else by * value
                for key, value in start.items()
            }
            for row, start in zip(rows, starts, strict=True)
        ]

    def excess(by: float) -> float:
        changed = values | {rows_key: scaled(by)} if rows_key else scaled(by)[0]
        return (inputs.analysis_type.factor_of(changed) or 0) - wanted

    most = min(_HIGHEST[key] / value for start in starts for key, value in start.items() if value)
    return [
        Figure(
            key,
            _LABELS[key]
            if len(rows) == 1
            else msg("%(name)s, no. %(place)s", name=_LABELS[key], place=place),
            row[key],
            "°" if key == _FRICTION else "kPa",
            2,
        )
        for place, row in enumerate(scaled(_root(excess, most * (1 - 1e-9))), 1)
        for key in keys
    ]


def _root(excess: Callable[[float], float], most: float) -> float:
    """Works outward from the typed strength, since a method may refuse the extremes."""
    low = high = min(1.0, most)
    below = above = excess(low)
    while above < -_CLOSE:
        if high >= most:
            raise Refusal(msg("no strength in the physical range is enough"))
        low, below, high = high, above, min(2 * high, most)
        above = excess(high)
    while below > _CLOSE:
        if low < 1e-6:
            raise Refusal(msg("the factor is higher than that even without this strength"))
        high, above, low = low, below, low / 2 if low > 0.1 else low / 100
        below = excess(low)
    for trial in range(_MAX_TRIALS):
        if min(abs(below), abs(above)) <= _CLOSE:
            return low if abs(below) < abs(above) else high
        # The factor is nearly linear in strength; every third step halves, in case it is not.
        middle = (low + high) / 2 if trial % 3 == 2 else low - below * (high - low) / (above - below)
        if (found := excess(middle)) < 0:
            low, below = middle, found
        else:
            high, above = middle, found
    raise Refusal(msg("the search for the strength does not converge"))
