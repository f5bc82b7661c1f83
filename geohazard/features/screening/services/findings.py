"""The ranked list of findings, what planners decide about them, and carrying that over to a later run."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.arrays import Floats
from geohazard.common.route import Route
from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.core.stored_messages import unpacked
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.register.services.points.triage import add_candidate
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.services import rules
from geohazard.features.screening.model.processes import CHANGE, PROCESSES
from geohazard.features.screening.store import findings
from geohazard.features.screening.store.findings import FindingRow, Site
from geohazard.features.terrain.services import surveys
from geohazard.features.terrain.services.ground import Survey
from geohazard.refusal import Conflict, NotFound, msg

_SLACK_KM = 0.05
_POINT_OFFSET_M = 300
_SAME_GROUND_M = 100
_MAX_NOTE_LENGTH = 2000


class Finding(NamedTuple):
    row: FindingRow
    from_km: float
    to_km: float
    offset_m: float
    reason: str
    point: Site | None
    is_registered: bool  # the point is of a kind that stands for this process

    @property
    def is_open(self) -> bool:
        return not self.is_registered and self.row.dismissed_because is None

    def as_json(self) -> dict[str, Any]:
        (lon, lat), *_ = self.row.places
        return {
            "process": self.row.process,
            "from_km": self.from_km,
            "to_km": self.to_km,
            "lon": lon,
            "lat": lat,
            "score": self.row.score,
            "point": self.point and self.point.code,
            "reason": str(self.reason),
            "dismissed": self.row.dismissed_because is not None,
        }


def new_row(
    pipeline_id: int,
    process: str,
    survey_id: int,
    earlier_id: int | None,
    places: Any,
    score: float,
    reason: Any,
) -> FindingRow:
    return FindingRow(
        str(uuid4()), pipeline_id, process, survey_id, earlier_id, places, round(float(score), 3), reason
    )


def hold_unchanged(caller: Caller, connection: Connection, pipeline_id: int, used: Sequence[Survey]) -> None:
    """For a result that took long to work out, and is about to be stored."""
    present = {row.id for row in surveys.hold(caller, connection, pipeline_id)}
    if any(survey.row.id not in present for survey in used):
        raise Conflict(msg("a survey was removed while this was being worked out; start it again"))


def _located(route: Route, rows: Sequence[FindingRow]) -> Floats:
    """For each, its first and last chainage, and its worst place's distance from the route."""
    if not rows:
        return np.zeros((0, 3))
    km, offset_m = (
        each.reshape(-1, 3) for each in route.locate(*np.reshape([r.places for r in rows], (-1, 2)).T)
    )
    return np.column_stack([km.min(axis=1), km.max(axis=1), offset_m[:, 0]])


def renew(
    connection: Connection,
    route: Route,
    pipeline_id: int,
    found: Sequence[FindingRow],
    is_replaced: Callable[[FindingRow], bool],
) -> None:
    """A finding takes over the decision on an earlier one of its process that covers most of it."""
    old = list(filter(is_replaced, findings.of_pipeline(connection, pipeline_id)))
    starts, ends, offsets = _located(route, old).T
    processes, is_decided = (
        np.array([row.process for row in old]),
        np.array([bool(r.decided_at) for r in old]),
    )
    new, carried = [], set()
    for row, (start, end, offset_m) in zip(found, _located(route, found), strict=True):
        shared = (np.minimum(ends + _SLACK_KM, end) - np.maximum(starts - _SLACK_KM, start) + 1e-6) / (
            end - start + 1e-6
        )
        is_same = (
            (processes == row.process) & (shared >= 0.5) & (np.abs(offsets - offset_m) <= _SAME_GROUND_M)
        )
        for at in sorted(np.flatnonzero(is_same), key=lambda at: (not is_decided[at], -shared[at])):
            before = old[at]
            if row.process == CHANGE and not _is_same_change(before, row):
                continue
            row = row._replace(**{name: getattr(before, name) for name in FindingRow._fields[-4:]})
            row = row if before.uuid in carried else row._replace(uuid=before.uuid)
            carried.add(before.uuid)
            break
        new.append(row)
    kept = [row._replace(is_current=False) for row in old if row.decided_at and row.uuid not in carried]
    findings.replace(connection, old, new + kept)


def _is_same_change(before: FindingRow, now: FindingRow) -> bool:
    """A scar and the lobe below it lie close together, and each is judged for itself."""
    return bool(before.reason["template"] == now.reason["template"]) and np.allclose(
        before.places[0], now.places[0], rtol=0, atol=2e-4
    )


