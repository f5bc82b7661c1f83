"""The list of measures for each kind, and a point's own options and quotes."""

import secrets
from typing import Any, NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import optional_text
from geohazard.core.caller import Caller
from geohazard.features.register.services.points import points
from geohazard.features.register.store.rows import PointRow
from geohazard.features.remediation.model.measures import check_cost, check_effect, check_needs, list_of
from geohazard.features.remediation.services.currency import currency_in
from geohazard.features.remediation.store import measures
from geohazard.features.remediation.store.measures import MeasureRow
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.services.rules import in_force
from geohazard.refusal import Conflict, NotFound, Refusal, msg
from geohazard.store.columns import MAX_ID

MAX_LABEL_CHARACTERS = 120
MAX_NOTE_CHARACTERS = 500


class Draft(NamedTuple):
    """A measure as someone describes it. One label is enough."""

    label_en: str
    label_zh: str
    cost: float
    answers: dict[str, str]
    parts: dict[str, float]
    is_example_cost: bool = False
    is_monitoring: bool = False  # or an investigation or inspections: whatever removes no risk
    yearly_cost: float = 0.0
    needs: dict[str, list[str]] | None = None
    mends: list[str] | None = None


def list_measures(caller: Caller) -> list[MeasureRow]:
    caller.require("viewer")
    with caller.store.read() as connection:
        return measures.listed(connection)


def show_measure(caller: Caller, measure_id: int) -> MeasureRow:
    caller.require("viewer")
    with caller.store.read() as connection:
        return _with_id(caller, connection, measure_id)


def add_measure(caller: Caller, kind_id: str, draft: Draft) -> int:
    caller.require("planner")
    with caller.store.write() as connection:
        caller.require_every_pipeline(connection)
        catalogue = in_force(caller.store, connection).catalogue
        if kind_id != UNCLASSIFIED:
            catalogue.kind(kind_id)
        return _add(caller, connection, _checked(catalogue, kind_id, draft) | {"kind": kind_id})


def add_own_option(caller: Caller, point_id: int, draft: Draft) -> int:
    caller.require("planner")
    with caller.store.write() as connection:
        point = _in_service(caller, connection, point_id)
        values = _checked(in_force(caller.store, connection).catalogue, point.kind, draft)
        return _add(caller, connection, values | {"kind": point.kind, "point_id": point_id})


def edit_measure(caller: Caller, measure_id: int, version: int, draft: Draft) -> None:
    caller.require("planner")
    with caller.store.write() as connection:
        measure = _to_change(caller, connection, measure_id)
        currency = currency_in(connection)
        if (draft.cost, currency) != (measure.cost, measure.currency):
            draft = draft._replace(is_example_cost=False)
        # An own option follows its point, whose kind may have changed.
        kind_id = (
            points.with_id(caller, connection, measure.point_id).kind if measure.point_id else measure.kind
        )
        values = _checked(in_force(caller.store, connection).catalogue, kind_id, draft) | {"kind": kind_id}
        values["currency"] = currency
        _change(connection, measure, version, values)
        after = {field: value for field, value in values.items() if value != getattr(measure, field)}
        before = {field: getattr(measure, field) for field in after}
        caller.audit(connection, "edit", "measure", measure_id, before=before, after=after)


def set_retired(caller: Caller, measure_id: int, version: int, retired: bool) -> None:
    """A retired measure is offered nowhere. It is kept, since plans and work orders name it."""
    caller.require("planner")
    with caller.store.write() as connection:
        measure = _to_change(caller, connection, measure_id)
        _change(connection, measure, version, {"retired_at": clock.now() if retired else None})
        caller.audit(connection, "retire" if retired else "restore", "measure", measure_id)


def set_quote(
    caller: Caller,
    point_id: int,
    measure_id: int,
    cost: float | None,
    *,
    is_ruled_out: bool = False,
    note: str | None = None,
    replaces: int = 0,
) -> None:
    """What a listed measure costs at one point, or that it cannot be built there.

    No cost means the list's. `replaces` is the id of the quote that the edit started from.
    """
    caller.require("planner")
    values = {
        "cost": None if cost is None else check_cost(cost),
        "is_ruled_out": is_ruled_out,
        "note": optional_text("note", note, MAX_NOTE_CHARACTERS),
    }
    with caller.store.write() as connection:
        point = _in_service(caller, connection, point_id)
        measure = _with_id(caller, connection, measure_id)
        if measure.point_id or measure.kind != list_of(
            in_force(caller.store, connection).catalogue, point.kind
        ):
            raise Refusal(msg("this measure is not on the list for the point's kind"))
        latest = measures.latest_quotes(connection, [point_id]).get((point_id, measure_id))
        if (latest.id if latest else 0) != replaces:
            raise Conflict(msg("someone else has changed this quote; open it again to see their change"))
        values["currency"] = currency_in(connection)
        measures.add_quote(connection, point_id, measure_id, values)
        caller.audit(connection, "quote", "measure", measure_id, point_id=point_id, **values)


def _with_id(caller: Caller, connection: Connection, measure_id: int) -> MeasureRow:
    measure = measures.by_id(connection, measure_id) if 0 < measure_id <= MAX_ID else None
    if measure is None or (measure.point_id and not points.sees(caller, connection, measure.point_id)):
        raise NotFound(msg("there is no such measure"))
    return measure


def _to_change(caller: Caller, connection: Connection, measure_id: int) -> MeasureRow:
    measure = _with_id(caller, connection, measure_id)
    if measure.point_id is None:
        caller.require_every_pipeline(connection)
    return measure


def _in_service(caller: Caller, connection: Connection, point_id: int) -> PointRow:
    point = points.with_id(caller, connection, point_id, lock=True)
    if point.retired_at:
        raise Refusal(msg("a retired point takes no measures"))
    return point


def _checked(catalogue: Catalogue, kind_id: str, draft: Draft) -> dict[str, Any]:
    label_en = optional_text("label_en", draft.label_en, MAX_LABEL_CHARACTERS) or ""
    label_zh = optional_text("label_zh", draft.label_zh, MAX_LABEL_CHARACTERS) or ""
    if not label_en and not label_zh:
        raise Refusal.at("label_en", msg("give a name in at least one language"))
    cost = check_cost(draft.cost)
    kind = catalogue.kinds_by_id.get(kind_id)
    check_effect(kind, draft.answers, draft.parts, draft.is_monitoring, draft.mends or ())
    check_needs(kind, draft.needs or {})
    if check_cost(draft.yearly_cost, "yearly_cost") and not draft.is_monitoring:
        raise Refusal.at("yearly_cost", msg("is only for monitoring, investigations and inspections"))
    return draft._replace(label_en=label_en, label_zh=label_zh, cost=cost)._asdict()


def _add(caller: Caller, connection: Connection, values: dict[str, Any]) -> int:
    values["currency"] = currency_in(connection)
    measure_id = measures.add(connection, values | {"key": f"m-{secrets.token_hex(6)}"})
    caller.audit(connection, "add", "measure", measure_id, **values)
    return measure_id


def _change(connection: Connection, measure: MeasureRow, version: int, values: dict[str, Any]) -> None:
    if version != measure.version or not measures.change(connection, measure.id, version, values):
        raise Conflict(msg("someone else has changed this measure; open it again to see their change"))
