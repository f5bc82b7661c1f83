"""The analysis of layered soil by Bishop's circle."""

from dataclasses import asdict, replace

from geohazard.features.analyses.model import fields as f
from geohazard.features.analyses.model.analysis_types import SOIL_SLIDES, AnalysisType, Parts
from geohazard.features.analyses.model.calculation import Calculation, figures_of
from geohazard.features.analyses.model.conditions import rain_default
from geohazard.features.analyses.model.fields import Values, line, number
from geohazard.features.rules.model.catalogue import Text
from geohazard.methods.bishop import Layer, bishop
from geohazard.refusal import Refusal, msg

_RU = number("ru", "Pore pressure ratio rᵤ", "孔隙水压力比 rᵤ", "–", 0, 0.9, "ground").optional(
    "In place of a water table.", "用于代替地下水位线。"
)
_FIRM_BASE = Text(
    en="Bedrock or hard ground. No circle passes below it.", zh="基岩或坚硬土层的顶面，滑弧不会低于此高程。"
)
_CIRCLE = ("Blank: the critical circle is searched for.", "留空则搜索最危险圆弧。")
_SPREAD = ("For the probability of failure.", "用于计算失稳概率。")
_SPREADS = tuple(
    number(
        f"sd_{field.key}",
        f"{field.label.en}: standard deviation",
        f"{field.label.zh}标准差",
        field.unit,
        0,
        field.high,
        "ground",
    ).optional(*_SPREAD)
    for field in f.SOIL
)
_CIRCLE_KEYS = ("x_m", "y_m", "radius_m")


def _saturate(typed: Values, values: Values) -> None:
    if "rain_ru" not in typed:
        rain_default(typed, values, "water_table", values["layers"][0]["top"])
        values.pop("ru", None)
        values.pop("ru_sd", None)
    elif "rain_water_table" not in typed:
        values.pop("water_table", None)


def _calculate(values: Values, factor_only: bool) -> Calculation:
    circle = {key: values[f"circle_{key}"] for key in _CIRCLE_KEYS if f"circle_{key}" in values}
    if circle and (missing := [key for key in _CIRCLE_KEYS if key not in circle]):
        raise Refusal.at(f"circle_{missing[0]}", msg("a circle needs its centre and its radius"))
    layers = [
        Layer(
            layer["top"],
            **{each.key: layer[each.key] for each in f.SOIL},
            sd={key[3:]: value for key, value in layer.items() if key.startswith("sd_") and not factor_only},
        )
        for layer in values["layers"]
    ]
    given = {key: values[key] for key in ("base_m", "water_table", "ru", "kh") if key in values}
    result = bishop(
        layers, circle=circle or None, ru_sd=0 if factor_only else values.get("ru_sd", 0), **given
    )
    held = {f"circle_{key}": float(value) for key, value in asdict(result.circle).items()}
    probability = result.probability_of_failure
    figures = figures_of(result, failure_percent=None if probability is None else 100 * probability, **held)
    slip = [[float(x), float(y)] for x, y in result.slip_surface]
    return Calculation(result.factor_of_safety, figures, result.warnings, slip, held=held)


def _draw(v: Values) -> Parts:
    yield "layers", [layer["top"] for layer in v["layers"] if "top" in layer]
    yield "base_m", v.get("base_m")
    yield "water", v.get("water_table")
    if v["layers"]:
        yield "ground", v["layers"][0]["top"]


TYPE = AnalysisType(
    id="bishop",
    label=Text(en="Bishop's circle", zh="毕肖普圆弧法"),
    use=Text(en="Soil in layers, where the slip surface is not known.", zh="成层土坡，滑面位置未知。"),
    fields=(
        replace(number("base_m", "Height of the firm base", "坚硬基底高程", "m", -1e5, 1e5), help=_FIRM_BASE),
        number("circle_x_m", "Circle: distance of the centre", "圆心水平距离", "m", -1e8, 1e8).optional(
            *_CIRCLE
        ),
        number("circle_y_m", "Circle: height of the centre", "圆心高程", "m", -1e5, 1e5).optional(*_CIRCLE),
        number("circle_radius_m", "Circle: radius", "圆弧半径", "m", 0.01, 1e5).optional(*_CIRCLE),
        f.WATER_TABLE,
        _RU,
        number("ru_sd", "rᵤ: standard deviation", "rᵤ 标准差", "–", 0, 0.5, "ground").optional(*_SPREAD),
        *f.PIPE,
        f.WATER_TABLE.in_rain(*f.SATURATED),
        _RU.in_rain("In place of a water table.", "用于代替地下水位线。"),
        f.KH,
    ),
    rows_key="layers",
    row_label=Text(en="Layer", zh="土层"),
    row_fields=(
        replace(
            line("top", "Top of the layer", "层顶线"),
            help=Text(en="The first layer's is the ground surface.", zh="第一层的层顶线即地面线。"),
        ),
        *f.SOIL,
        *_SPREADS,
        *f.SOIL_IN_RAIN,
    ),
    most_rows=8,
    calculate=_calculate,
    draw=_draw,
    add_row_label=msg("Add a layer"),
    saturate=_saturate,
    fits=dict.fromkeys(SOIL_SLIDES, 2),
    levels=("base_m",),
)
