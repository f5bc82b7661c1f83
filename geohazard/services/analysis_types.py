"""The types of analysis that the product offers."""

from pkgutil import resolve_name

from geohazard.risk.analyses.analysis_types import AnalysisType, AnalysisTypes
from geohazard.store.database import Store

_TYPES = (
    "geohazard.risk.analyses.types.infinite_slope:TYPE",
    "geohazard.risk.analyses.types.planar_slide:TYPE",
    "geohazard.risk.analyses.types.transfer:TYPE",
    "geohazard.risk.analyses.types.transfer_blocks:TYPE",
    "geohazard.risk.analyses.types.bishop:TYPE",
    "geohazard.risk.analyses.types.rock_sliding:TYPE",
    "geohazard.risk.analyses.types.rock_toppling:TYPE",
    "geohazard.risk.analyses.types.rock_falling:TYPE",
    "geohazard.risk.analyses.types.rock_impact:TYPE",
)


def analysis_types(store: Store) -> AnalysisTypes:
    """By id, in the order in which they are offered."""
    found: list[AnalysisType] = [resolve_name(name) for name in _TYPES]
    return {each.id: each for each in found}
