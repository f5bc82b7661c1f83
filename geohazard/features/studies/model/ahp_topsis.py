"""The AHP-TOPSIS study: criteria, their attributes, and variables between a best and a worst value."""

from collections.abc import Iterator

from geohazard.common.pairwise import Degree, Scale
from geohazard.features.rules.model.catalogue import Text
from geohazard.features.studies.model.inputs import Inputs, Node
from geohazard.features.studies.model.study_method import (
    Column,
    Group,
    Level,
    NodeField,
    SegmentMethod,
    SegmentResult,
    StudyOutcome,
    Tier,
)
from geohazard.methods.ahp import ahp
from geohazard.methods.ahp_topsis import LEVELS, Attribute, Criterion, TopsisResult, Variable, ahp_topsis
from geohazard.methods.five_scale_ahp import five_scale_ahp
from geohazard.refusal import Message, msg

CRITERIA_GROUP = "criteria"
_DEGREES = (msg("slightly more"), msg("clearly more"), msg("far more"), msg("extremely more"))
_SCALE = Scale(1.0, tuple(Degree(words, float(n), 1 / n) for n, words in enumerate(_DEGREES, 2)))
_LEVEL_LABELS = (
    msg("Extremely high risk"),
    msg("High risk"),
    msg("Medium risk"),
    msg("Low risk"),
    msg("Extremely low risk"),
)
_SOURCES = (("geology", msg("The worst grade of the hazard points")),)
_VARIABLE_FIELDS = (
    NodeField("best", msg("Best value")),
    NodeField("worst", msg("Worst value")),
    NodeField("unit", msg("Unit"), "text", required=False),
    NodeField("source", msg("Can be filled from"), "choice", _SOURCES, required=False),
)


def _groups(inputs: Inputs) -> list[Group]:
    groups = [Group(CRITERIA_GROUP, msg("Criteria"), inputs.indexes, _SCALE, takes_weights=True)]
    groups += [
        Group(f"under-{criterion.id}", criterion.label, criterion.children, _SCALE, takes_weights=True)
        for criterion in inputs.indexes
    ]
    return [group for group in groups if group.items]


def _columns(inputs: Inputs) -> list[Column]:
    columns = []
    for criterion in inputs.indexes:
        if not criterion.children:
            hint = msg("Closeness: best 1, worst 0")
            columns.append(Column(criterion.id, criterion.label, criterion.label, hint=hint, low=0, high=1))
        for attribute in criterion.children:
            columns += [_column(variable, criterion.label) for variable in attribute.children]
    return columns


def _column(variable: Node, section: Text) -> Column:
    if not {"best", "worst"} <= variable.fields.keys():
        return Column(variable.id, variable.label, section)
    best, worst, unit = variable.number("best"), variable.number("worst"), variable.fields.get("unit", "")
    is_share = unit == "%" and 0 <= min(best, worst) <= max(best, worst) <= 100

    def from_geology(index: float) -> float:
        return round(worst + index * (best - worst), 9)

    return Column(
        variable.id,
        variable.label,
        section,
        hint=msg("best %(best)s, worst %(worst)s", best=f"{best:g} {unit}".strip(), worst=f"{worst:g}"),
        low=0 if is_share else None,
        high=100 if is_share else None,
        from_geology=from_geology if variable.fields.get("source") == "geology" else None,
    )


def _compute(inputs: Inputs) -> StudyOutcome:
    weights: dict[str, float] = {}
    warnings: list[str] = []
    for group in _groups(inputs):
        shares = group.typed_weights(inputs)
        if shares is None:
            shares = list(five_scale_ahp(group.matrix(inputs)).weights)
            warnings += _contradiction(group, inputs)
        weights |= {item.id: share for item, share in zip(group.items, shares, strict=True)}
    result = ahp_topsis([_criterion(node, weights, inputs) for node in inputs.indexes])
    names = {
        f"{attribute.id}.{variable.id}": _both_languages(variable.label)
        for criterion in inputs.indexes
        for attribute in criterion.children
        for variable in attribute.children
    }
    warnings += [
        msg(warning.template, **warning.values | {"name": names[str(warning.values["name"])]})
        for warning in result.warnings
    ]
    return StudyOutcome(list(_segment_results(inputs, result)), {"weights": weights}, warnings)


def _criterion(node: Node, weights: dict[str, float], inputs: Inputs) -> Criterion:
    if not node.children:
        return Criterion(node.id, weights[node.id], closeness=inputs.numbers(node.id))

    def variable(leaf: Node) -> Variable:
        return Variable(leaf.id, leaf.number("best"), leaf.number("worst"), inputs.numbers(leaf.id))

    attributes = [
        Attribute(child.id, weights[child.id], [variable(leaf) for leaf in child.children])
        for child in node.children
    ]
    return Criterion(node.id, weights[node.id], attributes)


def _segment_results(inputs: Inputs, result: TopsisResult) -> Iterator[SegmentResult]:
    closeness = {name: values.tolist() for name, values in result.closeness.items()}
    gains = {name: values.tolist() for name, values in result.gain.items()}
    rows = zip(inputs.segments, result.q.tolist(), result.levels, result.weakest(), strict=True)
    for row, (segment, q, level, weakest) in enumerate(rows):
        details = {
            "closeness": {name: values[row] for name, values in closeness.items()},
            "weakest": {name: gains[name][row] for name in weakest},
        }
        yield SegmentResult(segment.code, segment.from_km, segment.to_km, q, level, details)


def _contradiction(group: Group, inputs: Inputs) -> Iterator[Message]:
    """The five-scale method makes any matrix consistent, so Saaty's test is put to the judgements as given."""
    if odd := ahp(group.matrix(inputs)).most_at_odds:
        yield msg(
            "the judgements contradict each other: check “%(first)s” against “%(second)s”",
            first=_both_languages(group.items[odd.row - 1].label),
            second=_both_languages(group.items[odd.column - 1].label),
        )


def _both_languages(label: Text) -> str:
    """A warning is stored before its reader's language is known."""
    return " ".join(dict.fromkeys((label.pick("en"), label.pick("zh"))))


METHOD = SegmentMethod(
    id="ahp-topsis",
    label=msg("AHP-TOPSIS"),
    about=msg(
        "Measures how near each segment's data lie to their best values, and names its weakest attributes."
    ),
    score_label=msg("Q"),
    levels=tuple(map(Level, LEVELS, _LEVEL_LABELS)),
    tiers=(
        Tier(msg("Criterion"), may_end=True),
        Tier(msg("Attribute")),
        Tier(msg("Variable"), _VARIABLE_FIELDS),
    ),
    groups=_groups,
    columns=_columns,
    compute=_compute,
    score_decimals=4,
)
