"""The Flask application, made of the web layer and every feature's blueprints."""

import mimetypes
from importlib.metadata import version

from flask import Blueprint
from flask_bootstrap import Bootstrap5
from flask_openapi import APIBlueprint, Info, OpenAPI
from werkzeug.routing import IntegerConverter, Map

from geohazard import resources
from geohazard.app.bootstrap import open_store
from geohazard.app.features import FEATURES
from geohazard.features.accounts.services import sign_in
from geohazard.settings import Settings
from geohazard.web import (
    access,
    api_docs,
    base_map_tiles,
    base_maps,
    job_progress,
    language,
    site,
    templating,
)
from geohazard.web.handling import errors, headers, json_bodies, proxy, putting_off, request_log
from geohazard.web.secret_key import secret_key_of

_MAX_BODY_BYTES = 64 * 2**20
_MEDIA_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".json": "application/json",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}


class _IdConverter(IntegerConverter):
    """A number too large for the store names nothing in it."""

    def __init__(self, url_map: Map, min: int = 0, max: int = 2**63 - 1, signed: bool = False) -> None:
        super().__init__(url_map, min=min, max=max, signed=signed)


def create_app(settings: Settings) -> OpenAPI:
    sign_in.lifetime(settings)  # a bad setting stops the start, not the first sign-in
    layers = base_maps.chosen(settings.base_maps, settings.tianditu_key, settings.mbtiles)
    app = OpenAPI(
        "geohazard.web",
        template_folder=resources.TEMPLATES,
        info=Info(title="Geohazard", version=version("geohazard")),
        security_schemes={"token": {"type": "http", "scheme": "bearer"}},
        openapi_extensions={"security": [{"token": []}]},
        validation_error_model=errors.RefusalDocument,
        validation_error_callback=errors.invalid_request,
        doc_ui=False,  # its own pages need inline scripts
    )
    site.install(app, site.Site(open_store(settings), layers))
    app.config.update(
        SECRET_KEY=secret_key_of(site.site_of(app).store),
        SESSION_COOKIE_NAME="geohazard_session",
        SESSION_COOKIE_SAMESITE="Lax",
        # A slow answer that carried the cookie would put one user's back over the next user's.
        SESSION_REFRESH_EACH_REQUEST=False,
        MAX_CONTENT_LENGTH=_MAX_BODY_BYTES,
        BOOTSTRAP_SERVE_LOCAL=True,
    )
    app.request_class = json_bodies.BoundedRequest
    _fix_media_types()
    app.url_map.converters["int"] = _IdConverter
    Bootstrap5(app)
    for part in (putting_off, language, access, headers, errors, templating):
        part.install(app)
    for install in FEATURES.hooked("app_setup"):
        install(app)
    for blueprint in _blueprints():
        if isinstance(blueprint, APIBlueprint):
            # flask-openapi would drop what another blueprint has described under the same path.
            for path in blueprint.paths.keys() & app.paths.keys():
                described = {method: each for method, each in app.paths[path] if each}
                blueprint.paths[path] = blueprint.paths[path].model_copy(update=described)
            app.register_api(blueprint)
        else:
            app.register_blueprint(blueprint)
    request_log.install(app)
    proxy.install(app, settings.trusted_proxies)
    return app


def _fix_media_types() -> None:
    """Windows takes them from its registry, and a browser runs no module that comes as text/plain."""
    for ending, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, ending)


def _blueprints() -> list[Blueprint]:
    modules = [api_docs, base_map_tiles, job_progress, *FEATURES.loaded(lambda feature: feature.blueprints)]
    return [module.blueprint for module in modules]
