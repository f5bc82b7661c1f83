"""For load balancers and container health checks."""

from flask import Blueprint, current_app

from geohazard.core.health import check_store
from geohazard.refusal import Unavailable
from geohazard.web.access import public
from geohazard.web.site import current_site

blueprint = Blueprint("health", __name__)


@blueprint.get("/healthz")
@public
def healthz() -> tuple[dict[str, str], int]:
    try:
        check_store(current_site().store)
    except Unavailable as refusal:
        current_app.logger.error("%s", refusal)  # the cause names the database's host: not for strangers
        return {"status": "unavailable"}, 503
    return {"status": "ok"}, 200
