"""How one pipeline, or all of them, stand today and stood in the last months."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.remediation.services import work_orders
from geohazard.features.remediation.services.currency import currency
from geohazard.features.remediation.services.work_orders import WorkFigures
from geohazard.features.remediation.store import acceptances
from geohazard.features.remediation.store.acceptances import AcceptedRisk
from geohazard.features.reports.services.counting import counted_days, month_ends
from geohazard.features.reports.store import overview
from geohazard.features.reports.store.census import Census
from geohazard.features.reports.store.overview import Attention, Kilometre, Spell
from geohazard.features.rules.model.standard import GRADE_ORDER, UNASSESSED
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules

MAX_STRETCHES = 15
_STRETCH_LENGTHS_KM = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)

Counts = dict[str, int]  # points in every grade, worst first


class CountedStretch(NamedTuple):
    pipeline: str
    from_km: int
    to_km: int  # not included
    counts: Counts


class Month(NamedTuple):
    last_day: date  # today, in the current month
    counts: Counts
    versions: list[tuple[int, int]]  # of the catalogue and the standard that gave these grades


class Overview(NamedTuple):
    today: date
    pipelines: list[PipelineRow]
    rules: Rules
    counts: Counts
    by_pipeline: dict[str, Counts]
    by_kind: dict[str, Counts]  # worst first
    stretches: list[CountedStretch]  # along one pipeline, or the worst of several
    kilometres: list[Kilometre]
    without_chainage: int
    attention: Attention
    trend: list[Month]  # by the inspections' own grades throughout, so that no step comes from the counting
    work: WorkFigures
    currency: str
    accepted: list[AcceptedRisk]  # confirmed or not, worst first
    high_accepted: int

    @property
    def points(self) -> int:
        return sum(self.counts.values())

    @property
    def assessed(self) -> int:
        return self.points - self.counts[UNASSESSED]

    @property
    def assessed_percent(self) -> int:
        """Rounded down, so that 100 means every point."""
        return 100 * self.assessed // self.points if self.points else 0

    @property
    def pipeline_names(self) -> dict[int, str]:
        return {pipeline.id: pipeline.name for pipeline in self.pipelines}

    @property
    def synthetic(self) -> bool:
        return any(pipeline.synthetic for pipeline in self.pipelines)


def show_overview(caller: Caller, pipeline: str | None = None) -> Overview:
    today = clock.today()
    days = counted_days(today)
    with caller.store.read() as connection:
        if pipeline is None:
            lines = pipelines.visible(caller, connection)
        else:
            lines = [pipelines.named(caller, connection, pipeline)]
        names = {line.id: line.name for line in lines}
        in_force = rules.in_force(caller.store, connection)
        kinds = overview.by_kind(connection, list(names))
        if census := Census.if_recent(connection, list(names), days):
            kilometres, attention, spells = census.by_kilometre(), census.attention(today), census.spells()
        else:
            kilometres = overview.by_kilometre(connection, list(names))
            attention = overview.attention(connection, list(names), today)
            spells = overview.spells(connection, list(names), days)
        accepted = acceptances.listed(connection, list(names), today, None)
    counts = _no_points()
    by_pipeline = {name: _no_points() for name in names.values()}
    by_kind: dict[str, Counts] = defaultdict(_no_points)
    for pipeline_id, kind, grade, points in kinds:
        for total in (counts, by_pipeline[names[pipeline_id]], by_kind[kind]):
            total[grade] += points
    trend = [_month(number, day, spells) for number, day in enumerate(month_ends(today))]
    return Overview(
        today,
        lines,
        in_force,
        counts,
        by_pipeline,
        dict(sorted(by_kind.items(), key=lambda item: (_worst_first(item[1]), item[0]))),
        _stretches(names, kilometres),
        kilometres,
        sum(counts.values()) - sum(points for *_, points in kilometres),
        attention,
        trend,
        work_orders.work_figures(caller, list(names)),
        currency(caller.store),
        accepted,
        sum(each.acceptance.holds and each.acceptance.grade == "high" for each in accepted),
    )


def _no_points() -> Counts:
    return dict.fromkeys(GRADE_ORDER, 0)


def _worst_first(counts: Counts) -> list[int]:
    return [-points for points in counts.values()]


def _stretches(names: dict[int, str], kilometres: Sequence[Kilometre]) -> list[CountedStretch]:
    if not kilometres:
        return []
    first, last = min(row[1] for row in kilometres), max(row[1] for row in kilometres)
    fitting = (km for km in _STRETCH_LENGTHS_KM if last // km - first // km < MAX_STRETCHES)
    length_km = next(fitting, _STRETCH_LENGTHS_KM[-1])
    counted: dict[tuple[str, int], Counts] = defaultdict(_no_points)
    for pipeline_id, km, grade, points in kilometres:
        counted[names[pipeline_id], km - km % length_km][grade] += points
    found = [CountedStretch(name, km, km + length_km, counted[name, km]) for name, km in sorted(counted)]
    if len(names) > 1:
        return sorted(found, key=lambda stretch: _worst_first(stretch.counts))[:MAX_STRETCHES]
    return found


def _month(number: int, last_day: date, spells: Iterable[Spell]) -> Month:
    counts, versions = _no_points(), set()
    for spell in spells:
        if spell.first <= number < spell.until and spell.grade != UNASSESSED:
            counts[spell.grade] += spell.points
            versions.add((spell.catalogue_version, spell.standard_version))
    return Month(last_day, counts, sorted(versions))
