"""The transfer coefficient analysis of a drawn section, which is cut into blocks."""

from itertools import pairwise

from geohazard.features.analyses.model import fields as f
from geohazard.features.analyses.model.analysis_types import SOIL_SLIDES, AnalysisType, Parts
from geohazard.features.analyses.model.calculation import Calculation, transfer_thrusts
from geohazard.features.analyses.model.conditions import rain_default
from geohazard.features.analyses.model.fields import Values, line
from geohazard.features.analyses.model.geometry import height_at
from geohazard.features.rules.model.catalogue import Text
from geohazard.methods.bishop import Layer
from geohazard.methods.blocks import cut_blocks
from geohazard.refusal import Refusal


def _saturate(typed: Values, values: Values) -> None:
    rain_default(typed, values, "water_table", values["ground"])


def _calculate(values: Values, _factor_only: bool) -> Calculation:
    ground = values["ground"]
    body = Layer(ground, **{each.key: values[each.key] for each in f.SOIL})
    try:
        cut = cut_blocks(
            layers=[body], slip_surface=values["slip_surface"], water_table=values.get("water_table")
        )
    except Refusal as refusal:
        if refusal.problems and refusal.problems[0].column == "layers[1].top":
            raise Refusal.at("ground", refusal.problems[0].message) from None
        raise
    base, outlines = [list(point) for point in cut.base_points], []
    for left, right in map(sorted, pairwise(base)):
        between = [point for point in reversed(ground) if left[0] < point[0] < right[0]]
        # Just inside the block, since a vertical face has two heights.
        tops = [right[0], height_at(ground, right[0] - 1e-6)], [left[0], height_at(ground, left[0] + 1e-6)]
        outlines.append([left, right, tops[0], *between, tops[1]])
    found = transfer_thrusts(list(cut.blocks), values)
    return Calculation(
        found.factor, found.figures, cut.warnings + found.warnings, sorted(base), outlines, found.blocks
    )


def _draw(v: Values) -> Parts:
    yield from {
        "ground": v.get("ground", []),
        "slip": v.get("slip_surface"),
        "water": v.get("water_table"),
    }.items()


TYPE = AnalysisType(
    id="transfer",
    label=Text(en="Transfer coefficient", zh="传递系数法"),
    use=Text(
        en="A known, bent slip surface. Gives the thrust that works must hold.",
        zh="已知折线形滑面，可求支挡工程承受的推力。",
    ),
    fields=(
        line("ground", "Ground surface", "地面线"),
        line("slip_surface", "Slip surface", "滑面"),
        f.WATER_TABLE,
        *f.SOIL,
        f.DESIGN_FACTOR,
        *f.PIPE,
        f.WATER_TABLE.in_rain(*f.SATURATED),
        *f.SOIL_IN_RAIN,
        f.KH,
    ),
    calculate=_calculate,
    draw=_draw,
    saturate=_saturate,
    fits=dict.fromkeys(SOIL_SLIDES, 1) | {"rock_landslide": 2},
)
