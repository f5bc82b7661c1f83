"""Round figures for the axes of charts."""

import math


def round_step(least: float) -> float:
    """The least of 1, 2 and 5 times a power of ten that reaches `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def ticks_within(low: float, high: float, step: float) -> list[float]:
    return _multiples(step, math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6))


def ticks_around(low: float, high: float, steps: int) -> list[float]:
    """Two or more, which take both ends in with about so many steps."""
    step = round_step(max((high - low) / steps or abs(high) / 10 or 1, 1e-3))
    first = math.floor(low / step)
    return _multiples(step, first, max(math.ceil(high / step), first + 1))


def _multiples(step: float, first: int, last: int) -> list[float]:
    return [round(step * count, 9) + 0.0 for count in range(first, last + 1)]
