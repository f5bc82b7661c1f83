"""The grading standard that a new store starts with."""

import tomllib
from functools import cache

from geohazard.features.rules.model.standard import Standard
from geohazard.resources import SEED


@cache
def starting_standard() -> Standard:
    return Standard.read(tomllib.loads((SEED / "standard.toml").read_text(encoding="utf-8")))
