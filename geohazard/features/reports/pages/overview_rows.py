"""The overview in words, in one language, for its page and both forms of the report. Needs no request."""

from datetime import timedelta
from typing import NamedTuple
from urllib.parse import urlencode

from geohazard.common.stationing import Stationing
from geohazard.features.remediation.model.work import COMMITTED
from geohazard.features.reports.services.overview import CountedStretch, Counts, Overview
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.model.standard import GRADES
from geohazard.files.chainages import in_link
from geohazard.refusal import Message, msg
from geohazard.web.language import Language, translate


class Figure(NamedTuple):
    label: str
    value: float
    text: str
    address: str  # of the list behind it


class CountRow(NamedTuple):
    label: str
    counts: Counts
    filters: dict[str, str]  # which select its points in the ranking

    @property
    def total(self) -> int:
        return sum(self.counts.values())


class OverviewRows(NamedTuple):
    figures: list[Figure]
    by_pipeline: list[CountRow]
    by_kind: list[CountRow]
    by_stretch: list[CountRow]


def rows_of(overview: Overview, language: Language) -> OverviewRows:
    catalogue, several = overview.rules.catalogue, len(overview.pipelines) > 1
    stationings = {each.name: each.stationing for each in overview.pipelines}
    by_kind = [
        CountRow(kind_name(catalogue, language, kind), counts, {"kind": kind})
        for kind, counts in overview.by_kind.items()
    ]
    return OverviewRows(
        _figures(overview, language),
        [CountRow(name, counts, {"pipeline": name}) for name, counts in overview.by_pipeline.items()],
        [*by_kind, CountRow(translate(msg("Total"), language), overview.counts, {})],
        [_stretch_row(stretch, several, stationings[stretch.pipeline]) for stretch in overview.stretches],
    )


def kind_name(catalogue: Catalogue, language: Language, kind: str) -> str:
    if kind == UNCLASSIFIED:
        return translate(msg("Unclassified"), language)
    known = catalogue.kinds_by_id.get(kind)
    return known.label.pick(language) if known else kind


def list_address(overview: Overview, path: str, **filters: object) -> str:
    scope: dict[str, object] = {}
    if len(overview.pipelines) == 1:
        (only,) = overview.pipelines
        scope["pipeline"] = only.name
    return f"{path}?{urlencode(scope | filters, doseq=True)}".rstrip("?")


def _stretch_row(stretch: CountedStretch, with_pipeline: bool, stationing: Stationing) -> CountRow:
    label = "–".join(stationing.text(km).replace("+000", "") for km in (stretch.from_km, stretch.to_km))
    # A list includes its `to`, but a point at that very chainage is counted in the next stretch.
    ends = {"from": in_link(stretch.from_km), "to": in_link(stretch.to_km - 1e-9)}
    return CountRow(
        f"{stretch.pipeline} · {label}" if with_pipeline else label,
        stretch.counts,
        {"pipeline": stretch.pipeline} | ends,
    )


def _figures(overview: Overview, language: Language) -> list[Figure]:
    def figure(label: Message, value: float, path: str, text: str = "", **filters: object) -> Figure:
        address = list_address(overview, path, **filters)
        return Figure(translate(label, language), value, text or f"{value:,}", address)

    work, attention = overview.work, overview.attention
    share = f"{overview.assessed:,} ({overview.assessed_percent}%)" if overview.points else ""
    yesterday = overview.today - timedelta(days=1)
    return [
        figure(msg("Points"), overview.points, "/ranking"),
        figure(msg("Assessed"), overview.assessed, "/ranking", share, grade=",".join(GRADES)),
        figure(msg("High points"), overview.counts["high"], "/ranking", grade="high"),
        figure(msg("Provisional grades"), attention.provisional, "/ranking", provisional=1),
        figure(msg("Overdue visits"), attention.overdue, "/due", due=yesterday),
        figure(msg("Points pending review"), attention.pending, "/ranking", pending=1),
        figure(msg("High points with no work order"), work.high_without_order, "/work/unattended"),
        figure(msg("High points accepted as they are"), overview.high_accepted, "/work/accepted"),
        figure(msg("Open work orders"), work.open, "/work", state="open"),
        figure(msg("Late work orders"), work.late, "/work", state="late"),
        figure(msg("Verified work orders"), work.by_state["verified"], "/work", state="verified"),
        figure(msg("Money committed"), work.committed, "/work", work.committed_text, state=COMMITTED),
        figure(msg("Money spent"), work.spent, "/work", work.spent_text),
    ]
