"""The limits in force, which a planner may change."""

from sqlalchemy import Connection

from geohazard.features.integrity.model.limits import IntegrityLimits
from geohazard.store import site_values

KEY = "integrity_limits"


def in_force(connection: Connection) -> IntegrityLimits:
    return IntegrityLimits.model_validate(site_values.get(connection, KEY) or {})
