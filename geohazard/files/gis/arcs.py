"""Circular arcs as short chords."""

import math
from collections.abc import Sequence

Line = list[list[float]]
# A chord of this angle is 0.001% shorter than its arc.
_STEP_RAD = math.radians(1)


def along_arcs(positions: Sequence[Sequence[float]]) -> Line:
    """Each arc runs through three positions, and starts where the last one ended."""
    if len(positions) % 2 == 0 and positions:
        raise ValueError
    line = [list(position[:2]) for position in positions[:1]]
    for at in range(0, len(positions) - 2, 2):
        line += _arc(*(complex(*position[:2]) for position in positions[at : at + 3]))
    return line


def _arc(start: complex, middle: complex, end: complex) -> Line:
    """Without its start."""
    near, far = middle - start, end - start
    turn = (near.conjugate() * far).imag
    if far == 0:  # a whole circle
        centre, sweep = near / 2, math.tau
    elif not abs(turn) > 1e-9 * abs(near) * abs(far):
        return [[middle.real, middle.imag], [end.real, end.imag]]
    else:
        centre = (near * abs(far) ** 2 - far * abs(near) ** 2) * 1j / (2 * turn)
        ratio = (far - centre) / -centre
        sweep = math.atan2(ratio.imag, ratio.real) % math.tau - (math.tau if turn < 0 else 0)
    steps = math.ceil(abs(sweep) / _STEP_RAD)
    turns = (complex(math.cos(sweep * n / steps), math.sin(sweep * n / steps)) for n in range(1, steps))
    return [[at.real, at.imag] for at in (*(start + centre - centre * each for each in turns), end)]
