"""Strain on the alignment sheet: how much of the pipe's capacity is used, by checks and by in-line runs."""

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.integrity.services import limits
from geohazard.features.integrity.services.strain_along import strain_along
from geohazard.features.register.model.sheet_bands import Band, Mark
from geohazard.refusal import msg
from geohazard.web.grades import GRADES

_BELOW_LIMITS = "#55616d"


def strain_band(caller: Caller, connection: Connection, pipeline_id: int) -> Band:
    current, marks = limits.in_force(connection), []
    for km, share_used in strain_along(caller, connection, pipeline_id):
        grade = current.grade_of(share_used)
        words = msg("%(share)s%% of the strain capacity is used", share=int(100 * share_used))
        marks.append(Mark(km, min(share_used, 1), GRADES[grade].colour if grade else _BELOW_LIMITS, words))
    return Band("strain", msg("Strain"), [(None, msg("Strain: a full bar is the pipe's capacity"))], marks)
