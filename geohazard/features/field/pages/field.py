"""The field app's page and its service worker. Its manifest and icons are in `static/field`."""

from flask import Blueprint, Response, render_template, url_for

from geohazard.features.field.pages.field_release import release_of
from geohazard.web.access import allow
from geohazard.web.handling.headers import allow_blob_images
from geohazard.web.language import LANGUAGE_NAMES, script_translations

blueprint = Blueprint("field", __name__, url_prefix="/field")

# By this the worker tells the page from a sign-in page, a portal's page and another release's.
_VERSION_HEADER = "X-Field-Version"


def _shell() -> str:
    """A phone keeps this page whoever signs in, so it holds both languages and nothing of the user's."""
    texts = {language: script_translations(language) for language in LANGUAGE_NAMES}
    return render_template("field/app.html", texts=texts)


@blueprint.get("/")
@allow("inspector")
def app() -> Response:
    allow_blob_images()
    shell = _shell()
    return Response(shell, headers={_VERSION_HEADER: release_of(shell).version})


@blueprint.get("/worker.js")
@allow("inspector")
def worker() -> Response:
    version, files = release_of(_shell())
    release = {"version": version, "files": files, "shell": url_for(".app"), "header": _VERSION_HEADER}
    return Response(render_template("field/worker.js", release=release), mimetype="text/javascript")
