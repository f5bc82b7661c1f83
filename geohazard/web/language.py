"""English and Simplified Chinese. Which one a request is in."""

from typing import Any, Literal, Protocol

import flask_babel
from flask import Flask, Response, has_request_context, request

from geohazard.core.translation import in_language, merged, translations
from geohazard.refusal import msg
from geohazard.resources import TRANSLATIONS
from geohazard.web.flag_labels import without_flags

Language = Literal["en", "zh"]
LANGUAGE_NAMES: dict[Language, str] = {"en": "English", "zh": "中文"}

_CHOSEN = "geohazard.language"
_COOKIE = "geohazard_language"
_COOKIE_LIFE_S = 365 * 24 * 3600


class Bilingual(Protocol):
    def pick(self, language: Language, /) -> str: ...


def current_language() -> Language:
    """The one asked for in the address, else the one remembered, else the browser's."""
    if not has_request_context():
        return "en"
    environ = request.environ
    if _CHOSEN not in environ:  # a page asks for every one of its texts
        environ[_CHOSEN] = _chosen_language()
    language: Language = environ[_CHOSEN]
    return language


def _chosen_language() -> Language:
    browsers = (tag for tag, quality in request.accept_languages if quality > 0)
    for tag in (request.args.get("lang"), request.cookies.get(_COOKIE), *browsers):
        if language := _language_of(tag):
            return language
    return "en"


def translate(message: object, language: Language | None = None) -> str:
    """A `Message` in the reader's language. Other text is somebody's own, and stays as it is."""
    chosen = language or current_language()
    return in_language(
        message, chosen, lambda text: without_flags(text, lambda label: in_language(label, chosen))
    )


def _(template: str, /, **values: object) -> str:
    return translate(msg(template, **values))


def pick(text: Bilingual | None) -> str:
    """The catalogue's own wording in the reader's language."""
    return text.pick(current_language()) if text else ""


def script_translations(language: Language | None = None) -> dict[str, str]:
    return merged(TRANSLATIONS / (language or current_language()) / "scripts")


def install(app: Flask) -> None:
    flask_babel.Babel(app, locale_selector=current_language).domain_instance = _MergedDomain()
    app.after_request(_remember)


class _MergedDomain(flask_babel.Domain):  # type: ignore[misc]
    def get_translations(self) -> Any:
        return translations(current_language())


def _language_of(tag: str | None) -> Language | None:
    primary = (tag or "").lower().replace("_", "-").partition("-")[0]
    return next((language for language in LANGUAGE_NAMES if language == primary), None)


def _remember(response: Response) -> Response:
    if asked := _language_of(request.args.get("lang")):
        response.set_cookie(
            _COOKIE, asked, max_age=_COOKIE_LIFE_S, samesite="Lax", httponly=True, secure=request.is_secure
        )
    return response
