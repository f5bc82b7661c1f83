"""A pipeline's report as one HTML document that needs no server and no network."""

import functools
from collections.abc import Callable
from operator import itemgetter

from jinja2 import Environment, FileSystemLoader

from geohazard.common.money import money_in
from geohazard.core.caller import Caller
from geohazard.features.monitoring.model.alarms import LEVEL_LABELS
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists.ranking import rank_page
from geohazard.features.register.store.lists.ranked_points import RankedPoint
from geohazard.features.remediation.pages import work_labels
from geohazard.features.reports.pages.overview_rows import kind_name, rows_of
from geohazard.features.reports.pages.route_sketch import sketches
from geohazard.features.reports.services.overview import Overview
from geohazard.features.reports.services.summary import summarise
from geohazard.features.reports.store.period import Period
from geohazard.features.rules.pages.printed_sheet import sheet_context
from geohazard.refusal import msg
from geohazard.resources import TEMPLATES
from geohazard.web import formats
from geohazard.web.grades import GRADES
from geohazard.web.language import Language, translate

FEWEST_LISTED = 30
MAX_LISTED = 500
_SITES_ON_FIRST_PAGE = 6
_SHOWN_OF_A_FLOOR = itemgetter("cause", "grade", "reason", "reason_zh")


def report_html(
    caller: Caller,
    overview: Overview,
    language: Language,
    period: Period,
    nonce: str | None = None,
    **as_page: str,
) -> str:
    """It lists every high point, within a limit. `as_page` gives `back` and `root` where it is served."""
    listed = min(max(overview.counts["high"], FEWEST_LISTED), MAX_LISTED)
    selection = Selection(pipeline_ids=tuple(each.id for each in overview.pipelines)).of_hazards()
    template = _templates(language).get_template("reports/pipeline.html")
    worst = rank_page(caller, selection, listed).points
    sites = worst[:_SITES_ON_FIRST_PAGE]
    summary = summarise(caller, overview.pipelines[0].id, [each.id for each in sites], period)
    return template.render(
        summary=summary,
        sites_shown=_SITES_ON_FIRST_PAGE,
        sketches=sketches(summary.route, overview.kilometres, sites) if summary.route else [],
        overview=overview,
        rows=rows_of(overview, language),
        worst=worst,
        kind_name=functools.cache(functools.partial(kind_name, overview.rules.catalogue, language)),
        sheet=sheet_context(overview.rules, language, overview.synthetic, nonce),
        **as_page,
    )


def _remembered_by_floors(macro: Callable[..., str], **options: object) -> Callable[[RankedPoint], str]:
    """For a macro that draws only the cause, grade and reason of a point's floors and of its lowering."""
    drawn: dict[object, str] = {}

    def draw(point: RankedPoint) -> str:
        key = tuple(each and _SHOWN_OF_A_FLOOR(each) for each in (point.lowered_by, *(point.raised_by or ())))
        if key not in drawn:
            drawn[key] = macro(point, **options)
        return drawn[key]

    return draw


@functools.cache
def _templates(language: Language) -> Environment:
    templates = Environment(
        loader=FileSystemLoader(TEMPLATES), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    templates.globals.update(GRADES=GRADES, _=lambda text, **values: translate(msg(text, **values), language))
    templates.globals.update(
        remembered=functools.cache,
        remembered_by_floors=_remembered_by_floors,
        money_in=money_in,
        work_states=work_labels.STATES,
        alarm_levels=LEVEL_LABELS,
    )
    templates.filters.update(
        translate=functools.partial(translate, language=language),
        grade_label=functools.cache(lambda grade: translate(GRADES[grade].label, language)),
        author=lambda name: formats.author(name, language),
        chainage=formats.chainage,
        p_r=formats.p_r,
        e_figure=formats.e_figure,
        sentence=formats.sentence,
    )
    return templates
