"""A form that arrives after its sign-in has ended is handed back, to be sent again as it was."""

import secrets
from typing import NamedTuple

from flask import Response, make_response, render_template, request

# Every form has this field. Its value is new for each form on each page drawn.
FORM_KEY = "form_key"
_PREFIX = "held."
_ADDRESS = "held_for"
_SECRET_WORDS = ("password", "secret")


class HeldForm(NamedTuple):
    address: str
    fields: list[tuple[str, str]]
    lost_files: bool

    @property
    def carried(self) -> list[tuple[str, str]]:
        """As hidden fields of the sign-in form."""
        own = [(_ADDRESS, self.address), *[("held_lost_files", "on")] * self.lost_files]
        return [*own, *((_PREFIX + name, value) for name, value in self.fields)]


def new_form_key() -> str:
    return secrets.token_urlsafe(16)


def of_this_request() -> HeldForm | None:
    """Never another site's form, which would get a valid CSRF token, nor one that holds a secret."""
    is_ours = request.headers.get("Origin") == request.host_url.removesuffix("/")
    if (
        not (is_ours or request.headers.get("Sec-Fetch-Site") == "same-origin")
        or FORM_KEY not in request.form
    ):
        return None
    fields = [(name, value) for name, value in request.form.items(multi=True) if name != "csrf_token"]
    has_secret = any(value and word in name for name, value in fields for word in _SECRET_WORDS)
    if has_secret or request.endpoint == "sign_in.logout":
        return None
    address = request.script_root + request.full_path.removesuffix("?")
    return HeldForm(address, fields, any(file.filename for _, file in request.files.items(multi=True)))


def carried_here() -> HeldForm | None:
    """The form that the sign-in form carries. The caller checks its address."""
    if _ADDRESS not in request.form:
        return None
    sent = request.form.items(multi=True)
    fields = [(name.removeprefix(_PREFIX), value) for name, value in sent if name.startswith(_PREFIX)]
    return HeldForm(request.form[_ADDRESS], fields, "held_lost_files" in request.form)


def page(template: str, held: HeldForm, status: int) -> Response:
    return make_response(render_template(template, held=held), status, {"Cache-Control": "no-store"})
