"""A feature adds to another's page by a declaration, and no template reaches the store."""

from flask import render_template_string
from jinja2 import ChoiceLoader, DictLoader

from geohazard.app.features import FEATURES
from geohazard.feature import Feature, Features, Panel
from geohazard.features.pipelines.services.pipelines import holds_synthetic_data
from geohazard.web import panels
from geohazard.web.access import allow
from geohazard.web.site import site_of
from tests.support.web import on_sqlite

pytestmark = on_sqlite


def load_name(caller, connection, subject):
    return {"name": f"<{subject}>"}


def load_nothing(caller, connection, subject):
    return None


def test_a_slot_shows_its_panels_in_order_with_their_styles(app, client_as, monkeypatch):
    declared = (
        Panel("side", "late.html", "load_name", 60, ("css/late.css",)),
        Panel("side", "late.html", "load_nothing", 55, ("css/unused.css",)),
        Panel("side", "early.html", styles=("css/late.css",)),
        Panel("elsewhere", "early.html", styles=("css/unused.css",)),
    )
    site_of(app).store.features = Features((*FEATURES.members, Feature(panels=declared)))
    monkeypatch.setattr(panels, "load", globals().get)
    own = DictLoader({"early.html": "<p>{{ name }}</p>", "late.html": "<b>{{ name }}</b>"})
    app.jinja_env.loader = ChoiceLoader([own, app.jinja_env.loader])
    source = '{{ panels.styles() }}{{ panels.show("side") }}{{ name }}'

    @app.get("/slotted")
    @allow("viewer")
    def slotted():
        return render_template_string(source, name="page", panels=panels.load_panels("K7", "side"))

    page = client_as("viewer").get("/slotted").text
    assert page == '<link rel="stylesheet" href="/static/css/late.css"><p>page</p><b>&lt;K7&gt;</b>page'


def test_the_guard_of_every_web_test_sees_a_template_reach_the_store(app, render_guard):
    store = site_of(app).store
    store.engine.dispose()  # as the counting of statements does
    with app.test_request_context():
        render_template_string("{{ found }}", found=holds_synthetic_data(store))
        assert not render_guard.faults
        render_template_string("{{ find() }}", find=lambda: holds_synthetic_data(store))
    assert set(render_guard.faults) == {"a template from a string"}
    render_guard.faults.clear()
