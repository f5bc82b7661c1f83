import json

import pytest

from geohazard.features.pipelines.files.routes import read_route
from geohazard.refusal import Refusal


@pytest.fixture
def read(tmp_path):
    def read(geometry, **options):
        path = tmp_path / "route.geojson"
        path.write_text(json.dumps(geometry))
        return read_route(path, **options)

    return read


def line(*positions):
    return {"type": "LineString", "coordinates": positions}


def test_heights_repeats_and_stations_are_passed_over(read):
    parts = [{"type": "Point", "coordinates": [5, 5]}, line([1, 2, 30], [1, 2], [1, 3, 40])]
    found = read({"type": "GeometryCollection", "geometries": parts})
    assert (found.coordinates.tolist(), found.warnings) == ([[1, 2], [1, 3]], [])


def test_reverse_and_longitudes_past_180(read):
    assert read(line([179, 0], [181, 0]), reverse=True).coordinates.tolist() == [[-179, 0], [179, 0]]


def test_a_projected_route_is_converted(read):
    found = read(line([500000, 0], [500000, 110530]), crs="EPSG:32649")
    assert found.coordinates.ravel() == pytest.approx([111, 0, 111, 1], abs=1e-5)


def test_what_was_not_joined_is_named(read):
    found = read({"type": "MultiLineString", "coordinates": [[[0, 0], [1, 0]], [[3, 0], [3.1, 0]]]})
    (warning,) = found.warnings
    assert "about 11 km of line could not be joined" in warning
    assert "3.00000, 0.00000" in warning


@pytest.mark.parametrize(
    ("geometry", "cause"),
    [
        ({"type": "Point", "coordinates": [1, 2]}, "points, not lines"),
        ({"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}, "areas, not lines"),
        ({"type": "Feature", "geometry": None}, "no geometry"),
        (line([1, 2], [1, 2]), "two different positions"),
        (line([1, 2], [1]), "not a valid"),
        (line([1, 2], [1, None]), "not a valid"),
        (line([1, 2], [1, "north"]), "not a valid"),
        (line([38, 109], [39, 110]), "swapped"),
        (line([37500000, 4200000], [37510000, 4210000]), "projected"),
        (line([1, 2], [1, 200]), "not on the Earth"),
    ],
)
def test_refusals_name_their_cause(read, geometry, cause):
    with pytest.raises(Refusal, match=cause):
        read(geometry)
