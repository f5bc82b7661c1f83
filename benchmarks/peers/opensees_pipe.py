"""The pipe of `evaluate pipe-strain` in OpenSeesPy: corotational fibre beams on zero-length springs."""

import os
from collections.abc import Sequence
from math import cos, pi, sqrt
from typing import Any

import numpy as np

_STEEL, _THRUST, _BARE_STEEL, _BARE_THRUST = 1, 2, 3, 4


def even_nodes_m(case: dict[str, Any], element_m: float) -> list[float]:
    """Elements of one size through the slide and 30 diameters beyond, then growing to where the soil anchors it."""
    half_m, diameter_m = case["ground"]["length_m"] / 2, case["diameter_mm"] / 1000
    yield_kn = pi * case["diameter_mm"] * case["wall_mm"] * case["yield_mpa"] / 1000
    right: list[float] = np.linspace(0, half_m, round(half_m / element_m) + 1).tolist()
    while right[-1] < half_m + 2 * yield_kn / case["springs"]["axial_kn_m"] + 200 * diameter_m:
        right.append(right[-1] + element_m + 0.1 * max(0, right[-1] - half_m - 30 * diameter_m))
    return [-each for each in right[:0:-1]] + right


def peaks_pct(case: dict[str, Any], nodes_m: Sequence[float], steps: int) -> tuple[float, float] | None:
    """Tension and compression, or None if it does not converge."""
    import openseespy.opensees as ops  # here, so that the other rows run without it

    ops.logFile(os.devnull, "-noEcho")  # it reports every step that has to be halved
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    _define_section(ops, case)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, x_m in enumerate(nodes_m, 1):
        ops.node(node, x_m, 0.0)
    ops.fix(1, 1, 1, 1)
    ops.fix(len(nodes_m), 1, 1, 1)
    for element in range(1, len(nodes_m)):
        ops.element("dispBeamColumn", element, element, element + 1, 1, 1)
    _add_springs(ops, case, nodes_m)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-7, 40)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1 / steps)
    ops.analysis("Static")
    if not all(_advance(ops, 1 / steps) for _ in range(steps)):
        return None
    sections = np.array(
        [
            ops.eleResponse(each, "section", point, "deformation")
            for each in range(1, len(nodes_m))
            for point in (1, 2)
        ]
    )
    axial = sections[:, 0] - 1.17e-5 * case.get("warming_c", 0)
    bending = np.abs(sections[:, 1]) * case["diameter_mm"] / 2000
    return 100 * float(max(0, (axial + bending).max())), 100 * float(max(0, (bending - axial).max()))


def _advance(ops: Any, share: float, halvings_left: int = 6) -> bool:
    ops.integrator("LoadControl", share)
    if ops.analyze(1) == 0:
        return True
    return halvings_left > 0 and all(_advance(ops, share / 2, halvings_left - 1) for _ in range(2))


def _define_section(ops: Any, case: dict[str, Any]) -> None:
    outer_m, wall_m = case["diameter_mm"] / 2000, case["wall_mm"] / 1000
    modulus, strength = case["modulus_mpa"] * 1000, case["yield_mpa"] * 1000
    pressure = case.get("pressure_mpa", 0) * 1000
    hoop = pressure * outer_m / wall_m
    at_rest = 0.3 * hoop - modulus * 1.17e-5 * case.get("warming_c", 0)
    hardening = case["post_yield_modulus_mpa"] / case["modulus_mpa"]
    ops.uniaxialMaterial("Steel01", _BARE_STEEL, sqrt(strength**2 - 0.75 * hoop**2), modulus, hardening)
    ops.uniaxialMaterial("InitStrainMaterial", _STEEL, _BARE_STEEL, (at_rest - hoop / 2) / modulus)
    ops.section("Fiber", 1)
    ring_m, steel_m2 = outer_m - wall_m / 2, pi * (2 * outer_m - wall_m) * wall_m
    for fibre in range(18):
        ops.fiber(ring_m * cos(pi * (fibre + 0.5) / 18), 0.0, steel_m2 / 18, _STEEL)
    # A fibre with next to no stiffness carries the rest of the stress at rest, less the thrust of the contents.
    ops.uniaxialMaterial("Elastic", _BARE_THRUST, 1.0)
    thrust = hoop / 2 * steel_m2 - pressure * pi * (outer_m - wall_m) ** 2
    ops.uniaxialMaterial("InitStrainMaterial", _THRUST, _BARE_THRUST, thrust)
    ops.fiber(0.0, 0.0, 1.0, _THRUST)
    ops.geomTransf("Corotational", 1)
    ops.beamIntegration("Legendre", 1, 1, 2)


def _add_springs(ops: Any, case: dict[str, Any], nodes_m: Sequence[float]) -> None:
    """One for each node, and two at the edge of the slide, where the ground differs on the two sides."""
    springs, ground = case["springs"], case["ground"]
    half_m, tag = ground["length_m"] / 2, 10 * len(nodes_m)
    down, up = ("bearing", "uplift") if ground["up_m"] else ("lateral", "lateral")
    for at in range(1, len(nodes_m) - 1):
        length_m_by_side: dict[bool, float] = {}
        for other_m in (nodes_m[at - 1], nodes_m[at + 1]):
            is_inside = abs(nodes_m[at] + other_m) / 2 < half_m
            length_m_by_side[is_inside] = length_m_by_side.get(is_inside, 0) + abs(other_m - nodes_m[at]) / 2
        for is_inside, length_m in length_m_by_side.items():
            tag += 10
            share = is_inside * (
                1 if ground["shape"] == "block" else cos(pi * nodes_m[at] / (2 * half_m)) ** 2
            )
            ops.node(tag, nodes_m[at], 0.0)
            ops.fix(tag, *[int(not is_inside)] * 2, 1)
            if is_inside:
                ops.sp(tag, 1, share * ground["along_m"])
                ops.sp(tag, 2, share * (ground["up_m"] or ground["across_m"]))
            _define_spring(ops, tag, springs, "axial", "axial", length_m)
            _define_spring(ops, tag + 5, springs, down, up, length_m)
            ops.element("zeroLength", tag, tag, at + 1, "-mat", tag, tag + 5, "-dir", 1, 2)


def _define_spring(
    ops: Any, tag: int, springs: dict[str, float], down: str, up: str, length_m: float
) -> None:
    (down_kn, down_m), (up_kn, up_m) = (
        (springs[f"{name}_kn_m"] * length_m, springs[f"{name}_yield_mm"] / 1000) for name in (down, up)
    )
    if down == up:
        ops.uniaxialMaterial("ElasticPP", tag, up_kn / up_m, up_m)
        return
    envelope = (up_kn, up_m, 1.0001 * up_kn, 100.0, -down_kn, -down_m, -1.0001 * down_kn, -100.0)
    ops.uniaxialMaterial("Hysteretic", tag, *envelope, 1.0, 1.0, 0.0, 0.0)
