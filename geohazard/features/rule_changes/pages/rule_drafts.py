"""Editing the draft of the standard and the draft of the catalogue."""

from collections.abc import Callable
from functools import partial
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.rule_changes.pages import rule_forms
from geohazard.features.rule_changes.pages.rules import posted_revision, preview_of
from geohazard.features.rule_changes.services import rule_drafts
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Name
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("rule_drafts", __name__)


@blueprint.route("/standard/draft", methods=["GET", "POST"])
@allow("planner")
def standard() -> ResponseReturnValue:
    return _unless_saved("standard", "standard", rule_forms.edit_standard) or preview_of("standard")


@blueprint.route("/standard/draft/flag", methods=["GET", "POST"])
@allow("planner")
def flag() -> ResponseReturnValue:
    following = url_for(".standard", _anchor="red-flags")
    return _unless_saved("standard", "flag", rule_forms.edit_flag) or _saved(following)


@blueprint.route("/catalogue/draft", methods=["GET", "POST"])
@allow("planner")
def catalogue() -> ResponseReturnValue:
    change = rule_forms.add_kind if request.form.get("form") == "add" else rule_forms.edit_note
    return _unless_saved("catalogue", "catalogue", change) or _saved(url_for(".catalogue"))


@blueprint.route("/catalogue/draft/kind", methods=["GET", "POST"])
@allow("planner")
def kind() -> ResponseReturnValue:
    form, kind_id = request.form.get("form", ""), request.args["kind"]
    changes = {"kind": rule_forms.edit_kind, "remove": rule_forms.remove_kind}
    change = changes.get(form) or partial(rule_forms.edit_part, part=form)
    following = url_for(".catalogue") if form == "remove" else url_for(".kind", kind=kind_id, _anchor="draft")
    return _unless_saved("catalogue", "kind", change) or _saved(following)


@blueprint.route("/catalogue/draft/question", methods=["GET", "POST"])
@allow("planner")
def question() -> ResponseReturnValue:
    following = url_for(".question", kind=request.args.get("kind"), id=request.args["id"])
    return _unless_saved("catalogue", "question", rule_forms.edit_question) or _saved(following)


def _unless_saved(
    name: Name, page: str, change: Callable[[dict[str, Any]], None]
) -> ResponseReturnValue | None:
    """The form, fresh or refused; or None once what was posted is in the draft."""
    template = f"rule_changes/rules/edit_{page}.html"
    if request.method != "POST":
        return render_template(template, **_context(name))
    try:
        rule_drafts.edit_draft(current_caller(), name, posted_revision(), change)
    except Refusal as refusal:
        return refused_form(template, rule_forms.without_places(refusal), **_context(name))
    return None


def _saved(following: str) -> ResponseReturnValue:
    flash(_("Saved to the draft."))
    return redirect(following)


def _context(name: Name) -> dict[str, Any]:
    draft = rule_drafts.show_draft(current_caller(), name)
    context: dict[str, Any] = {"draft": draft, "kind": None}
    if isinstance(draft.rulebook, Catalogue):
        if "kind" in request.args:
            context["kind"] = _asked_for("kind", draft.rulebook.kinds_by_id)
        if "id" in request.args:
            questions = context["kind"].indexes_by_id if context["kind"] else draft.rulebook.factors_by_id
            context["question"] = _asked_for("id", questions)
    else:
        context["catalogue"] = rules.current_rules(current_caller()).catalogue
        flags = {flag.id: flag for flag in draft.rulebook.red_flags}
        context["flag"] = _asked_for("id", flags) if "id" in request.args else None
    return context


def _asked_for(argument: str, entries: dict[str, Any]) -> Any:
    if request.args[argument] not in entries:
        raise NotFound(msg("the catalogue has no %(id)s", id=request.args[argument]))
    return entries[request.args[argument]]
