"""A short made-up line whose points are in each state that a point's page must explain."""

from typing import NamedTuple

import pytest

from geohazard.core.caller import Caller
from geohazard.features.exchange.services.point_import import PointImport, import_points
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.services.route_import import import_route
from geohazard.features.register.services.points import points
from geohazard.features.rules.services import rules
from geohazard.web.site import site_of

ROUTE = '{"type": "LineString", "coordinates": [[109, 38], [109, 38.1]]}'
REGISTER = """code,name,kind,lon,lat,inspected_on,H,H_prime,S,V,V_prime,PH,SP,DI,RC,owner
new,Terrace,farmland_washout,109.001,38.02,,,,,,,,,,,North depot
scored,Old slide,loess_landslide,109.002,38.05,2025-05-13,0.85,0.1,0.9,0.8,0.1,7,4,3,2,
vague,,landslide,109.003,38.08,,,,,,,,,,,
"""


class SmallLine(NamedTuple):
    caller: Caller
    ids: dict[str, int]

    def path(self, code, page=""):
        return f"/points/{self.ids[code]}{page}"

    def card(self, code):
        return points.show_point(self.caller, self.ids[code])

    def worst_fields(self, kind_id):
        """A form with every index at its worst state, and E = 7 × 3 × 2.5 × 1."""
        kind = rules.current_rules(self.caller).catalogue.kind(kind_id)
        answers = {index.id: index.worst_state.id for index in kind.indexes}
        answers |= {"PH": "natural_gas", "SP": "medium", "DI": "limited", "RC": "sparse"}
        return {f"answer.{key}": state for key, state in answers.items()}


@pytest.fixture
def small_line(app, tmp_path):
    caller = Caller.at_command_line(site_of(app).store)
    pipelines.add_pipeline(caller, pipelines.PipelineDetails("Line", "natural_gas", 660, 7.1, 6.4))
    (tmp_path / "route.geojson").write_text(ROUTE)
    (tmp_path / "register.csv").write_text(REGISTER)
    import_route(caller, tmp_path / "route.geojson", "Line")
    import_points(caller, PointImport(tmp_path / "register.csv", "Line"))
    return SmallLine(caller, {points.show_point(caller, id).point.code: id for id in (1, 2, 3)})
