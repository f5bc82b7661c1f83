"""What a study still lacks. Nothing is computed while anything does, so no blank becomes a number."""

import math
from collections.abc import Iterator

from geohazard.common.gc_tuning import collecting_seldom
from geohazard.common.pairwise import pairs_of
from geohazard.features.studies.model.inputs import Inputs
from geohazard.features.studies.model.study_method import Missing, SegmentMethod, StudyOutcome
from geohazard.refusal import Refusal, msg


def outcome_of(method: SegmentMethod, inputs: Inputs) -> tuple[StudyOutcome | None, list[Missing]]:
    """The results, or else why there are none."""
    missing = [
        *_in_indexes(method, inputs),
        *_in_judgements(method, inputs),
        *_in_values(method, inputs),
        *method.missing(inputs),
    ]
    if missing:
        return None, missing
    try:
        with collecting_seldom():
            outcome = method.compute(inputs)
    except Refusal as refusal:
        return None, [Missing("values", refusal.message)]
    for result in outcome.segments:
        if not math.isfinite(result.score):
            return None, [Missing("values", msg("the values of %(code)s are too large", code=result.code))]
    return outcome, []


def _in_indexes(method: SegmentMethod, inputs: Inputs) -> Iterator[Missing]:
    if not inputs.indexes:
        yield Missing("indexes", msg("the index system is empty"))
    for node, depth in inputs.walk():
        tier = method.tiers[depth]
        if not node.children and depth + 1 < len(method.tiers) and not tier.may_end:
            yield Missing("indexes", msg("has nothing under it"), node.label, node.id)
        for field in tier.fields:
            if field.required and field.id not in node.fields:
                yield Missing("indexes", msg("“%(field)s” is blank", field=field.label), node.label, node.id)


def _in_judgements(method: SegmentMethod, inputs: Inputs) -> Iterator[Missing]:
    for group in method.groups(inputs):
        if group.typed_weights(inputs) is not None:
            continue
        pairs = len(pairs_of(len(group.items)))
        if pairs and group.takes_weights and inputs.weights.get(group.id):
            yield Missing("judgements", msg("give every weight, or none"), group.label, group.id)
        elif left := pairs - len(group.comparisons(inputs)):
            cause = msg("pairs not compared: %(left)s of %(pairs)s", left=left, pairs=pairs)
            yield Missing("judgements", cause, group.label, group.id)


def _in_values(method: SegmentMethod, inputs: Inputs) -> Iterator[Missing]:
    if not inputs.segments:
        yield Missing("values", msg("the study has no segments"))
    blanks: dict[object, list[int]] = {}
    columns = method.columns(inputs)
    for place, column in enumerate(columns):
        cells = inputs.cells(column.id)
        if column.required and (count := cells.count(None)):
            blanks.setdefault(column.section, [place, 0])[1] += count
        # A change to the index system can move a column's limits after its values were accepted.
        for value in set(cells):
            if value is not None and (fault := column.fault(value)):
                code = inputs.segments[cells.index(value)].code
                cause = msg("%(column)s: %(cause)s", column=code, cause=fault)
                yield Missing("values", cause, column.label, column.id)
                break
    for place, count in blanks.values():
        cause = msg("blank values: %(count)s", count=count)
        yield Missing("values", cause, columns[place].section, columns[place].id)
