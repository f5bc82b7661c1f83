"""A study's results as sheets to download."""

from collections.abc import Iterator, Mapping
from typing import Any

from geohazard.features.studies.pages.shown_study import ShownStudy
from geohazard.files.plain_csv import Cell
from geohazard.files.plain_xlsx import Sheet
from geohazard.refusal import msg
from geohazard.web import formats
from geohazard.web.language import _, pick, translate

# The keys of the methods' `details`. One that is not here heads its column as it is.
_DETAILS = {
    "closeness": msg("Closeness (higher is safer)"),
    "weakest": msg("Weakest index"),
    "weakest_score": msg("Score of the weakest index"),
    "criterion_scores": msg("Score (higher is safer)"),
    "memberships": msg("Membership"),
    "adjusted_scores": msg("Adjusted score (higher is safer)"),
    "index_sum": msg("Index sum"),
    "equal_index_sum": msg("Index sum with equal weights"),
    "leak_impact": msg("Leak impact (higher is worse)"),
    "equal_relative_risk": msg("Relative risk with equal weights (higher is safer)"),
}


def results_sheet(shown: ShownStudy) -> Sheet:
    """The columns that every method has, then the method's own figures."""
    outcome = shown.study.outcome
    assert outcome is not None
    names = {node.id: pick(node.label) for node, _depth in shown.study.inputs.walk()}
    criteria = [node.id for node in shown.study.inputs.indexes]
    best_first = [level.label for level in reversed(shown.levels)]
    details = [dict(_cells(result.details, names, criteria, best_first)) for result in outcome.segments]
    own = list(dict.fromkeys(column for each in details for column in each))
    headers = [
        _("Segment"),
        _("From (km)"),
        _("To (km)"),
        _("Score (higher is safer)"),
        _("Rank (1 is the least safe)"),
        shown.level_heading,
        *(
            translate(_DETAILS.get(key, key)) + (f": {names.get(part, part)}" if part else "")
            for key, part in own
        ),
    ]
    rows = (
        [each.code, each.from_km, each.to_km, each.score, each.rank, each.level.label, *map(cells.get, own)]
        for each, cells in zip(shown.segments, details, strict=True)
    )
    return Sheet(_("Segments"), headers, rows)


def about_sheet(shown: ShownStudy) -> Sheet:
    study = shown.study
    rows = [
        (_("Pipeline"), study.pipeline.name),
        (_("Method"), translate(study.method.label)),
        (_("Score (higher is safer)"), translate(study.method.score_label)),
        (_("Author"), formats.author(study.row.author)),
        (_("Last changed"), formats.moment(study.row.changed_at)),
        *((_("Note"), note) for note in notes_of(shown)),
    ]
    if study.pipeline.synthetic:
        rows.append((_("Note"), _("Synthetic data for demonstration: these are not real hazards.")))
    return Sheet(_("Study"), [_("Study"), shown.name], rows)


def notes_of(shown: ShownStudy) -> list[str]:
    """What a reader needs who has only the file or the paper."""
    study = shown.study
    notes = [
        _(
            "A higher score is safer, unlike the risk probability of a hazard point. Rank 1 is the least safe."
        ),
        _("Scores rest on the study's own values and judgements. They are not probabilities of failure."),
        ""
        if shown.has_levels
        else _("This method has no published levels: ranks hold only within this study."),
        "" if shown.is_on_route else _("This study's segments do not lie on the pipeline's route."),
        pick(study.inputs.note),
        *(formats.sentence(translate(each)) for each in (study.outcome.warnings if study.outcome else ())),
    ]
    return [note for note in notes if note]


def _cells(
    details: Mapping[str, Any], names: Mapping[str, str], criteria: list[str], best_first: list[str]
) -> Iterator[tuple[tuple[str, str], Cell]]:
    """Each figure under its key, and the criterion or level that it is of."""
    for key, value in details.items():
        if key == "weakest" and not isinstance(value, str):
            yield (key, ""), "; ".join(names.get(each, each) for each in value)
        elif isinstance(value, dict):
            yield from (((key, part), figure) for part, figure in value.items())
        elif isinstance(value, list):
            parts = best_first if key == "memberships" else criteria
            yield from (((key, part), figure) for part, figure in zip(parts, value, strict=True))
        else:
            yield (key, ""), names.get(value, value)
