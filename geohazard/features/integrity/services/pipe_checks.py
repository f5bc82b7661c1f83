"""Making, reading and withdrawing checks of strain and span, and recording stress reliefs."""

from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.ranges import check_day
from geohazard.common.text import MAX_NAME_LENGTH, optional_text, required_text
from geohazard.core.caller import Caller
from geohazard.core.stored_messages import packed, unpacked
from geohazard.features.integrity.model import span_check, strain_check
from geohazard.features.integrity.model.inputs import InputGroup, Values, checked_values
from geohazard.features.integrity.services import evidence
from geohazard.features.integrity.services.evidence import PipeEvidence
from geohazard.features.integrity.services.pipe_data import PipeData
from geohazard.features.integrity.store import checks
from geohazard.features.integrity.store.checks import CheckRow
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH
from geohazard.features.register.services.points import points
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict, Message, NotFound, msg


class CheckSort(NamedTuple):
    id: str
    label: Message
    groups: tuple[InputGroup, ...]
    calculate: Callable[[Values], dict[str, Any]]


SORTS = {
    "strain": CheckSort(
        "strain", msg("Strain from ground movement"), strain_check.GROUPS, strain_check.calculate
    ),
    "span": CheckSort("span", msg("Free span"), span_check.GROUPS, span_check.calculate),
}


def starting_values(caller: Caller, card: PointCard, sort: CheckSort) -> dict[str, Any]:
    """The usual figures, and over them what is known of the pipe at the point."""
    with caller.store.read() as connection:
        pipe = PipeData.read(connection, card.pipeline).at(card.point.chainage_km)
    known = pipe._asdict() | {
        "tensile_pct": pipe.tensile_pct,
        "coating_factor": pipe.coating_factor,
        "contents_kg_m3": pipe.contents_kg_m3(card.pipeline.product),
        "current_m_s": evidence.USUAL_FLOOD_M_S if card.point.kind in evidence.IN_WATER else 0,
    }
    inputs = (each for group in sort.groups for each in group.inputs)
    return {each.key: each.default if known.get(each.key) is None else known[each.key] for each in inputs}


def try_check(caller: Caller, sort: CheckSort, given: Values) -> tuple[dict[str, Any], dict[str, Any]]:
    """The checked inputs, and the results. Nothing is stored."""
    caller.require("planner")
    values = checked_values(sort.groups, given)
    return values, sort.calculate(values)


def save_check(
    caller: Caller,
    point_id: int,
    sort: CheckSort,
    given: Values,
    holds_on: date,
    name: str | None = None,
    replaces_id: int | None = None,
) -> int:
    """Every check that stands speaks for its point, so a revision names the one that it replaces."""
    name = optional_text("name", name, MAX_NAME_LENGTH)
    check_day("holds_on", holds_on, clock.today())
    values, results = try_check(caller, sort, given)
    with caller.store.write() as connection:
        point = _locked(caller, connection, point_id)
        standing = checks.standing(connection, [point_id])
        for each in standing:  # the same form, sent twice
            if (each.sort, each.inputs, each.holds_on, each.name) == (sort.id, values, holds_on, name):
                return each.id
        if replaces_id and replaces_id not in [each.id for each in standing]:
            raise Conflict.at("replaces", msg("someone has already withdrawn or replaced that check"))
        check_id = checks.add(
            connection,
            point_id=point_id,
            sort=sort.id,
            name=name,
            holds_on=holds_on,
            author=caller.name,
            created_at=clock.now(),
            inputs=values,
            results=packed(results),
        )
        caller.audit(connection, "add", "pipe_check", check_id, point_id=point_id, name=name)
        if replaces_id:
            _withdraw(caller, connection, replaces_id, f"→ #{check_id}")
        current_score.refresh_points(connection, [point.id])
    return check_id


def show_check(caller: Caller, check_id: int) -> tuple[CheckRow, PointCard, PipeEvidence]:
    """The check's results are as they were saved. The evidence is as it stands today."""
    with caller.store.read() as connection:
        check = _with_id(caller, connection, check_id)
    card = points.show_point(caller, check.point_id)
    with caller.store.read() as connection:
        return check._replace(results=unpacked(check.results)), card, evidence_of(connection, card)


def evidence_of(connection: Connection, card: PointCard) -> PipeEvidence:
    point = card.point
    return (
        evidence.of_points(connection, [point], {point.id: card.inspections}).get(point.id) or PipeEvidence()
    )


def withdraw_check(caller: Caller, check_id: int, reason: str | None) -> None:
    caller.require("planner")
    reason = required_text("reason", reason or "", MAX_NOTE_LENGTH)
    with caller.store.write() as connection:
        point = _locked(caller, connection, _with_id(caller, connection, check_id).point_id)
        _withdraw(caller, connection, check_id, reason)
        current_score.refresh_points(connection, [point.id])


def record_relief(caller: Caller, point_id: int, relieved_on: date, note: str | None) -> None:
    """From that day the pipe's movement counts from nothing again. Safe to repeat."""
    caller.require("planner")
    note = required_text("note", note or "", MAX_NOTE_LENGTH)
    check_day("relieved_on", relieved_on, clock.today())
    with caller.store.write() as connection:
        _locked(caller, connection, point_id)
        if relieved_on not in [each.relieved_on for each in checks.reliefs(connection, [point_id])]:
            checks.add_relief(
                connection, point_id=point_id, relieved_on=relieved_on, note=note, author=caller.name
            )
            caller.audit(connection, "relieve", "point", point_id, relieved_on=str(relieved_on), note=note)
            current_score.refresh_points(connection, [point_id])


def withdraw_relief(caller: Caller, point_id: int, relief_id: int) -> None:
    caller.require("planner")
    with caller.store.write() as connection:
        _locked(caller, connection, point_id)
        for relief in (each for each in checks.reliefs(connection, [point_id]) if each.id == relief_id):
            checks.withdraw_relief(connection, relief_id, clock.now())
            caller.audit(
                connection, "withdraw_relief", "point", point_id, relieved_on=str(relief.relieved_on)
            )
            current_score.refresh_points(connection, [point_id])


def _locked(caller: Caller, connection: Connection, point_id: int) -> PointRow:
    rules.held_in_force(caller.store, connection)
    point = points.with_id(caller, connection, point_id, lock=True)
    points.check_in_service(point)
    return point


def _withdraw(caller: Caller, connection: Connection, check_id: int, reason: str) -> None:
    if checks.withdraw(connection, check_id, clock.now(), reason):
        caller.audit(connection, "withdraw", "pipe_check", check_id, reason=reason)


def _with_id(caller: Caller, connection: Connection, check_id: int) -> CheckRow:
    check = checks.by_id(connection, check_id)
    if check is None or not points.sees(caller, connection, check.point_id):
        raise NotFound(msg("there is no such check"))
    return check
