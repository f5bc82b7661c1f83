"""Previewing and publishing a version of the catalogue or the standard: a draft, a file or an old version."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import Connection

from geohazard.common.text import optional_text
from geohazard.core import jobs
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.scores import rescoring
from geohazard.features.register.store import answers as answer_table
from geohazard.features.register.store import points
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rule_changes.model.catalogue_editing import withdrawn_answers
from geohazard.features.rule_changes.model.rule_differences import differences
from geohazard.features.rule_changes.services import rule_drafts
from geohazard.features.rule_changes.store import rule_drafts as draft_table
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Name, Rulebook, Rules
from geohazard.features.rules.store import rule_versions
from geohazard.refusal import Conflict, NotFound, msg
from geohazard.store.dialects import lock

MAX_POINTS_AT_ONCE = 10_000
PREVIEW, PUBLISH = "rule_publishing:preview", "rule_publishing:publish"
_MAX_NOTE_CHARACTERS = 500

Progress = Callable[[float], None]


def start_preview(caller: Caller, name: Name, restored: int | None = None) -> jobs.JobRow:
    """Of the draft, or of the version to be restored."""
    _require_publisher(caller)
    return _start(caller, PREVIEW, name=name, restored=restored)


def start_publishing(caller: Caller, preview_id: int, note: str | None) -> jobs.JobRow:
    """Publishes what that preview showed, or nothing."""
    job = show_rule_job(caller, preview_id)
    if job.name != PREVIEW or job.result is None:
        raise NotFound(msg("there is no such job"))
    seen = {key: job.result[key] for key in ("name", "restored", "revision", "versions")}
    return _start(caller, PUBLISH, note=optional_text("note", note, _MAX_NOTE_CHARACTERS), **seen)


def show_rule_job(caller: Caller, job_id: int) -> jobs.JobRow:
    _require_publisher(caller)
    job = jobs.show_job(caller, job_id)
    if job.name not in (PREVIEW, PUBLISH):
        raise NotFound(msg("there is no such job"))
    return job


def listed_points(caller: Caller, listed: list[dict[str, Any]]) -> list[tuple[str, PointRow, dict[str, Any]]]:
    """The pipeline's name and the point for each change of grade that the caller may see."""
    with caller.store.read() as connection:
        names = {pipeline.id: pipeline.name for pipeline in pipelines.visible(caller, connection)}
        found = {row.id: row for row in points.by_ids(connection, [each["point_id"] for each in listed])}
    paired = ((found[change["point_id"]], change) for change in listed)
    return [(names[row.pipeline_id], row, change) for row, change in paired if row.pipeline_id in names]


def preview(caller: Caller, on_progress: Progress, name: Name, restored: int | None) -> dict[str, Any]:
    _require_publisher(caller)
    old = None if restored is None else rules.show_version(caller, name, restored)
    with caller.store.read() as connection:
        current = rules.in_force(caller.store, connection)
        draft = rule_drafts.draft_of(caller, connection, name)
        effects = _effects(connection, current, name, old or draft.rulebook, on_progress)
    return effects | {
        "name": name,
        "restored": restored,
        "revision": draft.revision,
        "versions": _versions(current),
        "overtaken_by": current.version(name)
        if not old and draft.base_version < current.version(name)
        else None,
    }


def publish(
    caller: Caller,
    on_progress: Progress,
    name: Name,
    restored: int | None,
    revision: int,
    versions: list[int],
    note: str | None,
) -> dict[str, Any]:
    """Safe to repeat: what is in force already is not published again."""
    _require_publisher(caller)
    old = None if restored is None else rules.show_version(caller, name, restored)
    with caller.store.write() as connection:
        lock(connection, "rules")
        current = rules.in_force(caller.store, connection)
        draft = rule_drafts.held_draft(caller, connection, name, None)
        if _versions(current) != versions:
            raise Conflict(msg("a version was published after this preview: look at it, and preview again"))
        if not old and draft.revision != revision:
            raise Conflict(msg("the draft changed after this preview: preview it again"))
        rulebook = old or draft.rulebook
        outcome = _publish(caller, connection, current, name, rulebook, note, on_progress, restored=restored)
        if not old:
            draft_table.put(connection, name, draft.revision + 1, None, caller.name, {})
            if draft.is_started and not outcome["published"]:
                caller.audit(connection, "discard draft", name, None)
    return outcome


