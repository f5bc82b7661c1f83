"""A demo with something on every page, and the few addresses that together show all of them."""

import io
from collections import Counter
from fnmatch import fnmatch

from sqlalchemy import JSON, select

from geohazard import resources
from geohazard.app.schema import metadata
from geohazard.common.pairwise import pairs_of
from geohazard.core import jobs
from geohazard.features.demo.services import fill_demo
from geohazard.features.exchange.services import imports
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists.ranking import rank_all
from geohazard.features.register.services.points import attachments, points, retiring
from geohazard.features.remediation.services import plan_views, plans
from geohazard.features.rule_changes.services import (
    rule_drafts,
    rule_publishing,
    weight_rounds,
    weight_sensitivity,
)
from tests.support.crawl import crawl
from tests.support.photos import photo

# Endpoints that answer with data or a file. Any other must be reached, so a new page cannot be missed.
_NOT_PAGES = """
    *static *_api.* ogc.* account.csrf api_docs.description audit.as_csv base_map.* events.on_the_map export.points
    field.worker health.* imports.rejected imports.template jobs.progress map.extent map.line map.outlines
    map.bands map.find map.point_panel
    map.strip map.view plans.workbook work.workbook point_form.place repairs.export reports.save rules.download
    study_results.layer study_results.table study_steps.template
    instruments.chart_file instruments.readings_file monitoring.scatterers monitoring.sites
    single_sign_on.* password_reset.choose
    screening.on_the_map terrain.export terrain_tiles.*
"""
_OF_SEVERAL_SORTS = ("stud", "repairs.edit", "analysis.show")
_TYPED = {"name", "code", "note", "review_note", "reason", "owner", "description", "file", "file_name"}
_LEDGER = """编号,名称,类型,经度,纬度,H,H_prime,S,V,V_prime,PH,SP,DI,RC
1,北坡,崩塌,{lon},{lat},0.8,0,1,1,0,7,3,2,2
2,南坡,滑坡,{lon},{lat},,,,,,,,,
3,东坡,崩塌,不详,{lat},,,,,,,,,
"""


def page_endpoints(app):
    readable = {rule.endpoint for rule in app.url_map.iter_rules() if "GET" in rule.methods}
    return {name for name in readable if not any(fnmatch(name, each) for each in _NOT_PAGES.split())}


def fill(admin):
    """Adds what the demo lacks. Returns addresses that no link leads to, or that a crawl would pass over."""
    pipeline = fill_demo(admin, points=20)["pipeline"]
    worst, *_, last = rank_all(admin, Selection())
    attachments.attach_to_point(admin, worst.id, io.BytesIO(photo()), "现场")
    retiring.retire_point(admin, last.id, points.show_point(admin, last.id).point.version, "已搬迁")
    plan_id = plan_views.list_plans(admin)[0].row.id
    copy_id = plans.copy_plan(admin, plan_id, "备选", 500_000)

    def upload(padding_bytes=0):
        ledger = _LEDGER.format(lon=worst.lon, lat=worst.lat).encode() + b"\n" * padding_bytes
        return imports.upload(admin, io.BytesIO(ledger), "台账.csv", pipeline).id

    surveyed, previewed, applied = upload(), upload(), upload()
    for row, choices, _ in (imports.show_import(admin, each) for each in (previewed, applied)):
        imports.preview(admin, row.id, row.version, choices)
    imports.apply(admin, applied, imports.show_import(admin, applied).row.version, skip_bad_rows=True)
    revision = rule_drafts.show_draft(admin, "standard").revision
    rule_drafts.edit_draft(admin, "standard", revision, _lower_a_limit)
    preview = rule_publishing.start_preview(admin, "standard")
    jobs.work_until(admin.store, lambda was_idle: was_idle)
    _hold_a_round(admin)
    unclassified = next(rank_all(admin, Selection(kinds=("unclassified",))))
    waiting = upload(imports.AT_ONCE_BYTES)  # left to a worker, and none runs
    return [
        "/",
        f"/points/{worst.id}",
        f"/points/{worst.id}/merge?into={unclassified.code}",
        f"/points/{worst.id}/scores/{worst.inspection_id}",
        f"/points/{last.id}",
        f"/points/{unclassified.id}/inspect",
        f"/plans/compare?plan={plan_id}&plan={copy_id}",
        f"/plans/{copy_id}/point?code={worst.code}",
        *(f"/import/{each}" for each in (surveyed, previewed, applied, waiting)),
        f"/standard/jobs/{preview.id}",
        f"/firmness/jobs/{weight_sensitivity.start(admin, None, 10, 100, 2).id}",
        "/rain/upload",
    ]


def _lower_a_limit(standard):
    standard["probability_limits"]["plain"][0] = 0.001


def _hold_a_round(admin):
    round_id = weight_rounds.open_round(admin, "rockfall", "S")
    sheet_id = weight_rounds.join(admin, round_id, "王工")
    view = weight_rounds.show_round(admin, round_id)
    steps = dict.fromkeys(pairs_of(len(view.items)), 1)
    weight_rounds.save_sheet(admin, round_id, sheet_id, view.expert(sheet_id).sheet.version, steps)


def find_pages(client, starts, monkeypatch):
    """The starts, and each address that shows a new route or template. Then those routes and templates."""
    app, templates, counts = client.application, set(), [0]
    load, pages, tries = app.jinja_env.get_template, page_endpoints(app), Counter()

    def is_wanted(endpoint):
        tries[endpoint] += 1
        return endpoint in pages and (tries[endpoint] <= 2 or endpoint.startswith(_OF_SEVERAL_SORTS))

    def note_and_load(name, *arguments, **options):
        templates.add(name)
        return load(name, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(app.jinja_env, "get_template", note_and_load)
        visits = crawl(client, lambda _: counts.append(len(templates)), starts, is_wanted)
    dead = [visit for visit in visits if visit.status != 200 or not visit.is_page]
    assert not dead, dead
    addresses, endpoints = [], set()
    for visit, before, after in zip(visits, counts, counts[1:], strict=False):
        if visit.address in starts or visit.endpoint not in endpoints or after > before:
            addresses.append(visit.address)
            endpoints.add(visit.endpoint)
    return addresses, endpoints, templates


def users_text(store):
    """Names, codes and notes, which a page shows as they were typed."""
    with store.read() as connection:
        typed = {
            text
            for table in metadata.sorted_tables
            for column in table.c
            if column.name in _TYPED and table.name != "jobs" and not isinstance(column.type, JSON)
            for text in connection.scalars(select(column).distinct())
        }
        for details in connection.scalars(select(metadata.tables["audit"].c.details)):
            typed |= {details[key] for key in _TYPED if key in details}
        for causes in connection.scalars(select(metadata.tables["incidents"].c.cause)):
            typed |= set((causes or "").split("; "))
    return {text for text in typed if text}


def page_templates():
    """Those that extend a frame."""
    paths = [path for path in resources.TEMPLATES.rglob("*.html") if "{% extends" in path.read_text("utf-8")]
    return {path.relative_to(resources.TEMPLATES).as_posix() for path in paths}
