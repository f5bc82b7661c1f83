"""The types of analysis that the product offers."""

from geohazard.features.analyses.model.analysis_types import AnalysisType, AnalysisTypes
from geohazard.store.database import Store


def analysis_types(store: Store) -> AnalysisTypes:
    """By id, in the order in which they are offered."""
    found: list[AnalysisType] = store.features.loaded(lambda feature: feature.analysis_types)
    return {each.id: each for each in found}
