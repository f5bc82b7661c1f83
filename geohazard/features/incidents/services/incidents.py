"""A pipeline's incidents, which of them count, and the failure history that they give."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.incidents.model.causes import CAUSES, cause_of, wordings
from geohazard.features.incidents.store import incidents as incident_table
from geohazard.features.incidents.store.incidents import Counting, IncidentRow
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.linear_referencing import Place
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.store.dialects import lock

FAR_M = 1000
EARLIEST_YEAR = 1860


class FailureHistory(NamedTuple):
    counts: dict[str, int]  # for each of CAUSES; an incident counts once under each of its causes
    unmapped: int  # counted incidents with no cause, or with a wording that is not mapped
    years: float | None  # None until the user states them
    length_km: float  # 0 without a route

    def rate_per_km_year(self, cause: str) -> float | None:
        return self.counts[cause] / (self.years * self.length_km) if self.years and self.length_km else None


class Incident(NamedTuple):
    row: IncidentRow
    place: Place
    causes: list[str]
    is_unmapped: bool
    is_in_years: bool

    @property
    def is_far(self) -> bool:
        return (self.place.offset_m or 0) > FAR_M

    @property
    def is_counted(self) -> bool:
        return self.is_in_years and not self.row.left_out


class Wording(NamedTuple):
    text: str
    incidents: int
    cause: str | None


class IncidentRecord(NamedTuple):
    incidents: list[Incident]  # the latest first
    wordings: list[Wording]
    counting: Counting
    history: FailureHistory


def failure_history(caller: Caller, pipeline_id: int) -> FailureHistory:
    return show_record(caller, pipeline_id).history


def show_record(caller: Caller, pipeline_id: int) -> IncidentRecord:
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        route = linear_referencing.route_of(caller.store, connection, pipeline_id)
        rows = incident_table.of_pipeline(connection, pipeline_id)
        counting = incident_table.counting_of(connection, pipeline_id)
    first, last, chosen, _ = counting
    years = range(first, last + 1) if first and last else None
    places = linear_referencing.places_of(route, [row.lon for row in rows], [row.lat for row in rows])
    incidents = []
    for row, place in zip(rows, places, strict=True):
        found = {cause_of(wording, chosen) for wording in wordings(row.cause)}
        causes = [cause for cause in CAUSES if cause in found]
        is_in_years = years is None or row.occurred_on.year in years
        incidents.append(Incident(row, place, causes, not found or None in found, is_in_years))
    counted = [each for each in incidents if each.is_counted]
    history = FailureHistory(
        {cause: sum(cause in each.causes for each in counted) for cause in CAUSES},
        sum(each.is_unmapped for each in counted),
        len(years) if years else None,
        route.length_km if route else 0.0,
    )
    used = Counter(wording for row in rows for wording in wordings(row.cause))
    listed = [Wording(text, count, cause_of(text, chosen)) for text, count in used.most_common()]
    return IncidentRecord(incidents, listed, counting, history)


def set_counting(
    caller: Caller,
    pipeline_id: int,
    version: int,
    first_year: float | None,
    last_year: float | None,
    cause_by_wording: Mapping[str, str],
) -> None:
    """Both years are observed in full. A blank cause unmaps a wording; those not named stay as they are."""
    caller.require("planner")
    years = _checked_years(first_year, last_year)
    if not set(cause_by_wording.values()) <= {"", *CAUSES}:
        raise Refusal.at("cause", msg("must be one of: %(choices)s", choices=", ".join(CAUSES)))
    with caller.store.write() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        lock(connection, "incidents", pipeline_id)
        before = incident_table.counting_of(connection, pipeline_id)
        if before.version != version:
            raise stale_edit()
        chosen = {each: cause for text, cause in cause_by_wording.items() for each in wordings(text)}
        after = Counting(*years, before.cause_by_wording | chosen, version + 1)
        incident_table.put_counting(connection, pipeline_id, after)
        caller.audit(connection, "count_incidents", "pipeline", pipeline_id, before=before, after=after)


def _checked_years(first: float | None, last: float | None) -> tuple[int | None, int | None]:
    if first is None and last is None:
        return None, None
    first_year = _checked_year("first_year", first, EARLIEST_YEAR)
    return first_year, _checked_year("last_year", last, first_year)


def _checked_year(field: str, year: float | None, earliest: int) -> int:
    latest = clock.today().year
    if year is None or year not in range(earliest, latest + 1):
        raise Refusal.at(field, msg("must be a year from %(low)s to %(high)s", low=earliest, high=latest))
    return int(year)


def set_left_out(caller: Caller, pipeline_id: int, code: str, left_out: bool) -> None:
    caller.require("planner")
    with caller.store.write() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        lock(connection, "incidents", pipeline_id)
        if "\0" in code or not incident_table.set_left_out(connection, pipeline_id, code, left_out):
            raise NotFound(msg("there is no such incident"))
        caller.audit(connection, "mark_incident", "pipeline", pipeline_id, code=code, left_out=left_out)


def remove_incidents(caller: Caller, pipeline_id: int) -> None:
    """The way back from an import with the wrong filter."""
    caller.require("planner")
    with caller.store.write() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        lock(connection, "incidents", pipeline_id)
        rows = incident_table.of_pipeline(connection, pipeline_id)
        incident_table.remove_all(connection, pipeline_id)
        removed = [row._asdict() | {"occurred_on": str(row.occurred_on)} for row in rows]
        caller.audit(connection, "remove_incidents", "pipeline", pipeline_id, removed=removed)
