"""What every page may show of the pipelines."""

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines


def has_synthetic_data(caller: Caller | None, connection: Connection) -> bool:
    return pipelines.any_is_synthetic(connection)


def is_limited(caller: Caller | None, connection: Connection) -> bool:
    """Whether the caller sees only some of the pipelines."""
    return caller is not None and caller.pipeline_limit(connection) is not None
