"""What is known of the pipe at one place, and the usual figures where nothing is."""

from typing import NamedTuple

from geohazard.refusal import msg

# By the quality of the girth welds, the tensile strain that they are taken to bear.
WELD_TENSILE_PCT = {"sound": 2.0, "unknown": 0.5, "poor": 0.2}
WELD_LABELS = {
    "sound": msg("Sound and overmatched"),
    "unknown": msg("Not known"),
    "poor": msg("Poor or undermatched"),
}
# The share of the soil's friction angle that acts on a coating, by words in the coating's name.
_COATING_FACTORS = (
    (1.0, ("concrete", "混凝土")),
    (0.9, ("tar", "bitum", "asphalt", "沥青", "煤焦油")),
    (0.6, ("epoxy", "fbe", "pe", "poly", "环氧", "聚乙烯")),
    (0.7, ("smooth", "光滑")),
)
_ROUGH_STEEL_FACTOR = 0.8
_CONTENTS_KG_M3 = {"low_hazard": 1000, "crude_oil": 870, "refined_products": 800, "lpg": 550}
_GAS_KG_M3_PER_MPA = 8


class Pipe(NamedTuple):
    diameter_mm: float | None = None
    wall_mm: float | None = None
    grade: str | None = None
    yield_mpa: float | None = None
    pressure_mpa: float | None = None
    coating: str | None = None
    cover_m: float | None = None
    year: int | None = None
    weld_quality: str | None = None

    def over(self, other: "Pipe") -> "Pipe":
        """With its blanks filled from the other."""
        return Pipe._make(b if a is None else a for a, b in zip(self, other, strict=True))

    @property
    def tensile_pct(self) -> float:
        return WELD_TENSILE_PCT[self.weld_quality or "unknown"]

    @property
    def coating_factor(self) -> float:
        name = (self.coating or "").casefold()
        found = (factor for factor, words in _COATING_FACTORS if any(word in name for word in words))
        return next(found, _ROUGH_STEEL_FACTOR)

    def contents_kg_m3(self, product: str | None) -> float:
        if product in ("natural_gas", "sour_gas"):
            return round(_GAS_KG_M3_PER_MPA * (self.pressure_mpa or 0))
        return _CONTENTS_KG_M3.get(product or "", 1000)