def list_findings(caller: Caller, pipeline_id: int) -> list[Finding]:
    """Worst first."""
    with caller.store.read() as connection:
        return findings_in(caller, connection, pipeline_id)


def findings_in(caller: Caller, connection: Connection, pipeline_id: int) -> list[Finding]:
    pipelines.with_id(caller, connection, pipeline_id)
    rows = [row for row in findings.of_pipeline(connection, pipeline_id) if row.is_current]
    if not rows or not (route := linear_referencing.route_of(caller.store, connection, pipeline_id)):
        return []
    located = _located(route, rows)
    sites = findings.sites_of(connection, pipeline_id, (located[:, 0].min() - 5, located[:, 1].max() + 5))
    by_id, site_km = {site.id: site for site in sites}, [site.chainage_km or 0 for site in sites]
    listed = []
    for row, (start, end, offset_m) in zip(rows, located.round(3).tolist(), strict=True):
        kinds = PROCESSES[row.process].kinds
        beside = sites[bisect_left(site_km, start - _SLACK_KM) : bisect_right(site_km, end + _SLACK_KM)]
        near = [site for site in beside if (site.offset_m or 0) <= _POINT_OFFSET_M and row.process != CHANGE]
        made = by_id.get(row.point_id or 0)
        point = made or min(near, key=lambda site: (site.kind not in kinds, site.offset_m), default=None)
        is_registered = bool(made or (point and point.kind in kinds))
        listed.append(Finding(row, start, end, offset_m, unpacked(row.reason), point, is_registered))
    return sorted(listed, key=lambda each: (-each.row.score, each.from_km, each.row.process))


def _held(caller: Caller, connection: Connection, pipeline_id: int, uuid: str) -> Finding:
    surveys.hold(caller, connection, pipeline_id)
    for finding in findings_in(caller, connection, pipeline_id):
        if finding.row.uuid == uuid:
            return finding
    raise NotFound(msg("a later run no longer finds this stretch"))


def _decide(caller: Caller, connection: Connection, row: FindingRow, **decision: Any) -> None:
    findings.replace(
        connection, [row], [row._replace(decided_by=caller.name, decided_at=clock.now(), **decision)]
    )


def make_candidate(caller: Caller, pipeline_id: int, uuid: str, word: Callable[[str], str] = str) -> int:
    """Gives the point's id, and the same again if repeated. `word` puts the reason in the planner's language."""
    with caller.store.write() as connection:
        finding = _held(caller, connection, pipeline_id, uuid)
        row, process = finding.row, PROCESSES[finding.row.process]
        if finding.point and finding.point.id == row.point_id:
            return finding.point.id
        if row.dismissed_because:
            raise Conflict(msg("%(name)s has already decided about this stretch", name=row.decided_by))
        is_known = process.new_kind in rules.in_force(caller.store, connection).catalogue.kinds_by_id
        reason = word(msg("%(column)s: %(cause)s", column=process.label, cause=finding.reason))
        kind = process.new_kind if is_known else UNCLASSIFIED
        point = add_candidate(caller, connection, pipeline_id, Position(*row.places[0]), reason, kind=kind)
        _decide(caller, connection, row, point_id=point.id)
    return point.id


def dismiss(caller: Caller, pipeline_id: int, uuid: str, reason: str | None) -> None:
    reason = required_text("reason", reason, _MAX_NOTE_LENGTH)
    with caller.store.write() as connection:
        finding = _held(caller, connection, pipeline_id, uuid)
        row = finding.row
        if row.dismissed_because == reason:
            return
        if row.dismissed_because or (finding.point and finding.point.id == row.point_id):
            raise Conflict(msg("%(name)s has already decided about this stretch", name=row.decided_by))
        _decide(caller, connection, row, dismissed_because=reason, point_id=None)
        ends = {"from_km": finding.from_km, "to_km": finding.to_km}
        caller.audit(connection, "dismiss_finding", "pipeline", pipeline_id, reason=reason, **ends)


def reopen(caller: Caller, pipeline_id: int, uuid: str) -> None:
    with caller.store.write() as connection:
        finding = _held(caller, connection, pipeline_id, uuid)
        if (row := finding.row).dismissed_because:
            findings.replace(
                connection, [row], [row._replace(dismissed_because=None, decided_by=None, decided_at=None)]
            )
            ends = {"from_km": finding.from_km, "to_km": finding.to_km}
            caller.audit(connection, "reopen_finding", "pipeline", pipeline_id, **ends)
