"""Shading, and the classes and colours of each overlay. Tiles and legends both read them here."""

import math
from typing import NamedTuple

import numpy as np

from geohazard.files.rasters.grid import Cells
from geohazard.refusal import Message, msg

# Without a fitted model, susceptibility rises evenly between these slopes.
SUSCEPTIBLE_SLOPES_DEG = (5.0, 55.0)


class Overlay(NamedTuple):
    label: Message
    limits: tuple[float, ...]
    classes: tuple[
        tuple[str | None, str], ...
    ]  # a colour, or none for clear, and its words; one more than limits


OVERLAYS = {
    "slope": Overlay(
        msg("Ground slope"),
        (10, 20, 30, 45),
        (
            (None, ""),
            ("#c7e9b4", "10–20°"),
            ("#41b6c4", "20–30°"),
            ("#225ea8", "30–45°"),
            ("#081d58", "≥ 45°"),
        ),
    ),
    "susceptibility": Overlay(
        msg("Landslide susceptibility"),
        (0.3, 0.5, 0.7),
        ((None, ""), ("#d4b9da", "0.3–0.5"), ("#df65b0", "0.5–0.7"), ("#980043", "≥ 0.7")),
    ),
    "change": Overlay(
        msg("Change in height"),
        (-2, -1e-6, 1e-6, 2),
        (
            ("#8c510a", "≤ −2 m"),
            ("#d8b365", "−2–0 m"),
            (None, ""),
            ("#5ab4ac", "0–2 m"),
            ("#01665e", "≥ 2 m"),
        ),
    ),
}


def hillshade(east: Cells, north: Cells) -> Cells:
    """From 0 to 1, lit from the north-west and 45° up."""
    lit = (math.sqrt(0.5) + 0.5 * (east - north)) / np.sqrt(1 + east * east + north * north)
    return np.asarray(np.maximum(lit, 0))


def susceptibility_by_slope(slope_deg: Cells) -> Cells:
    low, high = SUSCEPTIBLE_SLOPES_DEG
    return np.asarray(np.clip((slope_deg - low) / (high - low), 0, 1))
