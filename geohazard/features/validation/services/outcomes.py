"""Recording, importing and withdrawing what really happened at a point. An outcome changes no grade."""

from datetime import date
from typing import Any

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.ranges import check_day
from geohazard.common.text import optional_text, required_text
from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice
from geohazard.core.import_summary import ImportSummary
from geohazard.core.row_import import RowImport
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH
from geohazard.features.register.services.points import merging, points
from geohazard.features.register.store import merges
from geohazard.features.register.store import points as point_table
from geohazard.features.validation.files.outcome_table import FIELDS
from geohazard.features.validation.model.record import OUTCOME_LABELS
from geohazard.features.validation.store import outcomes
from geohazard.features.validation.store.outcomes import OutcomeRow
from geohazard.files.records import read_records
from geohazard.refusal import NotFound, Problem, msg
from geohazard.store.bulk import in_chunks
from geohazard.store.dialects import lock


def list_outcomes(caller: Caller, point_id: int) -> list[OutcomeRow]:
    with caller.store.read() as connection:
        return outcomes.of_point(connection, points.with_id(caller, connection, point_id).id)


def record_outcome(
    caller: Caller, point_id: int, occurred_on: date, outcome: str, note: str | None = None
) -> None:
    caller.require("inspector")
    with caller.store.write() as connection:
        add_outcome(caller, connection, point_id, occurred_on, outcome, note)


def add_outcome(
    caller: Caller,
    connection: Connection,
    point_id: int,
    occurred_on: date,
    outcome: str,
    note: str | None = None,
    incident_code: str | None = None,
) -> None:
    """Safe to repeat. The same outcome of the same day is stored again only for a new note or incident."""
    check_choice("outcome", outcome, OUTCOME_LABELS)
    note = optional_text("note", note, MAX_NOTE_LENGTH)
    check_day("occurred_on", occurred_on, clock.today())
    lock(connection, "outcomes", points.with_id(caller, connection, point_id).pipeline_id)
    point_id = merging.survivor(connection, points.with_id(caller, connection, point_id, lock=True)).id
    is_known = any(
        (each.occurred_on, each.outcome, each.withdrawn_at) == (occurred_on, outcome, None)
        and note in (None, each.note)
        and incident_code in (None, each.incident_code)
        for each in outcomes.of_point(connection, point_id)
    )
    if not is_known:
        outcomes.add(
            connection,
            [_row(caller, point_id, occurred_on, outcome, note) | {"incident_code": incident_code}],
        )
        caller.audit(
            connection,
            "record_outcome",
            "point",
            point_id,
            outcome=outcome,
            occurred_on=str(occurred_on),
            note=note,
        )


def withdraw_outcome(caller: Caller, point_id: int, outcome_id: int, reason: str | None) -> None:
    caller.require("planner")
    reason = required_text("reason", reason or "", MAX_NOTE_LENGTH)
    with caller.store.write() as connection:
        lock(connection, "outcomes", points.with_id(caller, connection, point_id).pipeline_id)
        found = next(
            (each for each in outcomes.of_point(connection, point_id) if each.id == outcome_id), None
        )
        if found is None:
            raise NotFound(msg("there is no such outcome"))
        if not found.withdrawn_at:
            outcomes.change(connection, outcome_id, withdrawn_at=clock.now(), withdrawn_because=reason)
            details = {"outcome": found.outcome, "occurred_on": str(found.occurred_on), "reason": reason}
            caller.audit(connection, "withdraw_outcome", "point", point_id, **details)


def import_outcomes(caller: Caller, request: RowImport) -> ImportSummary:
    """A row that is already stored changes nothing, even if someone has withdrawn it since."""
    caller.require("planner")
    found = read_records(request.path, FIELDS, request.options)
    summary = ImportSummary.of(found)
    with caller.store.write(dry_run=request.dry_run) as connection:
        pipeline_id = pipelines.named(caller, connection, request.pipeline).id
        lock(connection, "outcomes", pipeline_id)
        point_ids = _point_ids(connection, pipeline_id, {record.values["code"] for record in found.records})
        known = {
            (each.point_id, each.occurred_on, each.outcome)
            for each in outcomes.of_pipelines(connection, [pipeline_id])
        }
        rows, problems = [], []
        for row, values, *_ in found.records:
            key = point_ids.get(values["code"], 0), values["date"], values["outcome"]
            if not key[0]:
                problems.append(Problem(msg("no point of this pipeline has this code"), row, "code"))
            elif values["date"] > clock.today():
                problems.append(Problem(msg("lies in the future"), row, "date"))
            elif key in known:
                summary.unchanged += 1
            else:
                known.add(key)
                rows.append(_row(caller, *key, values["note"]))
        summary.reject(problems, skip_bad_rows=request.skip_bad_rows)
        summary.added = len(rows)
        if rows:
            outcomes.add(connection, rows)
            caller.audit(
                connection,
                "import_outcomes",
                "pipeline",
                pipeline_id,
                file=request.file_name,
                **summary.counts(),
            )
    return summary


def _point_ids(connection: Connection, pipeline_id: int, codes: set[str]) -> dict[str, int]:
    """A merged point's code names its survivor."""
    found: dict[str, int] = {}
    for some in in_chunks(codes):
        ids = {code: point.id for code, point in point_table.by_codes(connection, pipeline_id, some).items()}
        survivors = merges.survivor_ids(connection, list(ids.values()))
        found |= {code: survivors.get(point_id, point_id) for code, point_id in ids.items()}
    return found


def _row(caller: Caller, point_id: int, occurred_on: date, outcome: str, note: str | None) -> dict[str, Any]:
    own = {"point_id": point_id, "occurred_on": occurred_on, "outcome": outcome, "note": note}
    return own | {"author": caller.name, "recorded_at": clock.now()}
