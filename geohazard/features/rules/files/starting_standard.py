"""The grading standard that a new store starts with."""

import tomllib
from functools import cache

from geohazard.features.rules.model.standard import Standard
from geohazard.resources import SEED


@cache
def starting_standard() -> Standard:
    standard, flags = (
        tomllib.loads((SEED / name).read_text(encoding="utf-8"))
        for name in ("standard.toml", "red_flags.toml")
    )
    return Standard.read(standard | flags)
