"""The validated records that a file, a form and an API body all become."""

from dataclasses import dataclass, field
from datetime import date

UNCLASSIFIED = "unclassified"
SOIL_SLIDES = ("clay_landslide", "debris_landslide", "loess_landslide")
MAX_CODE_LENGTH = 100

# Index id -> state id; PH, SP, DI, RC -> state id or number; H, H_prime, S, V, V_prime -> number.
# "Cannot tell" is an absent key.
Answers = dict[str, str | float]


@dataclass(slots=True)
class PointRecord:
    """One row of a register. It has `lon` and `lat` (WGS 84), or else `chainage_km`."""

    row: int
    code: str
    name: str | None = None
    kind: str = UNCLASSIFIED
    kind_wording: str | None = None  # what the file called a kind that it does not settle
    lon: float | None = None
    lat: float | None = None
    chainage_km: float | None = None
    outline_wkb: bytes | None = None  # a 2D line or polygon in WGS 84, of which lon and lat are one point
    inspected_on: date | None = None
    answers: Answers = field(default_factory=dict)
    attributes: dict[str, str] = field(default_factory=dict)
    expert_grade: str | None = None
