"""Small made-up registers for tests of the store and the services."""

import csv
import json
from datetime import date

from geohazard.features.exchange.services.point_import import PointImport, import_points
from geohazard.features.pipelines.services.route_import import import_route
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.model.submission import Submission
from geohazard.features.register.services.lists.ranking import rank_all
from geohazard.features.rules.files.starting_catalogue import starting_catalogue

# Due north along 109° E, 11.1 km.
SHORT_ROUTE = [[109, 38], [109, 38.1]]
CONSEQUENCE = {"PH": 7, "SP": 3, "DI": 2, "RC": 2}  # E = 84


def scored_row(code, p_r, **cells):
    """A row scored elsewhere. As a rockfall it is high from 0.4 and low under 0.05."""
    parts = {"H": p_r, "H_prime": 0, "S": 1, "V": 1, "V_prime": 0}
    place = {"kind": "rockfall", "lon": 109.001, "lat": 38.05, "inspected_on": "2026-05-13"}
    return {"code": code, **place, **parts, **CONSEQUENCE, **cells}


def answers(which, kind="rockfall"):
    """Every index at its `best` or its `worst` state."""
    indexes = starting_catalogue().kind(kind).indexes
    return {index.id: getattr(index, f"{which}_state").id for index in indexes} | CONSEQUENCE


def submission(code="001", on="2026-06-01", **fields):
    given = {"pipeline": "Line", "code": code, "inspected_on": date.fromisoformat(on), "answers": {}}
    return Submission(**given | fields)


class Register:
    """Imports rows and routes through the services, and reads the ranking back."""

    def __init__(self, caller, folder):
        self.caller = caller
        self.folder = folder

    def route(self, coordinates=SHORT_ROUTE, pipeline="Line", **options):
        path = self.folder / "route.geojson"
        path.write_text(json.dumps({"type": "LineString", "coordinates": coordinates}))
        return import_route(self.caller, path, pipeline, **options)

    def file(self, *rows):
        path = self.folder / "register.csv"
        with path.open("w", newline="", encoding="utf-8") as text:
            writer = csv.DictWriter(text, list({header: None for row in rows for header in row}))
            writer.writeheader()
            writer.writerows(rows)
        return path

    def rows(self, *rows, pipeline="Line", **options):
        return import_points(self.caller, PointImport(self.file(*rows), pipeline, **options))

    def ranking(self, **conditions):
        return list(rank_all(self.caller, Selection(**conditions)))

    def codes(self, **conditions):
        return [point.code for point in self.ranking(**conditions)]

    def __getitem__(self, code):
        (point,) = [point for point in self.ranking() if point.code == code]
        return point


def cells(code, given, kind="rockfall", **others):
    """A row with these answers, where `scored_row` has parts."""
    return {
        "code": code,
        "kind": kind,
        "lon": 109.001,
        "lat": 38.05,
        "inspected_on": "2026-03-01",
        **given,
        **others,
    }
