"""The cookie of a signed-in user."""

import flask_login
from flask import Flask, g, session

from geohazard.features.accounts.pages import sent_forms
from geohazard.features.accounts.services import sign_in as signing_in
from geohazard.features.accounts.services import single_sign_on
from geohazard.web.site import current_site, site_of


class _SignedIn(flask_login.UserMixin):  # type: ignore[misc]
    def __init__(self, sign_in: signing_in.SignIn) -> None:
        self.id = sign_in.ticket
        self.caller = sign_in.caller


def begin_session(sign_in: signing_in.SignIn) -> None:
    end_session()
    flask_login.login_user(_SignedIn(sign_in))
    g.caller = sign_in.caller
    g.pop("csrf_token", None)  # it was the old session's


def end_session() -> None:
    if ticket := flask_login.current_user.get_id():
        signing_in.sign_out(current_site().store, ticket)
    flask_login.logout_user()
    session.clear()


def _resume(ticket: str) -> _SignedIn | None:
    sign_in = signing_in.resume(current_site().store, ticket)
    return _SignedIn(sign_in) if sign_in else None


def install(app: Flask) -> None:
    settings = site_of(app).store.settings
    if settings.oidc_issuer:
        single_sign_on.grants_of(settings)  # a bad setting stops the start, not the first sign-in
    app.jinja_env.globals["HAS_SINGLE_SIGN_ON"] = bool(settings.oidc_issuer)
    sent_forms.install(app)
    flask_login.LoginManager(app, add_context_processor=False).user_loader(_resume)
