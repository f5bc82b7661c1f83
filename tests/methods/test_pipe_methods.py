"""What the worked cases leave out: limits, buckling, closed forms and the other branches."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest

from geohazard.methods import _pipe_beam
from geohazard.methods.bending_strain import bending_strain
from geohazard.methods.free_span import free_span
from geohazard.methods.gauge_strain import gauge_strain
from geohazard.methods.pipe_strain import Ground, pipe_strain
from geohazard.methods.soil_springs import Springs, soil_springs
from geohazard.refusal import Refusal

PIPE = {"diameter_mm": 610, "wall_mm": 9.5, "yield_mpa": 450}
SAND = Springs(17, 3, 180, 60, 32, 15, 700, 60)
CLAY = {"effective_unit_weight_kn_m3": 18, "unit_weight_kn_m3": 18, "friction_deg": 0, "coating_factor": 0.6}
LIMITS = {"tensile_limit_pct": 0.5, "compressive_limit_pct": 0.53}


@pytest.mark.parametrize("given_m", [0.05, 2])
def test_the_limit_is_found_whatever_movement_was_asked_about(given_m):
    found = pipe_strain(**PIPE, springs=SAND, ground=Ground("block", 12, across_m=given_m), **LIMITS)
    at_limit = pipe_strain(**PIPE, springs=SAND, ground=Ground("block", 12, across_m=found.limit_movement_m))
    assert found.first_limit == "tension"
    assert at_limit.tensile_pct == pytest.approx(0.5, rel=0.01)


def test_soil_that_slides_along_the_pipe_reaches_no_limit():
    found = pipe_strain(**PIPE, springs=SAND, ground=Ground("block", 100, along_m=1), **LIMITS)
    friction_strain = 17 * 50 / (pi * 0.6005 * 0.0095 * 207e6)
    assert found.tensile_pct == pytest.approx(100 * friction_strain, rel=0.01)
    assert (found.first_limit, found.curve.movement_m[-1]) == (None, 10)


def test_mirrored_ground_gives_the_same_peaks():
    peaks = [
        pipe_strain(**PIPE, springs=SAND, ground=Ground("block", 40, along, across)).compressive_pct
        for along, across in ((0.3, 0.6), (-0.3, -0.6))
    ]
    assert peaks[0] == pytest.approx(peaks[1], rel=1e-4)


@pytest.mark.parametrize(
    ("warming_c", "springs", "ground", "cause"),
    [
        (120, replace(SAND, uplift_kn_m=0.2), Ground("block", 30, up_m=0.1), "alone buckle"),
        (90, replace(SAND, uplift_kn_m=3), Ground("raised_cosine", 30, up_m=0.6), "buckles after"),
        (0, Springs(90, 8, 190, 60, 3, 120, 170, 120), Ground("block", 400, along_m=0.5), "buckles after"),
    ],
)
def test_a_pipe_that_buckles_gives_no_strain(warming_c, springs, ground, cause):
    found = pipe_strain(**PIPE, springs=springs, ground=ground, warming_c=warming_c, pressure_mpa=4)
    assert (found.outcome, found.first_limit) == ("buckles", "buckling")
    assert (found.tensile_pct, found.compressive_pct, found.profile) == (None, None, None)
    assert cause in found.warnings[0]


def test_a_run_that_does_not_converge_gives_no_strain_and_no_limit(monkeypatch):
    monkeypatch.setattr(_pipe_beam, "_MAX_ITERATIONS", 1)
    found = pipe_strain(**PIPE, springs=SAND, ground=Ground("block", 12, across_m=0.5), **LIMITS)
    assert (found.outcome, found.tensile_pct, found.limit_movement_m) == ("no_convergence", None, None)
    assert "did not converge" in found.warnings[0]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"pressure_mpa": 15}, "pressure_mpa"),
        ({"pressure_mpa": 12, "warming_c": 120}, "warming_c"),
        ({"wall_mm": float("nan")}, "wall_mm"),
        ({"springs": replace(SAND, axial_kn_m=0)}, "springs.axial_kn_m"),
        ({"ground": Ground("block", 0)}, "ground.length_m"),
    ],
)
def test_impossible_input_is_refused_on_its_field(change, field):
    with pytest.raises(Refusal) as refused:
        pipe_strain(**PIPE | {"springs": SAND, "ground": Ground("block", 12, across_m=0.5)} | change)
    assert refused.value.problems[0].column == field


def test_springs_in_clay():
    found = soil_springs(diameter_mm=500, axis_depth_m=1.5, cohesion_kpa=100, **CLAY)
    assert found.axial_kn_m == pytest.approx(pi * 0.5 * 0.6955 * 100)
    assert found.lateral_kn_m == pytest.approx((6.752 + 0.195 - 11.063 / 16 + 7.119 / 64) * 50)
    assert found.uplift_kn_m == pytest.approx(6 * 50)
    assert found.bearing_kn_m == pytest.approx(5.1416 * 50 + 13.5 + 0.185, abs=0.01)
    assert (found.axial_yield_mm, found.lateral_yield_mm, found.uplift_yield_mm) == (8, 50, 100)


def test_deeper_sand_is_never_weaker():
    sand = CLAY | {"friction_deg": 45, "cohesion_kpa": 0}
    factors = [
        soil_springs(diameter_mm=100, axis_depth_m=h, **sand).factors["n_qh"] for h in (0.5, 1.4, 3, 9)
    ]
    assert factors == sorted(factors)


def test_compression_shortens_the_span_that_vibrates():
    slack, squeezed = (free_span(**PIPE, current_m_s=1, warming_c=each) for each in (0, 40))
    share_of_buckling = (squeezed.vibration_span_m / squeezed.buckling_span_m) ** 2
    assert squeezed.vibration_span_m == pytest.approx(
        slack.vibration_span_m * (1 - share_of_buckling) ** 0.25
    )
    assert free_span(**PIPE, pressure_mpa=13, warming_c=60).allowable_span_m == 0


def test_four_gauges_show_their_misfit():
    found = gauge_strain(angles_deg=[0, 90, 180, 270], microstrain=[100, 340, 100, -100])
    assert (found.axial_microstrain, found.misfit_microstrain) == pytest.approx((110, 10))
    assert found.most_tension_deg == pytest.approx(90)


def test_runs_are_subtracted_by_component_and_built_bends_left_out():
    along = np.arange(0, 31.0)
    turning, level = (along / 6).tolist(), [0.0] * 31
    run = {"diameter_mm": 610, "distance_m": along.tolist(), "pitch_deg": level, "azimuth_deg": turning}
    # The same strain in another direction is a change, though the totals are equal.
    changed = bending_strain(**run, earlier_pitch_deg=turning, earlier_azimuth_deg=level)
    assert changed.peak_pct == pytest.approx(0.08872 * 2**0.5, abs=1e-4)
    elbow = run | {"azimuth_deg": np.clip(10 * (along - 10), 0, 20).tolist()}
    assert bending_strain(**elbow).peak_pct > 3
    assert bending_strain(**elbow, built_bends_m=[[10, 12]]).peak_pct == 0
