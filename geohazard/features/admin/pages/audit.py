"""The audit trail, for administrators."""

from datetime import date
from pathlib import Path

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from geohazard.common import clock
from geohazard.features.admin.pages import audit_wording
from geohazard.features.admin.services import audit_trail
from geohazard.refusal import Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.downloads import download
from geohazard.web.forms import refused_form

blueprint = Blueprint("audit", __name__)


@blueprint.get("/audit")
@allow("admin")
def trail() -> ResponseReturnValue:
    try:
        search = _search()
        page = audit_trail.page_of(current_caller(), search, request.args.get("before", type=int))
    except Refusal as refusal:
        return refused_form("admin/audit.html", refusal, wording=audit_wording)
    return render_template("admin/audit.html", page=page, wording=audit_wording)


@blueprint.get("/audit.csv")
@allow("admin")
def as_csv() -> ResponseReturnValue:
    def write(path: Path) -> str:
        audit_trail.write_csv(current_caller(), _search(), path)
        return f"audit-{clock.today()}"

    return download("csv", "text/csv", write)


def _search() -> audit_trail.Search:
    texts = {field: _asked(field) for field in ("actor", "action", "subject", "name", "text")}
    return audit_trail.Search(**texts, first_day=_day("first_day"), last_day=_day("last_day"))


def _asked(field: str) -> str:
    return request.args.get(field, "").strip()


def _day(field: str) -> date | None:
    try:
        return date.fromisoformat(_asked(field)) if _asked(field) else None
    except ValueError:
        raise Refusal.at(field, msg("must be a date, written YYYY-MM-DD")) from None
