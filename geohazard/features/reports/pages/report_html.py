"""A pipeline's report as one HTML document that needs no server and no network."""

import functools

from jinja2 import Environment, FileSystemLoader

from geohazard.core.caller import Caller
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists.ranking import rank_page
from geohazard.features.reports.pages.overview_rows import kind_name, rows_of
from geohazard.features.reports.services.overview import Overview
from geohazard.features.rules.pages.printed_sheet import sheet_context
from geohazard.refusal import msg
from geohazard.resources import TEMPLATES
from geohazard.web import formats
from geohazard.web.grades import GRADES
from geohazard.web.language import Language, translate

FEWEST_LISTED = 30
MAX_LISTED = 500


def report_html(
    caller: Caller, overview: Overview, language: Language, nonce: str | None = None, **as_page: str
) -> str:
    """It lists every high point, within a limit. `as_page` gives `back` and `root` where it is served."""
    listed = min(max(overview.counts["high"], FEWEST_LISTED), MAX_LISTED)
    selection = Selection(pipeline_ids=tuple(each.id for each in overview.pipelines)).of_hazards()
    template = _templates(language).get_template("reports/pipeline.html")
    return template.render(
        overview=overview,
        rows=rows_of(overview, language),
        worst=rank_page(caller, selection, listed).points,
        kind_name=functools.partial(kind_name, overview.rules.catalogue, language),
        sheet=sheet_context(overview.rules, language, overview.synthetic, nonce),
        **as_page,
    )


@functools.cache
def _templates(language: Language) -> Environment:
    templates = Environment(
        loader=FileSystemLoader(TEMPLATES), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    templates.globals.update(GRADES=GRADES, _=lambda text, **values: translate(msg(text, **values), language))
    templates.filters.update(
        translate=functools.partial(translate, language=language),
        grade_label=lambda grade: translate(GRADES[grade].label, language),
        author=lambda name: formats.author(name, language),
        chainage=formats.chainage,
        p_r=formats.p_r,
        e_figure=formats.e_figure,
        sentence=formats.sentence,
    )
    return templates
