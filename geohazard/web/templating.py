"""The filters and globals that every template and macro can use. None of them reads the store while a page renders."""

from urllib.parse import parse_qsl, urlencode

from flask import Flask, current_app, request

from geohazard.common import clock
from geohazard.web import access, formats, forms, frame, grades, held_forms, language, navigation
from geohazard.web.handling import headers
from geohazard.web.roles import ROLE_LABELS
from geohazard.web.script_modules import modules_under


def install(app: Flask) -> None:
    frame.install(app)
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.policies["ext.i18n.trimmed"] = True
    app.jinja_env.policies["json.dumps_kwargs"] = {"ensure_ascii": False}
    app.jinja_env.filters.update(
        translate=language.translate,
        pick=language.pick,
        chainage=formats.chainage,
        p_r=formats.p_r,
        e_figure=formats.e_figure,
        money=formats.money,
        moment=formats.moment,
        author=formats.author,
        sentence=formats.sentence,
        kind_label=formats.kind_label,
        grade_label=grades.grade_label,
        role_label=lambda role: language.translate(ROLE_LABELS[role]),
    )
    app.jinja_env.globals.update(
        GRADES=grades.GRADES,
        LANGUAGE_NAMES=language.LANGUAGE_NAMES,
        navigation=navigation,
        site_zone_name=lambda: str(clock.chosen_zone() or ""),
        new_form_key=held_forms.new_form_key,
        modules_under=modules_under,
        csp_nonce=headers.csp_nonce,
        current_caller=access.caller_if_any,
        current_language=language.current_language,
        grades_for_scripts=grades.grades_for_scripts,
        script_translations=language.script_translations,
        can_change_shared=can_change_shared,
        address_with=address_with,
        address_in=address_in,
        is_conflict=forms.is_conflict,
        is_refused=forms.is_refused,
        note_renewal=forms.note_renewal,
        started_values=forms.started_values,
        typed=forms.typed,
        problems_of=forms.problems_of,
        problems_left=forms.problems_left,
        with_form_refused=forms.with_form_refused,
    )


def address_with(**changes: object) -> str:
    """This page's query with some arguments replaced. None removes one."""
    kept = [(key, value) for key, value in request.args.items(multi=True) if key not in changes]
    changed = [(key, value) for key, value in changes.items() if value is not None]
    return f"?{urlencode([*kept, *changed], doseq=True)}"


def address_in(language: str) -> str:
    """A refused form is shown at an address that may take only POST, so its own page is opened instead."""
    if request.method in ("GET", "HEAD"):
        return address_with(lang=language)
    came_from = request.referrer or ""
    path, _, query = came_from.removeprefix(request.url_root).partition("?")
    if not came_from.startswith(request.url_root) or not _can_be_opened(path):
        path, query = "", ""
    kept = [(key, value) for key, value in parse_qsl(query) if key != "lang"]
    return f"{request.url_root}{path}?{urlencode([*kept, ('lang', language)])}"


def _can_be_opened(path: str) -> bool:
    return current_app.url_map.bind("").test(f"/{path}", "GET")


def can_change_shared() -> bool:
    """Whether a page should offer changes to what all pipelines share."""
    return access.current_caller().can("planner") and not frame.frame_value("is_limited")
