"""Every feature's tables, as they are today."""

from geohazard.app.features import FEATURES
from geohazard.store import job_tables, pipeline_limit_tables
from geohazard.store.tables import metadata

TABLE_MODULES = [job_tables, pipeline_limit_tables, *FEATURES.loaded(lambda feature: feature.tables)]

__all__ = ["metadata"]
