"""How far a job has come, for the bar that shows it."""

from typing import Any

from flask import Blueprint

from geohazard.core.jobs import show_job
from geohazard.web.access import allow, current_caller

blueprint = Blueprint("jobs", __name__)


@blueprint.get("/jobs/<int:job_id>")
@allow("viewer")
def progress(job_id: int) -> dict[str, Any]:
    job = show_job(current_caller(), job_id)
    return {"state": job.state, "progress": job.progress, "is_finished": job.is_finished}
