"""For administrators: how notices leave, and whether everything is working."""

import re

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.core.caller import Caller
from geohazard.features.admin.services import service_status
from geohazard.features.notices.services import mail_addresses, notice_channels, notice_outbox
from geohazard.features.notices.services.notice_channels import MailServer, Webhook
from geohazard.features.notices.services.notices import topics_of
from geohazard.features.pipelines.services import pipelines
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("status", __name__)


@blueprint.get("/status")
@allow("admin")
def status() -> ResponseReturnValue:
    return render_template(
        "admin/status.html",
        status=service_status.show_status(current_caller()),
        topics=topics_of(current_caller().store),
    )


@blueprint.post("/status/retry")
@allow("admin")
def retry() -> ResponseReturnValue:
    flash(_("Queued to be sent now: %(count)s.", count=notice_outbox.retry_unsent(current_caller())))
    return redirect(url_for(".status"))


@blueprint.route("/channels", methods=["GET", "POST"])
@allow("admin")
def channels() -> ResponseReturnValue:
    caller = current_caller()
    shown = {
        "channels": notice_channels.show_channels(caller),
        "pipelines": [(each.id, each.name) for each in pipelines.list_pipelines(caller)],
        "topics": {topic: label for topic, label in topics_of(caller.store).items() if topic != "test"},
        "users": mail_addresses.list_recipients(caller),
    }
    if request.method != "POST":
        return render_template("admin/channels.html", **shown)
    try:
        flash(_act(caller, request.form.get("form", ""), request.form.get("action")))
    except Refusal as refusal:
        return refused_form("admin/channels.html", refusal, **shown)
    return redirect(url_for(".channels"))


def _act(caller: Caller, form: str, action: str | None) -> str:
    if action == "off":
        notice_channels.turn_off(caller, form)
        return _("Turned off.")
    if form == "mail":
        port = int(_typed("port")) if re.fullmatch("[0-9]{1,5}", _typed("port")) else 0
        password = request.form.get("password", "")
        server = MailServer(
            _typed("host"),
            port,
            _typed("security"),
            _typed("sender"),
            _typed("user"),
            password,
            *map(_typed, ("token_url", "client_id", "scope")),
        )
        notice_channels.set_mail_server(caller, server)
    elif form.startswith("webhook"):
        webhook = Webhook(
            _typed("url"),
            _typed("secret"),
            _typed("language"),
            _typed("format") or "auto",
            tuple(request.form.getlist("pipelines", type=int)),
            tuple(request.form.getlist("topics")),
            _typed("name"),
        )
        form = notice_channels.set_webhook(caller, webhook, None if form == "webhook new" else form)
    elif form == "site":
        notice_channels.set_site_address(caller, _typed("site_address"))
    else:
        raise Refusal(_("Nothing was saved. Correct the marked fields."))
    if action == "test":
        try:
            notice_outbox.send_test(caller, form)
        except Refusal as refusal:
            flash(_("The test failed: %(cause)s", cause=refusal.message), "danger")
        else:
            return _("Saved, and the server accepted the test notice.")
    return _("Saved.")


def _typed(name: str) -> str:
    return request.form.get(name, "").strip()
