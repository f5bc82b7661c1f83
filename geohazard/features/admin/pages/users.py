"""Managing users."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.accounts.services import accounts, tokens, totp
from geohazard.features.admin.services import user_pipelines
from geohazard.features.pipelines.services import pipelines
from geohazard.refusal import Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import sent_version
from geohazard.web.forms import new_password, refused_form
from geohazard.web.language import _
from geohazard.web.roles import ROLE_DUTIES, ROLE_LABELS

blueprint = Blueprint("users", __name__)


@blueprint.context_processor
def _roles() -> dict[str, Any]:
    return {"role_options": ROLE_LABELS.items(), "role_duties": ROLE_DUTIES}


def _limits() -> dict[str, Any]:
    caller = current_caller()
    return {"limits": user_pipelines.list_limits(caller), "pipelines": pipelines.list_pipelines(caller)}


@blueprint.route("/users", methods=["GET", "POST"])
@allow("admin")
def users() -> ResponseReturnValue:
    caller, form = current_caller(), request.form
    if request.method != "POST":
        return render_template("admin/users.html", users=accounts.list_users(caller), **_limits())
    try:
        added = accounts.add_user(caller, form.get("username", ""), form.get("role", ""), new_password())
    except Refusal as refusal:
        return refused_form("admin/users.html", refusal, users=accounts.list_users(caller), **_limits())
    flash(_("%(name)s can now sign in.", name=added.name))
    return redirect(url_for(".users"))


@blueprint.route("/users/<int:user_id>", methods=["GET", "POST"])
@allow("admin")
def user(user_id: int) -> ResponseReturnValue:
    caller = current_caller()
    shown = {"user": accounts.get_user(caller, user_id), "tokens": tokens.list_tokens(caller, user_id)}
    shown |= _limits() | {"has_two_steps": totp.is_on(caller.store, user_id)}
    if request.method != "POST":
        return render_template("admin/user.html", **shown)
    change = {"password": _set_password, "pipelines": _set_pipelines, "two_step": _reset_two_steps}.get(
        request.form.get("form", ""), _set_access
    )
    try:
        changed = change(user_id)
    except Refusal as refusal:
        return refused_form("admin/user.html", refusal, **shown)
    stepped_down = changed.id == caller.user_id and changed.role != "admin"
    return redirect(f"{request.script_root}/" if stepped_down else url_for(".users"))


def _set_password(user_id: int) -> accounts.User:
    accounts.set_password(current_caller(), user_id, new_password())
    changed = accounts.get_user(current_caller(), user_id)
    flash(_("%(name)s has a new password, and must sign in again.", name=changed.name))
    return changed


def _reset_two_steps(user_id: int) -> accounts.User:
    totp.reset(current_caller(), user_id)
    flash(_("Turned off."))
    return accounts.get_user(current_caller(), user_id)


def _set_pipelines(user_id: int) -> accounts.User:
    caller, form = current_caller(), request.form
    ticked, sees_all = form.getlist("pipelines", type=int), form.get("sees") == "all"
    limit = user_pipelines.list_limits(caller).get(user_id)
    if sees_all and ticked and limit is None:  # the ticks would be dropped, and the user left seeing all
        raise Refusal(msg("to limit the user, also choose “Only those ticked”"))
    user_pipelines.set_limit(caller, user_id, None if sees_all else ticked, version=sent_version())
    changed = accounts.get_user(caller, user_id)
    flash(_("The changes to %(name)s are saved.", name=changed.name))
    return changed


def _set_access(user_id: int) -> accounts.User:
    changed = accounts.change_user(
        current_caller(),
        user_id,
        role=request.form.get("role", ""),
        disabled="disabled" in request.form,
        version=sent_version(),
    )
    flash(_("The changes to %(name)s are saved.", name=changed.name))
    return changed
