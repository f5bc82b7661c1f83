"""An analysis's figures and remarks, in the reader's language."""

from collections.abc import Container, Sequence
from decimal import ROUND_FLOOR, Decimal
from typing import NamedTuple

from geohazard.features.analyses.model.analysis_types import AnalysisType
from geohazard.features.analyses.model.fields import GROUPS, Field
from geohazard.features.analyses.model.results import CLASSES, SCENARIOS, Figure, Influence, Result, Scenario
from geohazard.refusal import Problem, msg
from geohazard.web.formats import UNKNOWN, sentence
from geohazard.web.language import pick, translate

__all__ = ["CLASSES", "GROUPS", "SCENARIOS"]

_HALF_BAR = 48  # per cent of the chart's width


class Bar(NamedTuple):
    """Each end is a factor and its place across the chart, whose middle is the factor as it stands."""

    label: str
    ends: list[tuple[float | None, float]]


def factor(value: float | None) -> str:
    """Rounded down, so that 0.9996 does not read as 1.000."""
    if value is None:
        return UNKNOWN
    return "≥1,000" if value >= 1000 else str(Decimal(f"{value:.9f}").quantize(Decimal("0.001"), ROUND_FLOOR))


def figure(shown: Figure | None) -> str:
    return UNKNOWN if shown is None else f"{shown.value:z,.{shown.decimals}f}"


def in_brackets(unit: str) -> str:
    return "" if unit in ("", "–") else f" ({unit})"


def figure_rows(scenarios: Sequence[Scenario]) -> list[tuple[Figure, list[Figure | None]]]:
    by_key = [{each.key: each for each in scenario.figures} for scenario in scenarios]
    all_figures = {key: each for figures in by_key for key, each in figures.items()}
    return [(each, [figures.get(key) for figures in by_key]) for key, each in all_figures.items()]


def remarks(result: Result) -> list[str]:
    """Each once, after the scenarios that it concerns unless it concerns all."""
    concerned: dict[str, list[str]] = {}
    for scenario in result.scenarios:
        for text in filter(None, (scenario.refusal, scenario.reach, *scenario.warnings)):
            concerned.setdefault(translate(text), []).append(pick(SCENARIOS[scenario.id]))
    lines = [
        sentence(text) if len(names) == len(result.scenarios) else _about(" / ".join(names), text)
        for text, names in concerned.items()
    ]
    return [sentence(translate(result.unchecked)), *lines] if result.unchecked else lines


def field_names(analysis_type: AnalysisType) -> dict[str, str]:
    """What to call each control, by its name."""
    names = {field.key: field_name(field) for field in analysis_type.fields}
    for number in range(1, analysis_type.most_rows + 1):
        row = f"{pick(analysis_type.row_label)} {number}"
        names |= {
            f"{analysis_type.rows_key}[{number}].{field.key}": f"{row} · {field_name(field)}"
            for field in analysis_type.row_fields
        }
    return names


def described(analysis_type: AnalysisType, problem: Problem) -> str:
    name, cause = field_names(analysis_type).get(problem.column or ""), translate(problem.message)
    return _about(name, cause) if name else sentence(cause)


def influence_bars(analysis_type: AnalysisType, influences: Sequence[Influence], middle: float) -> list[Bar]:
    pairs = [(each.factor_lower, each.factor_higher) for each in influences]
    widest = max((abs(end - middle) for pair in pairs for end in pair if end is not None), default=0) or 1
    names = field_names(analysis_type)
    return [
        Bar(
            names.get(f"{analysis_type.rows_key}[{each.row}].{each.key}" if each.row else each.key)
            or next(
                (field_name(field) for field in analysis_type.row_fields if field.key == each.key), each.key
            ),
            [
                (end, 50 if end is None else round(50 + _HALF_BAR * (end - middle) / widest, 2))
                for end in pair
            ],
        )
        for each, pair in zip(influences, pairs, strict=True)
    ]


def telling_fields(fields: Sequence[Field], given: Container[str]) -> list[Field]:
    """Those that were filled in, and the blanks that stand for an assumption about water."""
    has_ratio = any(field.key in ("ru", "rain_ru") and field.key in given for field in fields)
    assumed = () if has_ratio else ("water", "uplift")
    return [field for field in fields if field.key in given or any(word in field.key for word in assumed)]


def alike_in_blocks(scenarios: Sequence[Scenario]) -> list[list[Scenario]]:
    """Scenarios that can share a table, because their blocks are the same."""
    groups: dict[tuple[float, ...], list[Scenario]] = {}
    for scenario in scenarios:
        groups.setdefault(tuple(round(block["length_m"], 6) for block in scenario.blocks), []).append(
            scenario
        )
    return list(groups.values())


def field_name(field: Field) -> str:
    return pick(field.label) + (in_brackets(pick(GROUPS["rainstorm"])) if field.group == "rainstorm" else "")


def _about(name: str, cause: str) -> str:
    return translate(msg("%(column)s: %(cause)s", column=name, cause=cause))
