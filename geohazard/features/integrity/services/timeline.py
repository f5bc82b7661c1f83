"""A point's checks, stress reliefs and in-line runs, for its timeline."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.audit_labels import labels_of
from geohazard.core.caller import Caller
from geohazard.features.integrity.services import limits, settling
from geohazard.features.integrity.store import checks, runs
from geohazard.features.integrity.store.runs import FeatureRow
from geohazard.features.register.model.timeline import Entry
from geohazard.features.register.services.points.points import PointCard
from geohazard.refusal import msg
from geohazard.store import audit


def timeline_entries(caller: Caller, connection: Connection, card: PointCard) -> Iterator[Entry]:
    labels = labels_of(caller.store.features).actions
    yield from _checks(connection, card.point.id)
    for change in card.changes:
        if change.action in ("relieve", "withdraw_relief"):
            day, is_undone = date.fromisoformat(change.details["relieved_on"]), change.action != "relieve"
            notes = (change.details.get("note"),)
            yield Entry(labels[change.action], change.at, change.actor, is_undone, day, notes=notes)
    yield from _runs(caller, connection, card)


def _checks(connection: Connection, point_id: int) -> Iterator[Entry]:
    every = [*checks.standing(connection, [point_id]), *checks.withdrawn(connection, point_id)]
    trail = audit.of_subjects(connection, "pipe_check", [check.id for check in every])
    withdrawers = {change.subject_id: change.actor for change in trail if change.action == "withdraw"}
    for check in every:
        what = msg("Span checked") if check.sort == "span" else msg("Strain checked")
        path = f"/pipe-checks/{check.id}"
        yield Entry(
            what, check.created_at, check.author, False, check.holds_on, notes=(check.name,), path=path
        )
        if check.withdrawn_at:
            what, notes = msg("Check of the pipe withdrawn"), (check.name, check.withdrawn_because)
            yield Entry(what, check.withdrawn_at, withdrawers.get(check.id), True, notes=notes, path=path)


def _runs(caller: Caller, connection: Connection, card: PointCard) -> Iterator[Entry]:
    every = {run.id: run for run in runs.of_pipeline(connection, card.point.pipeline_id)}
    features = runs.features_of(connection, every)
    reach_m = limits.in_force(connection).match_m
    near = [features[at] for at in settling.within([card.point], features, reach_m)[0]] if features else []
    trail = audit.history(connection, "pipeline", card.point.pipeline_id)
    imports = [change for change in reversed(trail) if change.action == "import_strain"]
    for run in every.values():
        own = (each for each in imports if each.details["file"] == run.file_name)
        if first := next((each for each in own if clock.on_site(each.at).date() >= run.run_on), None):
            found = [_worded(each) for each in near if each.run_id == run.id]
            notes = run.file_name, *(found or [msg("It lists no feature near this point.")])
            path = f"/pipe/runs/{run.id}"
            yield Entry(msg("In-line run"), first.at, first.actor, False, run.run_on, notes=notes, path=path)
    labels, rows = labels_of(caller.store.features).actions, {(each.run_id, each.row) for each in near}
    for change in audit.of_subjects(connection, "inline_run", list(every)):
        if "id" not in change.details or (change.subject_id, change.details["id"]) in rows:
            what = msg("In-line run: %(step)s", step=labels.get(change.action, change.action))
            told = change.details.get("code"), change.details.get("reason")
            yield Entry(
                what, change.at, change.actor, True, notes=told, path=f"/pipe/runs/{change.subject_id}"
            )


def _worded(feature: FeatureRow) -> str:
    name = feature.code or f"#{feature.row}"
    if feature.type == "wrinkle":
        return msg("%(name)s: a wrinkle", name=name)
    if feature.strain_pct is None:
        return name
    return msg("%(name)s: a strain of %(strain)s%%", name=name, strain=f"{feature.strain_pct:.2f}")
