"""Which point and which kind a visit is about, though the register may have moved on since it was made."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.pipelines.store import pipelines as pipeline_table
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.submission import Submission
from geohazard.features.register.services.inspections.mended_points import correct_if_mended
from geohazard.features.register.services.points import merging, points
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.model.answers import check_answers
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.records import UNCLASSIFIED, Answers
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.store import audit
from geohazard.store.dialects import be_impatient_while_held, lock


class Target(NamedTuple):
    pipeline: PipelineRow
    point: PointRow  # locked
    kind: str  # the one that was answered, which the point may no longer be
    answers: Answers
    rules: Rules  # those in force, unless they have lost the kind
    needs_planner: bool  # accepted unseen, it would count for nothing


class _FormerKind(NamedTuple):
    kind: str
    until: datetime


def target_of(caller: Caller, connection: Connection, current: Rules, submission: Submission) -> Target:
    """A point that is new is added."""
    version = submission.catalogue_version or current.catalogue_version
    if version > current.catalogue_version:
        raise Refusal.at("catalogue_version", msg("there is no version %(version)s", version=version))
    answered = rules.at_versions(caller.store, connection, version, current.standard_version)
    pipeline = _pipeline_meant(caller, connection, submission)
    correct_if_mended(caller, connection, current.catalogue, pipeline.id, submission)
    named = _point_named(caller, connection, current, answered.catalogue, pipeline, submission)
    point = merging.survivor(connection, named)
    if any(answer is not None for answer in submission.answers.values()):
        kinds = _kinds_meant(connection, answered.catalogue, named, point, submission)
        kind, answers = _first_that_fits(answered.catalogue, kinds, submission)
    else:
        kind, answers = _kind_without_answers(current, answered.catalogue, point, submission), {}
    is_gone = bool(answers) and has_gone(current, kind)
    needs_planner = is_gone or point.retired_at is not None or not suits(point, kind)
    return Target(pipeline, point, kind, answers, answered if is_gone else current, needs_planner)


def has_gone(current: Rules, kind: str) -> bool:
    return kind != UNCLASSIFIED and kind not in current.catalogue.kinds_by_id


def suits(point: PointRow, kind: str) -> bool:
    return kind == point.kind or UNCLASSIFIED in (kind, point.kind)


def other_kind(point: PointRow, answered: str) -> str:
    return msg(
        "the answers are for %(answered)s, but the point is %(kind)s; a planner can correct its kind",
        answered=answered,
        kind=point.kind,
    )


def out_of_sight() -> Refusal:
    """Invalid, not missing or forbidden: a phone then shows the cause, and keeps the visit to send again."""
    cause = msg("this is not one of your pipelines; ask an administrator for it, then send the visit again")
    return Refusal.at("pipeline", cause)


def _once_named(connection: Connection, name: str) -> PipelineRow | None:
    """Hidden pipelines count too, or a visit to one of them could land on another."""
    every = pipeline_table.every(connection)
    if pipelines.match_name(every, name):
        return None
    found = [
        pipeline
        for pipeline in every
        if any(
            change.details.get("before", {}).get("name") == name
            for change in audit.history(connection, "pipeline", pipeline.id)
            if change.action == "edit"
        )
    ]
    return found[0] if len(found) == 1 else None


def _pipeline_meant(caller: Caller, connection: Connection, submission: Submission) -> PipelineRow:
    try:
        if submission.pipeline_id is not None:
            return pipelines.with_id(caller, connection, submission.pipeline_id)
        return pipelines.named(caller, connection, submission.pipeline)
    except NotFound as missing:
        renamed = None if submission.pipeline_id is not None else _once_named(connection, submission.pipeline)
        if renamed and pipelines.sees(caller, connection, renamed.id):
            return renamed
        if caller.pipeline_limit(connection) is not None:
            raise out_of_sight() from missing
        raise Refusal(missing.message, missing.problems) from missing


def _point_named(
    caller: Caller,
    connection: Connection,
    current: Rules,
    answered: Catalogue,
    pipeline: PipelineRow,
    submission: Submission,
) -> PointRow:
    code = submission.code
    if point := point_table.lock_if_free(connection, pipeline.id, code):
        return point
    # An import holds what it changes for minutes. A few visits waiting for it would take every thread.
    be_impatient_while_held(connection, "import", pipeline.id)
    route = linear_referencing.held_route_of(caller.store, connection, pipeline.id)
    lock(connection, "code", pipeline.id, code)
    if point := point_table.by_codes(connection, pipeline.id, [code], lock=True).get(code):
        return point
    if submission.kind is None or submission.lon is None or submission.lat is None:
        raise Refusal.at("code", msg("no point has this code; to create one, give kind, lon and lat"))
    points.check_kind(answered, submission.kind)
    kind = UNCLASSIFIED if has_gone(current, submission.kind) else submission.kind
    place = linear_referencing.place(route, Position(submission.lon, submission.lat))
    return points.insert(caller, connection, pipeline.id, place, kind, code, submission.name)


def _kind_without_answers(
    current: Rules, answered: Catalogue, point: PointRow, submission: Submission
) -> str:
    if submission.kind is None or submission.kind == point.kind:
        return point.kind
    points.check_kind(answered, submission.kind)
    settles = point.kind == UNCLASSIFIED and not has_gone(current, submission.kind)
    return submission.kind if settles else point.kind


def _kinds_meant(
    connection: Connection, answered: Catalogue, named: PointRow, point: PointRow, submission: Submission
) -> list[str]:
    """The kinds that the answers may be for, likeliest first."""
    said = submission.kind
    if said == point.kind and said in answered.kinds_by_id:
        return [point.kind]
    former = _former_kinds(connection, named)
    if said == UNCLASSIFIED:
        return [point.kind if point.kind in answered.kinds_by_id else UNCLASSIFIED]
    if said is None:
        # Kinds share some indexes, so answers that fit today's kind may still be for the one on site.
        seen_at = submission.observed_at
        since = [each.kind for each in former if seen_at and each.until > seen_at]
        on_site = since[-1] if since else named.kind
        return [
            point.kind if on_site == UNCLASSIFIED else on_site,
            point.kind,
            *(each.kind for each in former),
        ]
    points.check_kind(answered, said)
    # Of a kind that the point could never have shown the sender, they are a mistake, not a late arrival.
    if {named.kind, point.kind, *(each.kind for each in former)}.isdisjoint({said, UNCLASSIFIED}):
        raise Refusal.at("kind", other_kind(point, said))
    return [said]


def _former_kinds(connection: Connection, point: PointRow) -> list[_FormerKind]:
    """Newest first."""
    return [
        _FormerKind(before["kind"], change.at)
        for change in audit.history(connection, "point", point.id)
        if isinstance(before := change.details.get("before"), dict) and "kind" in before
    ]


def _first_that_fits(
    answered: Catalogue, kinds: Sequence[str], submission: Submission
) -> tuple[str, Answers]:
    refusals = []
    for kind in dict.fromkeys(kinds):
        try:
            return kind, check_answers(answered, kind, submission.answers)
        except Refusal as refusal:
            refusals.append(refusal)
    raise refusals[0]
