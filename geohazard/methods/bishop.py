"""Bishop's simplified method of slices, on a given circle or on the critical one. Forces are per metre."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geohazard.methods._bishop_circle import given_arc
from geohazard.methods._bishop_search import critical_arc
from geohazard.methods._bishop_section import Line, Section, build_section
from geohazard.methods._bishop_slices import LEAST_M_ALPHA, Balance, Loading, Slices, balance, cut
from geohazard.refusal import Refusal, msg

_SOIL_RANGES = {"unit_weight_kn_m3": (1, 50), "cohesion_kpa": (0, 100_000), "friction_deg": (0, 80)}
_MAX_LAYERS = 20


@dataclass(frozen=True)
class Layer:
    """`top` lists (distance, height) in metres. `sd` holds standard deviations by the names of the rest."""

    top: Line
    unit_weight_kn_m3: float
    cohesion_kpa: float
    friction_deg: float
    sd: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Circle:
    x_m: float
    y_m: float
    radius_m: float


@dataclass(frozen=True)
class Slice:
    """`base_deg` is positive where the base dips the way the mass moves. `layer` counts from 0."""

    left_m: float
    right_m: float
    base_left_m: float
    base_right_m: float
    height_m: float
    base_deg: float
    layer: int
    weight_kn_m: float
    pore_pressure_kpa: float
    m_alpha: float
    resisting_kn_m: float


@dataclass(frozen=True)
class BishopResult:
    """The arc enters the ground at the head and exits at the toe. Slices run from left to right."""

    factor_of_safety: float
    circle: Circle
    entry: tuple[float, float]
    exit: tuple[float, float]
    depth_m: float
    resisting_kn_m: float
    driving_kn_m: float
    slices: tuple[Slice, ...]
    circles_tried: int
    probability_of_failure: float | None
    probability_standard_error: float | None
    warnings: tuple[str, ...]

    @property
    def slip_surface(self) -> tuple[tuple[float, float], ...]:
        last = self.slices[-1]
        return (*((one.left_m, one.base_left_m) for one in self.slices), (last.right_m, last.base_right_m))


def bishop(
    layers: Sequence[Layer | Mapping[str, Any]],
    *,
    base_m: float,
    water_table: Line | None = None,
    ru: float = 0,
    kh: float = 0,
    circle: Circle | Mapping[str, float] | None = None,
    ru_sd: float = 0,
    slice_count: int = 40,
    samples: int = 50_000,
    seed: int = 0,
) -> BishopResult:
    """Layers run from the ground down. Without a `circle`, the one of least factor is searched for."""
    soils = [layer if isinstance(layer, Layer) else Layer(**layer) for layer in layers]
    _check_soils(soils)
    for name, value in (("ru", ru), ("ru_sd", ru_sd), ("kh", kh)):
        _check_range(name, value, 0, 1)
    _check_range("slice_count", slice_count, 10, 500)
    _check_range("samples", samples, 100, 1_000_000)
    _check_range("seed", seed, 0, 2**63)
    if water_table is not None and (ru or ru_sd):
        raise Refusal.at("ru", msg("Give a water table or a pore pressure ratio, not both"))
    section = build_section([soil.top for soil in soils], water_table, base_m)
    means = np.array([[getattr(soil, name) for soil in soils] for name in _SOIL_RANGES], dtype=float)
    weights, cohesions, frictions = means[:, :, None, None]
    loading = Loading(weights, cohesions, np.tan(np.radians(frictions)), ru, kh)

    # Impossible trial circles turn into NaN and are dropped.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if circle is None:
            arc, tried = critical_arc(section, loading, slice_count)
            if arc is None:
                raise Refusal.at(
                    "layers", msg("No circle has a solution: the ground is level or has no strength")
                )
            masses = 1
            used = Circle(*section.frame.outward(arc.x[0], arc.y[0]), float(arc.radius[0]))
        else:
            used, tried = circle if isinstance(circle, Circle) else Circle(**circle), 1
            _check_range("circle.radius_m", used.radius_m, 0.01, 1e6)
            x, y = section.frame.inward(np.array([used.x_m, used.y_m], dtype=float))
            arc, masses = given_arc(section, loading, x, y, used.radius_m, slice_count)
        slices = cut(section, arc, slice_count)
        forces = balance(slices, loading)
        probability = error = None
        if ru_sd or any(any(soil.sd.values()) for soil in soils):
            probability = _failures(slices, soils, loading, ru_sd, samples, seed) / samples
            error = (probability * (1 - probability) / samples) ** 0.5

    xs, ys = section.ground_at(np.append(arc.start, arc.end))
    ends = [section.frame.outward(xs[end], ys[end]) for end in (0, 1)]
    toe, head = ends[:: int(forces.direction[0])]
    rows = _rows(section, slices, forces)
    depth_m = max(row.height_m for row in rows)
    warnings = _section_warnings(section)
    if masses > 1:
        warnings.append(msg("The circle cuts out more than one mass; the least safe is shown"))
    if circle is None:
        if arc.start[0] <= 0 or arc.end[0] >= section.along[-1]:
            warnings.append(msg("The critical circle reaches an end of the section: extend the section"))
        if depth_m < 0.02 * section.tops[0][:, 1].max():
            warnings.append(msg("The critical circle is a thin skin: give a circle to check a deeper slide"))
        if forces.m_alpha.min() < LEAST_M_ALPHA + 0.01:
            warnings.append(msg("Steeper circles, with m under 0.2, were left out and may be less safe"))
    return BishopResult(
        factor_of_safety=float(forces.factor[0]),
        circle=used,
        entry=head,
        exit=toe,
        depth_m=depth_m,
        resisting_kn_m=sum(row.resisting_kn_m for row in rows),
        driving_kn_m=float(forces.driving[0]),
        slices=rows,
        circles_tried=tried,
        probability_of_failure=probability,
        probability_standard_error=error,
        warnings=tuple(warnings),
    )


def _check_range(name: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise Refusal.at(name, msg("Must be from %(least)s to %(most)s", least=least, most=most))


def _check_soils(soils: list[Layer]) -> None:
    if not 1 <= len(soils) <= _MAX_LAYERS:
        raise Refusal.at("layers", msg("Give 1 to %(most)s layers", most=_MAX_LAYERS))
    for index, soil in enumerate(soils):
        for name, (least, most) in _SOIL_RANGES.items():
            _check_range(f"layers[{index + 1}].{name}", getattr(soil, name), least, most)
        for name, deviation in soil.sd.items():
            if name not in _SOIL_RANGES:
                raise Refusal.at(f"layers[{index + 1}].sd.{name}", msg("This is not a property of the soil"))
            _check_range(f"layers[{index + 1}].sd.{name}", deviation, 0, _SOIL_RANGES[name][1])


def _section_warnings(section: Section) -> list[str]:
    warnings: list[str] = []
    if section.layers_cross:
        warnings.append(msg("Layers cross: where they do, the one listed later is used"))
    if section.pond_kpa.max() > 0.1:
        warnings.append(msg("Water stands above the ground: its weight and thrust are counted"))
    return warnings


def _failures(
    slices: Slices, soils: list[Layer], mean: Loading, ru_sd: float, samples: int, seed: int
) -> int:
    random = np.random.default_rng(seed)
    means = np.array([[[getattr(soil, name)] for name in _SOIL_RANGES] for soil in soils])
    deviations = np.array([[[soil.sd.get(name, 0)] for name in _SOIL_RANGES] for soil in soils])
    failures = 0
    for done in range(0, samples, 1000):
        count = min(1000, samples - done)
        drawn = np.maximum(means + deviations * random.standard_normal((len(soils), 3, count)), 0)
        weights, cohesions, frictions = drawn.transpose(1, 0, 2)[..., None]
        ru = np.maximum(mean.ru + ru_sd * random.standard_normal((count, 1)), 0)
        tan_friction = np.tan(np.radians(np.minimum(frictions, 89)))
        forces = balance(slices, Loading(weights, cohesions, tan_friction, ru, mean.kh))
        # A driven mass with no root has too little strength for any factor.
        failures += int((~(forces.factor >= 1) & np.isfinite(forces.driving)).sum())
    return failures


def _rows(section: Section, slices: Slices, forces: Balance) -> tuple[Slice, ...]:
    rows = []
    for at in np.flatnonzero(slices.width[0]):
        left, right = sorted(
            section.frame.outward(slices.edge_x[0, edge], slices.edge_y[0, edge]) for edge in (at, at + 1)
        )
        rows.append(
            Slice(
                left_m=left[0],
                right_m=right[0],
                base_left_m=left[1],
                base_right_m=right[1],
                height_m=float(slices.thickness[:, 0, at].sum()),
                base_deg=float(np.degrees(np.arcsin(slices.sin[0, at] * forces.direction[0]))),
                layer=int(slices.layer[0, at]),
                weight_kn_m=float(forces.weight[0, at]),
                pore_pressure_kpa=float(forces.pore_kpa[0, at]),
                m_alpha=float(forces.m_alpha[0, at]),
                resisting_kn_m=float(forces.strength[0, at] / forces.m_alpha[0, at]),
            )
        )
    return tuple(rows[:: int(section.frame.sign)])
