"""Keeping Python's cycle collector out of the way of bulk work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_USUAL = gc.get_threshold()
_NEW_OBJECTS_BETWEEN_SCANS = 500_000  # more than the libraries and a batch of rows hold


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Rows hold no cycles, yet making thousands sets off scans of the heap that take up to half the time."""
    if gc.get_threshold() != _USUAL:
        yield
        return
    gc.set_threshold(_NEW_OBJECTS_BETWEEN_SCANS)
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # makes all objects old, or the next one made would set off their scan
            gc.freeze()
            gc.unfreeze()
        gc.set_threshold(*_USUAL)
