"""The catalogue and the standard: their versions, and previewing, publishing and restoring one."""

from pathlib import Path
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.core.jobs import JobRow
from geohazard.features.register.services.scores import past_scores
from geohazard.features.rule_changes.pages import rule_wording
from geohazard.features.rule_changes.services import rule_drafts, rule_publishing
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Name
from geohazard.refusal import Refusal
from geohazard.web import downloads
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("rules", __name__)

_BOOK = "/<any(catalogue, standard):name>"


@blueprint.get("/catalogue", defaults={"name": "catalogue"})
@blueprint.get("/standard", defaults={"name": "standard"})
@allow("viewer")
def show(name: Name) -> ResponseReturnValue:
    return render_template("rule_changes/rules/version.html", **_version_context(name))


@blueprint.get(f"{_BOOK}/download")
@allow("viewer")
def download(name: Name) -> ResponseReturnValue:
    shown = _version_context(name)

    def write(path: Path) -> str:
        path.write_text(rules.as_file(shown["rulebook"]), encoding="utf-8")
        return f"{name}-{shown['version']}"

    return downloads.download("json", "application/json", write)


@blueprint.post(f"{_BOOK}/upload")
@allow("planner")
def upload(name: Name) -> ResponseReturnValue:
    file = request.files.get("file")
    try:
        rule_drafts.upload_draft(current_caller(), name, posted_revision(), file.read() if file else b"")
    except Refusal as refusal:
        flash(_("The file was refused. The causes are at the foot of this page."), "danger")
        return refused_form("rule_changes/rules/version.html", refusal, **_version_context(name))
    return preview_of(name)


@blueprint.post(f"{_BOOK}/discard")
@allow("planner")
def discard(name: Name) -> ResponseReturnValue:
    rule_drafts.discard_draft(current_caller(), name, posted_revision())
    flash(_("The draft is discarded."))
    return redirect(url_for(".show", name=name))


@blueprint.post(f"{_BOOK}/preview")
@allow("planner")
def preview(name: Name) -> ResponseReturnValue:
    return preview_of(name, request.args.get("restored", type=int))


@blueprint.get(f"{_BOOK}/jobs/<int:job_id>")
@allow("planner")
def job(name: Name, job_id: int) -> ResponseReturnValue:
    shown = rule_publishing.show_rule_job(current_caller(), job_id)
    if shown.name != rule_publishing.PUBLISH or shown.result is None:
        return render_template("rule_changes/rules/job.html", **_job_context(name, shown))
    if shown.result["published"]:
        flash(
            _(
                "Version %(version)s is published, and every point is scored under it.",
                version=shown.result["version"],
            )
        )
    else:
        flash(_("This is the same as the version in force."))
    return redirect(url_for(".show", name=shown.result["name"]))


@blueprint.post(f"{_BOOK}/jobs/<int:job_id>")
@allow("planner")
def publish(name: Name, job_id: int) -> ResponseReturnValue:
    caller = current_caller()
    previewed = rule_publishing.show_rule_job(caller, job_id)
    try:
        started = rule_publishing.start_publishing(caller, job_id, request.form.get("note"))
    except Refusal as refusal:
        if not refusal.problems:
            raise
        return refused_form("rule_changes/rules/job.html", refusal, **_job_context(name, previewed))
    return redirect(url_for(".job", name=name, job_id=started.id))


@blueprint.get("/points/<int:point_id>/scores/<int:inspection_id>")
@allow("viewer")
def past_score(point_id: int, inspection_id: int) -> ResponseReturnValue:
    past = past_scores.explain_past_score(current_caller(), point_id, inspection_id)
    return render_template("rule_changes/past_score.html", past=past)


def preview_of(name: Name, restored: int | None = None) -> ResponseReturnValue:
    started = rule_publishing.start_preview(current_caller(), name, restored)
    return redirect(url_for("rules.job", name=name, job_id=started.id))


def posted_revision() -> int:
    return request.form.get("revision", -1, type=int)


def _version_context(name: Name) -> dict[str, Any]:
    caller = current_caller()
    versions = rules.list_versions(caller, name)
    version = request.args.get("version", versions[0].version, type=int)
    return {
        "name": name,
        "version": version,
        "versions": versions,
        "catalogue": rules.current_rules(caller).catalogue,
        "rulebook": rules.show_version(caller, name, version),
        "draft": rule_drafts.show_draft(caller, name) if caller.can_change_shared() else None,
    }


def _job_context(name: Name, shown: JobRow) -> dict[str, Any]:
    if shown.result is None:
        return {"name": name, "job": shown}
    return {
        "name": shown.result["name"],
        "job": shown,
        "differences": [rule_wording.worded(each) for each in shown.result["differences"]],
        "listed": rule_publishing.listed_points(current_caller(), shown.result["listed"]),
        "ended": rule_publishing.listed_points(current_caller(), shown.result.get("ended", [])),
    }
