"""A pipeline's report as a workbook, with every point."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists.ranking import rank_all
from geohazard.features.reports.pages.overview_rows import CountRow, kind_name, rows_of
from geohazard.features.reports.services.overview import Overview
from geohazard.features.rules.model.standard import GRADES as ASSESSED_GRADES
from geohazard.features.rules.pages.printed_sheet import limits_of
from geohazard.files.plain_csv import Cell
from geohazard.files.plain_xlsx import Sheet, write_xlsx
from geohazard.refusal import Message, msg
from geohazard.web.grades import GRADES
from geohazard.web.language import Language, translate

_POINT_HEADERS = (
    *("#", msg("Code"), msg("Name"), msg("Kind"), msg("Chainage (km)"), msg("Longitude"), msg("Latitude")),
    *(
        msg("Grade"),
        msg("Provisional"),
        "P_R",
        "E",
        msg("Last visit"),
        msg("Inspect by"),
        msg("Mitigate by"),
        msg("Grade by the matrix"),
        msg("Raised by"),
    ),
)
_ACCEPTED_HEADERS = (
    *(msg("Code"), msg("Name"), msg("Grade"), "P_R", "E", msg("Date"), msg("Accepted by")),
    *(msg("Confirmed by"), msg("Reason"), msg("Accepted until")),
)


def write_report_xlsx(caller: Caller, overview: Overview, language: Language, path: Path) -> None:
    def sheet(name: Message, headers: Sequence[str], rows: Iterator[Sequence[Cell]]) -> Sheet:
        said = ([translate(c, language) if isinstance(c, Message) else c for c in row] for row in rows)
        return Sheet(translate(name, language), [translate(header, language) for header in headers], said)

    def counts(name: Message, heading: Message, rows: list[CountRow]) -> Sheet:
        headers = [heading, *(look.label for look in GRADES.values()), msg("Total")]
        return sheet(name, headers, ([row.label, *row.counts.values(), row.total] for row in rows))

    rows = rows_of(overview, language)
    trend_headers = [msg("Date"), *(GRADES[grade].label for grade in ASSESSED_GRADES)]
    write_xlsx(
        path,
        sheet(msg("Overview"), [msg("Item"), msg("Value")], _summary(overview, language)),
        counts(msg("Grades by kind"), msg("Kind"), rows.by_kind),
        counts(msg("Grades by stretch"), msg("Chainage"), rows.by_stretch),
        sheet(msg("Grades month by month"), [*trend_headers, msg("Catalogue / standard")], _trend(overview)),
        sheet(msg("Points"), _POINT_HEADERS, _points(caller, overview, language)),
        sheet(msg("Accepted risks"), _ACCEPTED_HEADERS, _accepted(overview)),
    )


def _summary(overview: Overview, language: Language) -> Iterator[Sequence[Cell]]:
    if overview.synthetic:
        yield msg("Note"), msg("Synthetic data for demonstration: these are not real hazards.")
    yield msg("Pipeline"), overview.pipelines[0].name
    yield msg("Date"), overview.today
    yield msg("Catalogue version"), overview.rules.catalogue_version
    yield msg("Standard version"), overview.rules.standard_version
    yield msg("Currency"), overview.currency
    yield from ((figure.label, figure.value) for figure in rows_of(overview, language).figures)
    yield msg("Points without a chainage"), overview.without_chainage
    yield from ((msg("Limits of the method"), limit) for limit in limits_of(overview.rules, language))


def _trend(overview: Overview) -> Iterator[Sequence[Cell]]:
    for month in overview.trend:
        versions = ", ".join(f"{catalogue} / {standard}" for catalogue, standard in month.versions)
        yield month.last_day, *(month.counts[grade] for grade in ASSESSED_GRADES), versions or None


def _points(caller: Caller, overview: Overview, language: Language) -> Iterator[Sequence[Cell]]:
    selection = Selection(pipeline_ids=tuple(each.id for each in overview.pipelines)).of_hazards()
    for place, point in enumerate(rank_all(caller, selection), 1):
        yield (
            *(place, point.code, point.name, kind_name(overview.rules.catalogue, language, point.kind)),
            *(point.chainage_km, point.lon, point.lat, GRADES[point.grade].label, point.provisional),
            *(point.p_r, point.e, point.inspected_on, point.next_due),
            *(point.mitigate_by, GRADES[point.matrix_grade].label, point.floors_text(language)),
        )


def _accepted(overview: Overview) -> Iterator[Sequence[Cell]]:
    for risk in overview.accepted:
        terms = risk.acceptance
        yield (
            *(risk.code, risk.name, GRADES[terms.grade].label, terms.p_r, terms.e),
            *(clock.on_site(terms.at).date(), terms.author),
            *(
                msg("Unconfirmed") if terms.is_unconfirmed else terms.confirmer,
                terms.reason,
                terms.expires_on,
            ),
        )
