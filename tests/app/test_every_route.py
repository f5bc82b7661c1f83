"""Every method of every route, with every role and signed out, against a policy that is written out here."""

import re
from uuid import uuid4

from flask import request

from geohazard.common.roles import ROLES
from geohazard.features.remediation.services import work_roles
from geohazard.web.access import permission_of
from tests.support.routes import methods_and_rules, paths_of
from tests.support.web import on_sqlite

# The lowest role that may read and that may write. The first pattern that fits the whole path decides.
POLICY = (
    (r"/(login.*|healthz|setup/1|reset/1|(bootstrap/)?static/.*)", None, None),
    (r"/(users|audit|channels|status|time-zone)\b.*|/events/settings|/measures/currency", "admin", "admin"),
    (r"/(stability-classes|work/roles|api/v1/event-settings)", "viewer", "admin"),
    (r"/logout|/(account|notices)\b.*|/api/v1/field/me", "viewer", "viewer"),
    (
        r"/(api/v1/)?field/.*|/points/(new|place)|/points/1/(inspect|accept)\b.*|/work/new",
        "inspector",
        "inspector",
    ),
    (r"/api/v1/(attachments|inspections)/[^/]+|/points/1/files.*|/work/1/.*", "viewer", "inspector"),
    (r"/api/v1/(points|readings|work-orders(/1)?)|/instruments/1/readings", "viewer", "inspector"),
    (r"/weights/1/experts(/1)?", "viewer", "inspector"),
    (
        r"/(import|review|due/stretches|screening/answers)\b.*|/\w+/(upload|jobs/1|draft.*)",
        "planner",
        "planner",
    ),
    (
        r"/(events|measures|pipelines|studies)/new|/measures/1|/plans/1/point|/events/1/edit|/analyses/1/copy",
        "planner",
        "planner",
    ),
    (
        r"/points/1/(edit|merge|retire|triage|inspections/1/void|analyses/new|options/new|quotes/1)",
        "planner",
        "planner",
    ),
    (r"/points/1/outcomes|/validation/rounds/1/sites/1", "inspector", "inspector"),
    (r"/validation/calibrate", "planner", "planner"),
    (r"/points/1/(pipe-checks/.*|stress-reliefs|instruments/new)|/pipe-checks/1/copy", "planner", "planner"),
    (r"/studies/1/(copy|rename|remove|new-index|indexes/1)", "planner", "planner"),
    (r".*", "viewer", "planner"),
)


def lowest_role(method, path):
    read, write = next(roles for pattern, *roles in POLICY if re.fullmatch(pattern, path))
    return read if method == "GET" else write


def expected(role, method, path):
    needed = lowest_role(method, path)
    if needed is None:
        return "let in"
    if role is None:
        return "401" if re.match(r"/(api|ogc)\b", path) and path != "/api/docs" else "sent to sign in"
    return "let in" if ROLES.index(role) >= ROLES.index(needed) else "403 for the role"


def outcome(response, reached_view):
    if response.status_code == 403 and "role does not allow" in response.text:
        return "403 for the role"
    if response.status_code in (401, 403) or response.status_code >= 500:
        return str(response.status_code)
    if (response.location or "").startswith("/login"):
        return "sent to sign in"
    return "let in" if reached_view else f"{response.status_code} without reaching its view"


def watch_views(app):
    """The rules whose views ran. A 404 alone proves nothing: it may come before the gate, or from no route."""
    reached = []

    def watched(name, view):
        def run(**arguments):
            reached.append(request.url_rule.rule)
            return view(**arguments)

        run.permission = permission_of(app, name)
        return run

    app.view_functions.update({name: watched(name, view) for name, view in app.view_functions.items()})
    return reached


@on_sqlite
def test_every_route_with_every_role(app, admin, client_as):
    # An administrator may lower the steps of work this far. The tests of work cover their starting roles.
    work_roles.set_roles(admin, dict.fromkeys(work_roles.show_roles(admin), "inspector"))
    requests = [
        (method, rule, path)
        for method, rule in methods_and_rules(app)
        for path in paths_of(rule, lambda name: uuid4() if name == "uuid" else 1)
    ]
    assert len(requests) > 250
    wrong, reached = [], watch_views(app)
    for role in (None, *ROLES):
        client = client_as(role)
        headers = client.csrf_headers
        for method, rule, path in sorted(requests, key=lambda each: each[2] == "/logout"):
            reached.clear()
            response = client.open(path, method=method, headers=headers, buffered=True)
            found = outcome(response, reached == [rule])
            if path == "/logout" and role:  # it succeeds by leading to the sign-in page
                found = "let in" if client.get("/").status_code == 302 else "still signed in"
            if found != expected(role, method, path):
                wrong.append(f"{role} {method} {path}: {found}, not {expected(role, method, path)}")
    assert not wrong, "\n".join(wrong)
