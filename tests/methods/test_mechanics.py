"""Synthetic slopes, checked against closed forms and against each other."""

import json
import random
from math import atan, degrees, hypot, radians, tan

import pytest

from geohazard.features.evaluate.services import evaluate
from geohazard.refusal import Refusal

SOIL = {"unit_weight_kn_m3": 20, "cohesion_kpa": 10, "friction_deg": 25}
GROUND = [[0, 0], [10, 0], [30, 20], [80, 20]]
WEDGE = {"layers": [{"top": GROUND, **SOIL}], "slip_surface": [[10, 0], [50, 20]]}
SHALLOW = {"slope_deg": 30, "depth_m": 3, **SOIL}
PLANAR = {"height_m": 20, "face_deg": 45, "plane_deg": degrees(atan(0.5)), **SOIL}
BLOCK = {"weight_kn_m": 500, "dip_deg": 30, "length_m": 10, "cohesion_kpa": 10, "friction_deg": 25}
TOWER = {"mode": "toppling", "height_m": 8, "base_m": 2, "crack_dip_deg": 90, "unit_weight_kn_m3": 25}
ROCK = {"block_weight_kn": 10, "cover_m": 1}
CLIFF = [[0, 30], [20, 30], [30, 0], [100, 0]]
TRANSFER = "transfer-coefficient"


def factor(method, document):
    return evaluate(method, document)["factor_of_safety"]


def moved(line, side, dx, dy):
    return [[side * x + dx, y + dy] for x, y in line]


@pytest.mark.parametrize("slip", [[[10, 0], [50, 20]], [[60, 25], [10, 0]], [[10, 0], [20, 5], [50, 20]]])
def test_a_drawn_wedge_equals_the_planar_slide(slip):
    result = evaluate(TRANSFER, WEDGE | {"slip_surface": slip, "kh": 0.1})
    assert result["factor_of_safety"] == pytest.approx(factor("planar-slide", PLANAR | {"kh": 0.1}))
    assert result["base_points"][0] == pytest.approx([50, 20])
    assert result["warnings"] == []


def test_blocks_are_cut_at_a_layer_with_exact_weight_and_uplift():
    lower = {"top": [[0, 10], [80, 10]], "unit_weight_kn_m3": 24, "cohesion_kpa": 30, "friction_deg": 20}
    section = WEDGE | {"layers": [*WEDGE["layers"], lower], "water_table": [[0, 10], [80, 10]]}
    result = evaluate(TRANSFER, section)
    head, toe = result["blocks"]
    assert (head["weight_kn_m"], head["cohesion_kpa"], head["uplift_kn_m"]) == pytest.approx((2000, 10, 0))
    assert (toe["weight_kn_m"], toe["cohesion_kpa"]) == pytest.approx((50 * 20 + 50 * 24, 30))
    assert toe["uplift_kn_m"] == pytest.approx(9.81 * 2.5 * hypot(20, 10))
    assert "water above the ground" in result["warnings"][0]


@pytest.mark.parametrize(("below_kpa", "used_kpa"), [(500, 10), (2, 2)])
def test_a_surface_along_a_boundary_takes_the_weaker_layer(below_kpa, used_kpa):
    lower = {**SOIL, "top": [[0, -5], [80, 35]], "cohesion_kpa": below_kpa}
    (block,) = evaluate(TRANSFER, WEDGE | {"layers": [*WEDGE["layers"], lower]})["blocks"]
    assert block["cohesion_kpa"] == used_kpa


def test_a_slip_surface_may_leave_by_a_vertical_face():
    section = {"layers": [{"top": [[0, 0], [10, 0], [10, 20], [80, 20]], **SOIL}]}
    assert factor(TRANSFER, WEDGE | section) == pytest.approx(
        factor("planar-slide", PLANAR | {"face_deg": 90})
    )


@pytest.mark.parametrize("seed", range(20))
def test_mirroring_and_shifting_change_nothing(seed):
    draw = random.Random(seed).uniform
    slip = [[draw(2, 10), 0], [20, draw(-4, 3)], [35, draw(4, 12)], [draw(45, 70), 20]]
    bed, water = [[0, draw(-8, 0)], [80, draw(5, 25)]], [[0, -1], [80, draw(0, 18)]]
    pipe = draw(25, 60)

    def results(*move):
        weak = {**SOIL, "top": moved(bed, *move), "friction_deg": 15}
        section = {"layers": [{"top": moved(GROUND, *move), **SOIL}, weak], "design_factor": 1.3}
        section |= {"slip_surface": moved(slip, *move), "water_table": moved(water, *move)}
        slide = evaluate(TRANSFER, section)
        fall = evaluate(
            "rock-impact", ROCK | {"profile": moved(CLIFF, *move), "pipe_m": move[0] * pipe + move[1]}
        )
        return [slide["factor_of_safety"], *slide["design_thrust_kn_m"], fall["reach_m"], fall["energy_kj"]]

    for move in [(-1, 0, 0), (1, 38_500_000.3, 4200.7), (-1, -4e6, -300)]:
        assert results(*move) == pytest.approx(results(1, 0, 0), rel=1e-6, abs=1e-3)