def import_rulebook(
    caller: Caller,
    name: Name,
    content: bytes,
    *,
    note: str | None = None,
    dry_run: bool = False,
    on_progress: Progress = lambda _: None,
) -> dict[str, Any]:
    """Publish a file without a draft. A draft that is open stays open."""
    _require_publisher(caller)
    note = optional_text("note", note, _MAX_NOTE_CHARACTERS)
    with caller.store.read() if dry_run else caller.store.write() as connection:
        if not dry_run:
            lock(connection, "rules")
        current = rules.in_force(caller.store, connection)
        rulebook = rule_drafts.read_rulebook(content, current.rulebook(name))
        rule_drafts.check_new_flags(current, rulebook)
        effects = _effects(connection, current, name, rulebook, on_progress)
        if dry_run:
            return effects | {"name": name, "published": False, "version": current.version(name)}
        return effects | _publish(caller, connection, current, name, rulebook, note, on_progress)


def _require_publisher(caller: Caller) -> None:
    """A preview too tells of every pipeline."""
    caller.require("planner")
    with caller.store.read() as connection:
        caller.require_every_pipeline(connection)


def _start(caller: Caller, job: str, **arguments: Any) -> jobs.JobRow:
    with caller.store.read() as connection:
        is_large = draft_table.points_in_service(connection) > MAX_POINTS_AT_ONCE
    return jobs.start_job(caller, job, arguments, at_once=not is_large)


def _versions(current: Rules) -> list[int]:
    return [current.catalogue_version, current.standard_version]


def _publish(
    caller: Caller,
    connection: Connection,
    current: Rules,
    name: Name,
    rulebook: Rulebook,
    note: str | None,
    on_progress: Progress,
    restored: int | None = None,
) -> dict[str, Any]:
    document = rulebook.model_dump(mode="json")
    if document == current.rulebook(name).model_dump(mode="json"):
        return {"name": name, "published": False, "version": current.version(name)}
    rule_drafts.check_kinds_kept(connection, current.rulebook(name), rulebook)
    draft = rule_drafts.held_draft(caller, connection, name, None)
    if not draft.is_started:  # an edit page that shows the outgoing version is now stale
        draft_table.put(connection, name, draft.revision + 1, None, caller.name, {})
    # Not through the store's cache, which would keep this version if the transaction failed.
    following = current.followed_by(rulebook)
    version = following.version(name)
    rule_versions.add(connection, name, version, document, caller.name, note)
    rescoring.rescore_all(connection, following, on_progress)
    caller.audit(connection, "publish", name, version, note=note, restored=restored)
    return {"name": name, "published": True, "version": version}


def _effects(
    connection: Connection, current: Rules, name: Name, rulebook: Rulebook, on_progress: Progress
) -> dict[str, Any]:
    rule_drafts.check_kinds_kept(connection, current.rulebook(name), rulebook)
    following = current.followed_by(rulebook)
    changes = rescoring.grade_changes(connection, following, on_progress)
    moves = sorted(
        ((before, after, count) for (before, after), count in changes.by_grades.items()),
        key=lambda move: (GRADE_ORDER.index(move[1]), GRADE_ORDER.index(move[0])),
    )
    found = differences(current.rulebook(name).model_dump(mode="json"), rulebook.model_dump(mode="json"))
    return {
        "differences": [difference._asdict() for difference in found],
        "points": draft_table.points_in_service(connection),
        "changed": changes.points,
        "by_grades": [{"before": before, "after": after, "points": count} for before, after, count in moves],
        "newly_provisional": changes.newly_provisional,
        "losing_answers": _losing_answers(connection, current.catalogue, rulebook),
        "listed": [change._asdict() for change in changes.listed],
        "deadlines_ended": changes.deadlines_ended,
        "ended": [{"point_id": point_id, "mitigate_by": day.isoformat()} for day, point_id in changes.ended],
        "silenced_flags": [
            flag.id
            for flag in following.standard.red_flags
            if flag.can_fire(current.catalogue) and not flag.can_fire(following.catalogue)
        ],
    }


def _losing_answers(connection: Connection, before: Catalogue, after: Rulebook) -> int:
    if not isinstance(after, Catalogue) or not (withdrawn := withdrawn_answers(before, after)):
        return 0
    in_use = answer_table.of_kinds(connection, list(withdrawn))
    return sum(not withdrawn[kind].isdisjoint(answers.items()) for _, kind, answers in in_use)
