"""Run one method on a JSON document, without a store.

Each method has a module here, named after it, with `evaluate(document)`. It is imported on first use.
"""

import importlib
from typing import Any

from geohazard.refusal import Refusal, msg

METHODS = (
    "risk",
    "ahp",
    "budget",
    "interval-ahp",
    "maintenance",
    "five-scale-ahp",
    "ahp-topsis",
    "failure-rate",
    "fuzzy-ahp",
    "kent",
    "bishop",
    "fuzzy-evaluation",
    "infinite-slope",
    "planar-slide",
    "transfer-coefficient",
    "rock-block",
    "rock-impact",
    "impact-radius",
    "soil-springs",
    "pipe-strain",
    "strain-capacity",
    "free-span",
    "gauge-strain",
    "bending-strain",
    "movement",
)


def evaluate(method: str, document: object) -> dict[str, Any]:
    """The method's result with its intermediate values and its `warnings`, ready for JSON."""
    if method not in METHODS:
        known = ", ".join(METHODS)
        raise Refusal(msg("%(method)s is not one of the methods: %(known)s", method=method, known=known))
    module = importlib.import_module(f"{__name__}.{method.replace('-', '_')}")
    result: dict[str, Any] = module.evaluate(document)
    return result
