"""The transfer coefficient analysis of a table of blocks."""

from dataclasses import replace
from itertools import pairwise
from math import cos, radians, sin

from geohazard.features.analyses.model import fields as f
from geohazard.features.analyses.model.analysis_types import SOIL_SLIDES, AnalysisType, Parts
from geohazard.features.analyses.model.calculation import Calculation, transfer_thrusts
from geohazard.features.analyses.model.conditions import WATER_KN_M3
from geohazard.features.analyses.model.fields import Values
from geohazard.features.rules.model.catalogue import Text
from geohazard.methods.transfer_coefficient import Block
from geohazard.refusal import msg


def _saturate(typed: Values, values: Values) -> None:
    for given, block in zip(typed["blocks"], values["blocks"], strict=True):
        # Seepage along the base of a block of even height.
        share = WATER_KN_M3 / values["unit_weight_kn_m3"] * cos(radians(block["dip_deg"]))
        block["uplift_kn_m"] = given.get("rain_uplift_kn_m", share * block["weight_kn_m"])


def _calculate(values: Values, _factor_only: bool) -> Calculation:
    return transfer_thrusts([Block(**block) for block in values["blocks"]], values)


def _draw(v: Values) -> Parts:
    yield "is_schematic", True
    slip, heights = [[0.0, 0.0]], []
    for block in v["blocks"]:
        dip, (x, y) = radians(block["dip_deg"]), slip[-1]
        width = block["length_m"] * cos(dip)
        slip.append([x + width, y - block["length_m"] * sin(dip)])
        heights.append(block["weight_kn_m"] / v["unit_weight_kn_m3"] / width)
    if not heights:
        return
    outlines = [
        [a, b, [b[0], b[1] + h], [a[0], a[1] + h]] for (a, b), h in zip(pairwise(slip), heights, strict=True)
    ]
    tops = [corner for outline in outlines for corner in (outline[3], outline[2])]
    left, right = min(0, v.get("pipe_x_m", 0)) - 1, max(slip[-1][0], v.get("pipe_x_m", 0)) + 1
    yield "ground", [[left, tops[0][1]], *tops, slip[-1], [right, slip[-1][1]]]
    yield "slip", slip
    yield "blocks", outlines


TYPE = AnalysisType(
    id="transfer_blocks",
    label=Text(en="Transfer coefficient, from a table of blocks", zh="传递系数法（条块表）"),
    use=Text(
        en="Blocks that are already cut, from the head down, each with its own strength.",
        zh="已划分的条块，自后缘向前缘排列，各有其强度。",
    ),
    fields=(
        replace(
            f.UNIT_WEIGHT,
            help=Text(
                en="Gives each block's mean height, and its water force when saturated.",
                zh="用于推算各条块的平均高度及饱和时的扬压力。",
            ),
        ),
        f.DESIGN_FACTOR,
        replace(f.PIPE_X, label=Text(en="Distance of the pipe from the head", zh="管道距后缘的水平距离")),
        f.PIPE_COVER,
        f.PIPE_DIAMETER,
        f.KH,
    ),
    rows_key="blocks",
    row_label=Text(en="Block", zh="条块"),
    row_fields=(
        f.WEIGHT,
        replace(f.DIP, low=-60),
        f.SLIP_LENGTH,
        f.COHESION,
        f.FRICTION,
        f.UPLIFT,
        f.WEIGHT.in_rain(),
        f.COHESION.in_rain(),
        f.FRICTION.in_rain(),
        f.UPLIFT.in_rain(*f.SATURATED),
    ),
    most_rows=40,
    calculate=_calculate,
    draw=_draw,
    add_row_label=msg("Add a block"),
    saturate=_saturate,
    fits=dict.fromkeys(SOIL_SLIDES, 4) | {"rock_landslide": 3},
    doubtful_miss=msg("The pipe seems to lie outside the blocks, but their table gives only mean heights."),
)
