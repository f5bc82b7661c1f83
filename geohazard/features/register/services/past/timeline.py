"""Everything that happened to one point, as it was known on a day."""

from collections.abc import Iterator
from datetime import date, time
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.audit_labels import labels_of
from geohazard.core.caller import Caller
from geohazard.features.register.model.floors import OVERRIDE, RED_FLAG, Floor
from geohazard.features.register.model.selection import Past
from geohazard.features.register.model.timeline import Entry
from geohazard.features.register.services.past import rewinding
from geohazard.features.register.services.past.replay import replay
from geohazard.features.register.services.points import points
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import floor_history
from geohazard.features.register.store.rows import ScoreRow
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.features.rules.store import rule_versions
from geohazard.refusal import msg

_VISITS = {"patrol": msg("Patrol"), "desk_review": msg("Desk review")}
_STATUSES = {
    "candidate": msg("Candidate"),
    "active": msg("Active point"),
    "screened_out": msg("Screened out"),
}
# Of the point's own audit trail. Its inspections, its floors and other features tell the rest.
_DECISIONS = (
    *("add", "correct", "retire", "restore", "triage", "reactivate", "merge", "merge_away", "unmerge"),
    *("return", "void", "reinstate", "move_in"),
    *("override", "confirm_override", "withdraw_override", "override_expired", "override_lapsed"),
)


class Timeline(NamedTuple):
    card: PointCard
    day: date
    rules: Rules  # in force on that day
    score: ScoreRow | None  # as known then; None if the point was not in the register
    entries: list[Entry]  # oldest first
    arrived_later: list[Entry]  # though observed by that day


def timeline_of(caller: Caller, point_id: int, past: Past | None = None) -> Timeline:
    card, day = points.show_point(caller, point_id), past.known_on if past else clock.today()
    score = card.score
    with caller.store.read() as connection:
        then = rules.in_force_on(caller.store, connection, day)
        every = [*_changes(caller, card), *_visits(card), *_floors(connection, card)]
        every += _regradings(caller, connection, card)
        for entries_of in caller.store.features.hooked("timeline_entries"):
            every += entries_of(caller, connection, card)
        if past:
            score = next((row for _, row in replay(connection, then, [point_id], past)), None)
    every.sort(key=lambda entry: entry.recorded_at)
    end = clock.moment_on(day, time.max)
    entries = [
        each._replace(accepted_at=None, accepted_by=None)
        if each.accepted_at and each.accepted_at > end
        else each
        for each in every
        if each.recorded_at <= end
    ]
    later = [
        each for each in every if each.recorded_at > end and each.observed_on and each.observed_on <= day
    ]
    return Timeline(card, day, then, score, entries, later)


def _visits(card: PointCard) -> Iterator[Entry]:
    for visit in reversed(card.inspections):
        is_accepted, has_score = visit.status in ("accepted", "voided"), visit.p_r is not None
        figures = (
            msg("Probability %(p_r)s · consequence %(e)s", p_r=f"{visit.p_r:.4f}", e=f"{visit.e:g}")
            if has_score
            else msg("Visit without answers")
        )
        yield Entry(
            _VISITS.get(visit.visit_kind or "", msg("Full inspection")),
            visit.received_at,
            visit.author,
            observed_on=visit.inspected_on,
            accepted_at=(visit.reviewed_at or visit.received_at) if is_accepted else None,
            accepted_by=visit.reviewer if is_accepted else None,
            grade=visit.grade if has_score else None,
            notes=(figures, msg("Provisional") if visit.provisional else None, visit.note, visit.source_file),
        )


def _changes(caller: Caller, card: PointCard) -> Iterator[Entry]:
    labels = labels_of(caller.store.features).actions
    for change in reversed(card.changes):
        if change.action not in _DECISIONS:
            continue
        details = change.details
        named = details.get("inspection_ids", ()) if change.action != "merge" else ()
        about = (each for each in card.inspections if each.id in named or each.uuid == details.get("uuid", 0))
        other = details.get("moved_to") or details.get("into") or details.get("duplicate")
        notes = (
            *(msg("The inspection of %(day)s", day=str(each.inspected_on or "–")) for each in about),
            _STATUSES.get(details.get("after", {}).get("status")),
            other and msg("The other point: %(code)s", code=other),
            details.get("expires_on") and msg("Until %(day)s", day=details["expires_on"]),
            details.get("reason") or details.get("note"),
        )
        by = None if change.action in ("override_expired", "override_lapsed", "reactivate") else change.actor
        yield Entry(labels[change.action], change.at, by, True, grade=details.get("grade"), notes=notes)


def _floors(connection: Connection, card: PointCard) -> Iterator[Entry]:
    """A floor that fresh evidence only renews neither ends nor begins."""
    every = [each for each in floor_history.of_points(connection, [card.point.id]) if each.cause != OVERRIDE]
    begun = {(each.cause, each.key, each.grade, each.recorded_at) for each in every}
    ended = {(each.cause, each.key, each.grade, each.ended_at) for each in every}
    for past in every:
        floor, is_flag = Floor.from_entry(past.entry), past.cause == RED_FLAG
        if (past.cause, past.key, past.grade, past.recorded_at) not in ended:
            what = msg("Red flag raised") if is_flag else msg("Least grade set by a measurement")
            notes = floor.reason, floor.action
            yield Entry(
                what,
                past.recorded_at,
                None,
                False,
                past.observed_on,
                grade=past.grade,
                notes=notes,
                path=floor.path,
            )
        if past.ended_at and (past.cause, past.key, past.grade, past.ended_at) not in begun:
            what = msg("Red flag ended") if is_flag else msg("Least grade lifted")
            yield Entry(what, past.ended_at, notes=(floor.reason,), path=floor.path)


def _regradings(caller: Caller, connection: Connection, card: PointCard) -> Iterator[Entry]:
    """New rules under which the answers of that day gave another grade."""
    names: tuple[rules.Name, ...] = ("catalogue", "standard")
    published = [
        (row, name) for name in names for row in rule_versions.listed(connection, name) if row.version > 1
    ]
    versions = dict.fromkeys(names, 1)
    for row, name in sorted(published, key=lambda each: each[0].published_at):
        cut = rewinding.Cut(date.max, row.published_at, row.published_at)
        visits = rewinding.visits_then(card.inspections, rewinding.next_changes(card.changes, cut), cut)
        grades = []
        for version in (row.version - 1, row.version):
            versions[name] = version
            if visits:
                used = rules.at_versions(caller.store, connection, *versions.values())
                grades.append(current_score.score_of(used, card.point, visits).grade)
        if len(set(grades)) > 1:
            what = msg("New rules gave its answers another grade")
            yield Entry(what, row.published_at, row.author, True, grade=grades[1], notes=(row.note,))