def test_more_strength_never_lowers_a_factor():
    draw = random.Random(1).uniform
    for _ in range(150):
        kh, more = draw(0, 0.5), {"cohesion_kpa": 10 + draw(0, 1) ** 8, "friction_deg": draw(25, 50)}
        for method, document in [
            ("infinite-slope", SHALLOW | {"slope_deg": draw(5, 85), "water_height_m": draw(0, 3)}),
            ("planar-slide", PLANAR | {"crack_depth_m": 9, "crack_water_m": draw(0, 9)}),
            ("rock-block", BLOCK | {"mode": "sliding", "uplift_kn_m": draw(0, 900)}),
        ]:
            assert factor(method, document | more | {"kh": kh}) >= factor(method, document | {"kh": kh})
        blocks = [BLOCK | {"dip_deg": draw(1, 85), "weight_kn_m": 10 ** draw(1, 4)} for _ in range(4)]
        before = factor(TRANSFER, {"blocks": blocks, "kh": kh})
        blocks[int(draw(0, 4))] |= more
        assert factor(TRANSFER, {"blocks": blocks, "kh": kh}) >= before * (1 - 1e-12)


def test_a_lifted_mass_keeps_its_cohesion_alone():
    result = evaluate("rock-block", BLOCK | {"mode": "sliding", "uplift_kn_m": 900})
    assert result["factor_of_safety"] == pytest.approx(100 / 250)
    assert "only cohesion" in result["warnings"][0]
    assert factor(TRANSFER, {"blocks": [BLOCK | {"uplift_kn_m": 900}]}) == pytest.approx(100 / 250)


@pytest.mark.parametrize(("dip_deg", "warnings"), [(20, 0), (19.9, 1), (41, 1)])
def test_bends_over_ten_degrees_are_warned_of(dip_deg, warnings):
    assert len(evaluate(TRANSFER, {"blocks": [BLOCK, BLOCK | {"dip_deg": dip_deg}]})["warnings"]) == warnings


def test_a_shaken_column_topples_at_its_slenderness():
    result = evaluate("rock-block", TOWER | {"kh": 0.25})
    assert result["factor_of_safety"] == pytest.approx(1)
    assert "no published case" in result["warnings"][0]


@pytest.mark.parametrize(("pipe_m", "head_m"), [(40, 30 - 20 * tan(radians(30))), (90, 0), (5, 0)])
def test_the_energy_line_gives_reach_and_energy(pipe_m, head_m):
    result = evaluate("rock-impact", ROCK | {"profile": CLIFF, "pipe_m": pipe_m})
    assert result["reach_m"] == pytest.approx(30 / tan(radians(30)))
    assert (result["energy_kj"], result["speed_m_s"] ** 2) == pytest.approx((10 * head_m, 19.62 * head_m))
    assert result["reaches_pipe"] is (head_m > 0)
    assert "no published case" in result["warnings"][0]
    assert json.loads(json.dumps(result)) == result


def test_a_ridge_stops_blocks_with_a_warning():
    ridge = [[0, 30], [5, 0], [10, 0], [10, 28], [12, 0], [90, 0]]
    result = evaluate("rock-impact", ROCK | {"profile": ridge, "source_m": 0, "pipe_m": 20})
    assert (result["reach_m"], result["reaches_pipe"]) == (10, False)
    assert "falls away" in result["warnings"][1]


@pytest.mark.parametrize(
    ("method", "document", "field"),
    [
        ("infinite-slope", SHALLOW | {"slope_deg": 0}, "slope_deg"),
        ("infinite-slope", SHALLOW | {"water_height_m": 4}, "water_height_m"),
        ("planar-slide", PLANAR | {"plane_deg": 45}, "plane_deg"),
        ("planar-slide", PLANAR | {"crack_depth_m": 11}, "crack_depth_m"),
        ("planar-slide", PLANAR | {"crack_water_m": 1}, "crack_water_m"),
        (TRANSFER, {"blocks": []}, "blocks"),
        (TRANSFER, {"blocks": [BLOCK | {"dip_deg": -5}]}, "blocks"),
        (TRANSFER, {"blocks": [BLOCK | {"cohesion_kpa": 0, "friction_deg": 0}]}, "blocks"),
        (TRANSFER, {"blocks": [BLOCK, BLOCK | {"friction_deg": 90}]}, "blocks[2].friction_deg"),
        (TRANSFER, WEDGE | {"slip_surface": [[10, 0], [50, 15]]}, "slip_surface"),
        (TRANSFER, WEDGE | {"slip_surface": [[10, 0], [15, 1], [20, 15], [30, 9], [50, 20]]}, "slip_surface"),
        (TRANSFER, WEDGE | {"slip_surface": [[10, 30], [50, 40]]}, "slip_surface"),
        (TRANSFER, WEDGE | {"water_table": [[20, 5], [80, 5]]}, "water_table"),
        ("rock-block", TOWER, "crack_water_m"),
        ("rock-block", {"mode": "rolling"}, "mode"),
        ("rock-impact", ROCK, "fall_height_m"),
        ("rock-impact", ROCK | {"profile": CLIFF, "pipe_m": 200}, "pipe_m"),
        ("rock-impact", ROCK | {"profile": [[0, 5], [50, 0]]}, "profile"),
        ("impact-radius", {"diameter_mm": 762, "pressure_mpa": -1}, "pressure_mpa"),
    ],
)
def test_what_is_impossible_is_refused_at_its_field(method, document, field):
    with pytest.raises(Refusal) as refused:
        evaluate(method, document)
    assert refused.value.problems[0].column == field


def test_a_later_layer_cuts_off_an_earlier_one():
    hidden = {**SOIL, "top": [[0, -9], [80, -9]]}
    heavy = {**SOIL, "top": [[0, 30], [80, 30]], "unit_weight_kn_m3": 25}
    (block,) = evaluate(TRANSFER, WEDGE | {"layers": [*WEDGE["layers"], hidden, heavy]})["blocks"]
    assert block["weight_kn_m"] == pytest.approx(200 * 25)
