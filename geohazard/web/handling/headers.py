"""The content security policy and the other headers of every response.

The policy allows no `style="…"` or `onclick="…"` attribute. A `<script>` or `<style>` in a
template needs `nonce="{{ csp_nonce() }}"`; scripts may set `element.style`.
"""

import secrets

from flask import Flask, Response, g, request

from geohazard.web.site import current_site

_HTTPS_ONLY_S = 365 * 24 * 3600
_FIXED = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    # OpenStreetMap refuses tile requests that carry no origin.
    "Referrer-Policy": "strict-origin-when-cross-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Permissions-Policy": "geolocation=(self), camera=(self), microphone=()",
    # Not no-store: the Back button must bring back a form with what was typed.
    "Cache-Control": "private, no-cache",
}


def install(app: Flask) -> None:
    app.after_request(_add_headers)


def csp_nonce() -> str:
    nonce: str = g.setdefault("csp_nonce", secrets.token_urlsafe(16))
    return nonce


def allow_blob_images() -> None:
    """For a page that shows photos kept in the browser, and no base map."""
    g.blob_images = True


def _add_headers(response: Response) -> Response:
    wanted = dict(_FIXED)
    if not request.is_secure:
        # Browsers ignore it on plain HTTP, and log an error on every page.
        del wanted["Cross-Origin-Opener-Policy"]
    elif request.host.partition(":")[0] != "localhost":  # it would bind every other program on that name
        wanted["Strict-Transport-Security"] = f"max-age={_HTTPS_ONLY_S}"
    # A 304 updates the cached headers, and a new nonce would not match the cached page.
    if response.status_code != 304:
        wanted["Content-Security-Policy"] = _policy()
    # Not `setdefault`, which builds an exception for each header that is absent.
    present = {name.lower() for name, _ in response.headers}
    response.headers.extend([each for each in wanted.items() if each[0].lower() not in present])
    return response


def _policy() -> str:
    ours = f"'self' 'nonce-{csp_nonce()}'"
    origins = ["blob:"] if g.get("blob_images") else [layer.origin for layer in current_site().base_maps]
    directives = {
        "default-src": "'self'",
        "script-src": ours,
        "style-src": ours,
        "img-src": " ".join(["'self'", "data:", *origins]),  # Bootstrap's controls are data: images
        "object-src": "'none'",
        "base-uri": "'none'",
        "form-action": "'self'",
        "frame-ancestors": "'none'",
    }
    return "; ".join(f"{name} {sources}" for name, sources in directives.items())
