"""Work on the alignment sheet: where orders are late, open or verified."""

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.register.model.sheet_bands import Band, Mark
from geohazard.features.remediation.store.work_along import work_along
from geohazard.refusal import msg

_LOOKS = {
    "late": (1.0, "#b02a37", msg("Late work")),
    "open": (0.65, "#1f5582", msg("Open work")),
    "verified": (0.35, "#3f9b6d", msg("Verified work")),
}


def work_band(_caller: Caller, connection: Connection, pipeline_id: int) -> Band:
    marks = [Mark(km, *_LOOKS[stage]) for km, stage in work_along(connection, pipeline_id, clock.today())]
    return Band("work", msg("Work"), [(colour, words) for _, colour, words in _LOOKS.values()], marks)
