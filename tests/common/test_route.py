import numpy as np
import pytest
from pyproj import Geod

from geohazard.common.route import Route
from geohazard.common.route_joining import join_parts
from geohazard.refusal import Refusal

GEOD = Geod(ellps="WGS84")


def locate(route, lon, lat):
    return tuple(float(values[0]) for values in route.locate(np.array([lon]), np.array([lat])))


def line(*positions):
    return np.array(positions, dtype=float)


@pytest.mark.parametrize(
    ("start", "azimuth"), [((109, 38), 50), ((179.5, -17), 95), ((-150, 70), 10), ((0, 89.5), 0)]
)
def test_a_point_set_off_a_geodesic_is_found_again(start, azimuth):
    route = Route(line(*(GEOD.fwd(*start, azimuth, metres)[:2] for metres in range(0, 200_001, 400))))
    lon, lat, back = GEOD.fwd(*start, azimuth, 123_456)
    assert route.length_km == pytest.approx(200)
    assert locate(route, *GEOD.fwd(lon, lat, back + 90, 750)[:2]) == pytest.approx((123.456, 750), abs=1e-3)
    assert np.ravel(route.position(np.array([123.456]))) == pytest.approx((lon, lat), abs=1e-6)


@pytest.mark.parametrize(("west", "middle", "east"), [(109, 109.5, 110), (179.5, 180, -179.5)])
def test_a_long_step_is_straight_in_longitude_and_latitude(west, middle, east):
    # The geodesic passes about 120 m to the north.
    route = Route(line((west, 38), (east, 38)))
    assert locate(route, middle, 38) == pytest.approx((route.length_km / 2, 0), abs=0.01)


def test_points_beyond_the_ends_take_the_ends():
    #  x   o--------o   x
    route = Route(line((0, 0), (0.1, 0)))
    assert locate(route, -0.01, 0) == pytest.approx((0, 1113.195), abs=1e-3)
    assert locate(route, 0.11, 0) == pytest.approx((11.132, 1113.195), abs=1e-3)
    assert np.isnan(route.position(np.array([-0.1, 11.2]))).all()
    assert not np.isnan(route.position(np.array([0, 11.132]))).any()


def test_between_two_arms_the_lower_chainage_wins():
    #  o-------+
    #     x    |
    #  o-------+
    route = Route(line((0, -0.001), (0.004, -0.001), (0.004, 0.001), (0, 0.001)))
    assert locate(route, 0.001, 0)[0] == pytest.approx(0.1113, abs=1e-4)


def test_a_tangled_route_agrees_with_trying_every_metre():
    random = np.random.default_rng(1)
    route = Route(np.cumsum(random.normal(0, 0.0005, (300, 2)), axis=0) + np.array([25, 65]))
    places = route.position(np.arange(0, route.length_km, 0.001))
    points = route.coordinates.mean(axis=0) + random.normal(0, 0.01, (25, 2))
    for (lon, lat), offset_m in zip(points, route.locate(*points.T)[1], strict=True):
        tried_m = GEOD.inv(np.full_like(places[0], lon), np.full_like(places[0], lat), *places)[2].min()
        assert tried_m - 1 <= offset_m <= tried_m + 0.001


def test_one_position_is_no_route():
    with pytest.raises(Refusal, match="two different positions"):
        Route(line((1, 1), (1, 1)))


@pytest.mark.parametrize("gap_deg", [0, 0.00001])
def test_short_parts_shuffled_and_reversed_give_the_whole_line(gap_deg):
    random = np.random.default_rng(2)
    lons = np.arange(61) * 0.0002  # 22 m apart, well under the widest gap
    parts = [line((lons[i] + gap_deg, 0), (lons[i + 1], 0))[:: 1 if i % 3 else -1] for i in range(60)]
    joined = join_parts([parts[i] for i in random.permutation(60)])
    assert not joined.left_out
    assert (np.diff(joined.coordinates[:, 0]) >= 0).all()
    assert joined.coordinates[[0, -1], 0] == pytest.approx([gap_deg, 0.012])


@pytest.mark.parametrize("gap_deg", [0, 0.0002])
def test_a_loop_line_is_not_run_back_along(gap_deg):
    #       /-------\
    #  o---o---------o---o
    loop = line((0.01, gap_deg), (0.25, 0.02), (0.5, gap_deg))
    joined = join_parts([line((0, 0), (0.01, 0)), loop, line((0.01, 0), (0.5, 0)), line((0.5, 0), (0.51, 0))])
    assert Route(joined.coordinates).length_km == pytest.approx(56.773, abs=0.001)
    assert [part.tolist() for part in joined.left_out] == [loop.tolist()]


def test_a_spur_and_a_distant_part_are_left_out():
    parts = [line((0, 0), (1, 0)), line((1, 0), (1, 0.1)), line((1, 0), (2, 0)), line((2.01, 0), (2.11, 0))]
    assert join_parts(parts).left_out_km == pytest.approx(11.057 + 11.132, abs=0.001)
    assert join_parts(parts, widest_gap_m=1200).gaps_m == pytest.approx([1113.2], abs=0.2)


def test_parts_cut_at_180_are_one():
    joined = join_parts([line((-180, 0), (-179.9, 0)), line((179.9, 0), (180, 0))])
    assert Route(joined.coordinates).length_km == pytest.approx(22.264, abs=0.001)


def test_a_ring_stays_whole():
    ring = line((0, 0), (0.1, 0), (0.1, 0.1), (0, 0))
    assert join_parts([ring]).coordinates.tolist() == ring.tolist()
