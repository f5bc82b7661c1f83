"""The way to the OpenID Connect provider, and back."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flask import Blueprint, abort, current_app, redirect, request, session, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.accounts.pages.sessions import begin_session
from geohazard.features.accounts.pages.sign_in import destination
from geohazard.features.accounts.services import single_sign_on
from geohazard.refusal import Refusal, Unavailable, msg
from geohazard.web.access import public
from geohazard.web.forms import refused_form
from geohazard.web.site import current_site

_WAIT_S = 10

_log = logging.getLogger(__name__)

blueprint = Blueprint("single_sign_on", __name__, url_prefix="/login")


@blueprint.get("/company")
@public
def start() -> ResponseReturnValue:
    provider = _provider()
    for abandoned in [key for key in session if key.startswith("_state_")][:-2]:  # the cookie has 4 kB
        del session[abandoned]
    session["after_sign_on"] = destination()
    try:
        with _faults_named():
            leaving: ResponseReturnValue = provider.authorize_redirect(url_for(".finish", _external=True))
    except Refusal as refusal:
        return refused_form("accounts/login.html", refusal)
    return leaving


@blueprint.get("/callback")
@public
def finish() -> ResponseReturnValue:
    provider, store = _provider(), current_site().store
    then = session.get("after_sign_on", f"{request.script_root}/")
    try:
        with _faults_named():
            token = (
                provider.authorize_access_token()
            )  # checks the state, signature, issuer, audience and nonce
            claims = dict(token["userinfo"])
            lacks_groups = (store.settings.oidc_groups_claim or "groups") not in claims
            if lacks_groups and provider.server_metadata.get("userinfo_endpoint"):
                more = provider.userinfo(token=token)
                claims = {**more, **claims} if more["sub"] == claims["sub"] else claims
        begin_session(single_sign_on.with_claims(store, claims, request.remote_addr))
    except Unavailable:
        raise  # its cause is not for strangers
    except Refusal as refusal:
        return refused_form("accounts/login.html", refusal, then=then)
    return redirect(then)


@contextmanager
def _faults_named() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Authlib passes on the errors of its HTTP and its JOSE library
        _log.warning("single sign-on failed: %s: %s", type(error).__name__, error)
        raise Refusal(
            msg("single sign-on did not finish; try again. If it goes on, the server's log has the cause")
        ) from error


def _provider() -> Any:
    """Its description and keys are fetched at the first sign-in, so that the server starts while it is away."""
    settings = current_site().store.settings
    if not settings.oidc_issuer:
        abort(404)
    if "oidc" not in current_app.extensions:
        from authlib.integrations.flask_client import OAuth

        current_app.extensions["oidc"] = OAuth(current_app).register(
            "company",
            client_id=settings.oidc_client_id,
            client_secret=settings.oidc_client_secret,
            server_metadata_url=f"{settings.oidc_issuer.rstrip('/')}/.well-known/openid-configuration",
            client_kwargs={
                "scope": settings.oidc_scopes or "openid profile email",
                "code_challenge_method": "S256",
                "default_timeout": _WAIT_S,
            },
        )
    return current_app.extensions["oidc"]
