"""Keeping Python's cycle collector out of the way of bulk work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_USUAL = gc.get_threshold()
_NEW_OBJECTS_BETWEEN_SCANS = 200_000  # more than a batch of rows holds


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Rows hold no cycles, yet making thousands sets off scans of the heap that take up to half the time."""
    gc.set_threshold(_NEW_OBJECTS_BETWEEN_SCANS)
    try:
        yield
    finally:
        gc.set_threshold(*_USUAL)
